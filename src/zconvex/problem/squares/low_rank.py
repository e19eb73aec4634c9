"""Recovers Q = diagonal + low rank, as in a factor model, from Q multiplied out.

Off the diagonal Q shows the low-rank part L. If rows I and columns J are disjoint and L[I,J] has the full rank of L,
then L[k,k] = L[k,J] L[I,J]^-1 L[I,k] for every other k. Whatever is guessed here is verified exactly.
"""

import random
from typing import Any

import numpy as np
from flint import fmpz_mat, nmod_mat
from numpy.typing import NDArray

from zconvex.exact.rationals import Rational, common_denominator, quotient
from zconvex.lattice.reduction import to_lists
from zconvex.problem.squares.ldl import ldl_squares
from zconvex.problem.squares.matrix import Indefinite, Square, Symmetric, from_array, to_array
from zconvex.problem.squares.peeling import LARGEST_RANK, peeled_squares
from zconvex.runtime.budget import Budget

_SAMPLE = 40
_TRIES = 40
_LARGEST_RANK_ON_TRIAL = 5  # Any sample may have full rank, so that is followed up only where it costs little.
_PRIME = 2**61 - 1


def low_rank_squares(matrix: Symmetric, budget: Budget, free: frozenset[int] = frozenset()) -> list[Square] | None:
    """The squares, or None. Variables in `free` may get a negative square of their own."""
    variables, array = list(matrix), to_array(matrix)
    diagonal = _low_rank_diagonal(array, budget)
    if diagonal is None:
        return None
    own = [Square(entry - part, {i: 1}) for i, entry, part in zip(variables, array.diagonal(), diagonal, strict=True)]
    if any(weight < 0 and free.isdisjoint(form) for weight, form in own):
        return None
    scale = common_denominator(diagonal)
    array = array * scale
    np.fill_diagonal(array, [int(part * scale) for part in diagonal])
    if len(_pivots(array[: 4 * _SAMPLE, : 4 * _SAMPLE])) >= min(_SAMPLE, (len(array) + 1) // 2):
        return None
    try:
        factors = ldl_squares(from_array(array, variables), budget)
    except Indefinite:
        return None
    if len(factors) <= LARGEST_RANK:
        factors = peeled_squares(factors, budget)
    return [square for square in own if square.weight] + [Square(quotient(w, scale), form) for w, form in factors]


def _low_rank_diagonal(array: NDArray[Any], budget: Budget) -> list[Rational] | None:
    n, rank = len(array), 0
    half = min(n // 2, _SAMPLE)
    known: dict[int, Rational] = {}
    order, rng = list(range(n)), random.Random(0)
    for attempt in range(_TRIES):
        budget.check()
        rng.shuffle(order)
        order.sort(key=lambda k: k not in known)  # The unknown come last, to be left out where they can be.
        sample = order[: 2 * half] if attempt % 2 else rng.sample(order, 2 * half)
        rows, columns = sample[::2], sample[1::2]
        columns = [columns[j] for j in _pivots(array[np.ix_(rows, columns)])]
        rows = [rows[i] for i in _pivots(array[np.ix_(columns, rows)])]
        if 2 * len(rows) >= n or len(rows) == half > _LARGEST_RANK_ON_TRIAL:
            return None
        if len(rows) > rank:
            rank, known = len(rows), {}
        if rows and len(rows) == rank:
            core = fmpz_mat(array[np.ix_(rows, columns)].tolist())
            tops, bottom = core.solve(fmpz_mat(array[rows].tolist())).numer_denom()
            products = (array[columns] * np.array(to_lists(tops), dtype=object)).sum(axis=0)
            known.update({k: quotient(products[k], int(bottom)) for k in set(order) - {*rows, *columns}})
        if len(known) == n and attempt >= _TRIES // 5:
            return [known[k] for k in range(n)]
    return None


def _pivots(array: NDArray[Any]) -> list[int]:
    """Independent columns that span the others, modulo a large prime."""
    if not array.size:
        return []
    echelon, rank = nmod_mat((array % _PRIME).tolist(), _PRIME).rref()
    return [next(j for j in range(i, echelon.ncols()) if echelon[i, j] != 0) for i in range(rank)]
