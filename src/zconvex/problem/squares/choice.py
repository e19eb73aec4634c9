"""Tries the splits that fit a block, and keeps the one that promises the smallest test set (Examples 4 and 5)."""

import math
from collections.abc import Iterable, Iterator

from flint import fmpz_mat

from zconvex.errors import InputError
from zconvex.problem.squares.convexify import least_diagonals, uniform_shifts
from zconvex.problem.squares.ldl import ldl_squares
from zconvex.problem.squares.low_rank import low_rank_squares
from zconvex.problem.squares.matrix import Indefinite, Square, Symmetric, with_diagonal
from zconvex.problem.squares.patterns import dominance_deficits, dominant_squares, nested_squares
from zconvex.problem.squares.peeling import LARGEST_RANK, peeled_squares
from zconvex.runtime.budget import Budget

CONVEXIFICATIONS = ("shift", "diagonal", "dominant")
_SMALL_ORDER = 16
_LARGEST_DENSE_ORDER = 1000


def check_convexification(name: str | None) -> None:
    if name is not None and name not in CONVEXIFICATIONS:
        raise InputError(f"convexify must be one of {', '.join(CONVEXIFICATIONS)}, not {name!r}")


def best_squares(block: Symmetric, two_valued: frozenset[int], convexify: str | None, budget: Budget) -> list[Square]:
    """Squares that add up to the block. Only those of single two-valued variables may have negative weights."""
    if convexify is not None and two_valued:
        return _convexified(block, two_valued, convexify, budget)
    options = list(patterned_squares(block, two_valued, budget))
    if not options or len(block) <= _SMALL_ORDER:
        try:
            options.append(ldl_squares(block, budget))
            if len(options[-1]) <= LARGEST_RANK:
                options.append(peeled_squares(options[-1], budget))
        except Indefinite:
            if not options and not two_valued:
                raise
            options = options or [_convexified(block, two_valued, "shift", budget)]
    return options[0] if len(options) == 1 else min(options, key=expected_size)


def patterned_squares(block: Symmetric, two_valued: frozenset[int], budget: Budget) -> Iterator[list[Square]]:
    """The splits that rest on a structure, and so have small forms."""
    if (nested := nested_squares(block, budget)) is not None:
        yield nested
        return
    is_dense = len(block) <= _LARGEST_DENSE_ORDER and 10 * sum(map(len, block.values())) >= len(block) ** 2
    if is_dense and (low_rank := low_rank_squares(block, budget, two_valued)) is not None:
        yield low_rank
    if (dominant := _dominant(block, two_valued)) is not None:
        yield dominant


def expected_size(squares: list[Square]) -> float:
    """log det(I + C'C), which grows with the test set.

    By Cauchy-Binet the determinant is the sum of the squared minors of C, and minors are the entries of the circuits.
    In Example 5 it is 4 for the split with 6 pairs and 20 for the one with 9.
    """
    forms = [form for _, form in squares if len(form) > 1]
    variables = sorted({variable for form in forms for variable in form})
    if not forms or min(len(forms), len(variables)) > 2 * _SMALL_ORDER:
        return sum(math.log(1 + sum(entry**2 for entry in form.values())) for form in forms)  # Hadamard's bound.
    matrix = fmpz_mat([[form.get(variable, 0) for variable in variables] for form in forms])
    gram = matrix * matrix.transpose() if len(forms) < len(variables) else matrix.transpose() * matrix
    for index in range(gram.nrows()):
        gram[index, index] += 1
    return math.log(int(gram.det()))


def _convexified(block: Symmetric, two_valued: frozenset[int], way: str, budget: Budget) -> list[Square]:
    if way == "dominant" and (dominant := _dominant(block, two_valued)) is not None:
        return dominant
    diagonals: Iterable[dict[int, int]] = [{}]
    if len(block) <= _LARGEST_DENSE_ORDER:
        is_whole = way == "diagonal" and len(two_valued) == len(block)
        diagonals = least_diagonals(block, budget) if is_whole else uniform_shifts(block, two_valued, budget)
    failures = []
    for diagonal in diagonals:
        try:
            return ldl_squares(with_diagonal(block, diagonal), budget) + _taken_back(diagonal)
        except Indefinite as failure:
            failures.append(failure)
    raise failures[-1]


def _dominant(block: Symmetric, two_valued: frozenset[int]) -> list[Square] | None:
    diagonal = {i: deficit for i, deficit in dominance_deficits(block).items() if i in two_valued}
    squares = dominant_squares(with_diagonal(block, diagonal))
    return None if squares is None else squares + _taken_back(diagonal)


def _taken_back(diagonal: dict[int, int]) -> list[Square]:
    return [Square(-added, {i: 1}) for i, added in diagonal.items() if added]
