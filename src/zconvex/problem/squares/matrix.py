"""Symmetric integer matrices by rows, and the squares that they are split into."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.rationals import Rational, SparseRow, common_denominator, simplified
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.runtime.budget import check_time

_MONOMIALS_PER_CHECK = 20_000

Symmetric: TypeAlias = dict[int, dict[int, int]]
"""For each variable its row's nonzero entries. It stands for z'Mz."""


class Square(NamedTuple):
    """weight * (form · z) ** 2."""

    weight: Rational
    form: dict[int, int]


class Indefinite(Exception):
    def __init__(self, direction: SparseRow) -> None:
        scale = common_denominator(direction.values())
        self.direction = {index: int(value * scale) for index, value in direction.items() if value}
        """An integer vector on which the form is negative."""


def doubled_rows(form: QuadraticForm) -> Symmetric:
    """The matrix of `form` times twice its denominator."""
    matrix: Symmetric = {}
    for start in range(0, len(form), _MONOMIALS_PER_CHECK):
        check_time()
        some = slice(start, start + _MONOMIALS_PER_CHECK)
        for i, j, top in zip(form.rows[some].tolist(), form.columns[some].tolist(), form.numerators[some], strict=True):
            matrix.setdefault(i, {})[j] = matrix.setdefault(j, {})[i] = 2 * top if i == j else top
    return matrix


def multiplied_out(squares: list[Square]) -> QuadraticForm:
    denominator = common_denominator(square.weight for square in squares)
    parts: list[tuple[Any, Any, Any]] = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, object))]
    for weight, form in squares:
        check_time()
        indices, values = np.array(list(form), dtype=np.int64), np.array(list(form.values()), dtype=object)
        products = np.outer(values * int(weight * denominator), values).ravel()
        parts.append((np.repeat(indices, len(form)), np.tile(indices, len(form)), products))
    rows, columns, numerators = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return QuadraticForm.from_numerators(rows, columns, numerators, denominator)


def blocks(matrix: Symmetric) -> Iterator[Symmetric]:
    """The independent diagonal blocks, each with its variables in order."""
    unseen = set(matrix)
    for root in sorted(matrix):
        if root in unseen:
            unseen.remove(root)
            members = [root]
            for member in members:
                reached = unseen.intersection(matrix[member])
                unseen -= reached
                members += reached
            yield {member: matrix[member] for member in sorted(members)}


def to_array(matrix: Symmetric) -> NDArray[Any]:
    place = {variable: index for index, variable in enumerate(matrix)}
    array = np.zeros((len(matrix), len(matrix)), dtype=object)
    for index, row in enumerate(matrix.values()):
        check_time()
        array[index, [place[variable] for variable in row]] = np.array(list(row.values()), dtype=object)
    return array


def from_array(array: NDArray[Any], variables: list[int]) -> Symmetric:
    return {variable: on_variables(row, variables) for variable, row in zip(variables, array.tolist(), strict=True)}


def on_variables(entries: Any, variables: list[int]) -> dict[int, int]:
    return {variable: int(entry) for variable, entry in zip(variables, entries, strict=True) if entry}


def with_diagonal(matrix: Symmetric, added: dict[int, int]) -> Symmetric:
    result = {i: {**row, i: row.get(i, 0) + added.get(i, 0)} for i, row in matrix.items()}
    for i, row in result.items():
        if not row[i]:
            del row[i]
    return result


def rounded(array: NDArray[Any]) -> tuple[NDArray[np.float64], int]:
    """(F, s) with the array close to s F and no entry of F beyond 1."""
    scale = max(1, int(np.abs(array).max(initial=0)))
    return np.asarray(array / scale, dtype=np.float64), scale


def from_flint(value: Any) -> Rational:
    return simplified(Fraction(int(value.p), int(value.q)))
