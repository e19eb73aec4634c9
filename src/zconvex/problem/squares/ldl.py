"""Q = U'DU, exactly and for singular Q too (Lemma 2.1 and Corollary 2.2)."""

import math

import numpy as np
from flint import fmpq

from zconvex.exact.rationals import SparseRow, quotient
from zconvex.problem.squares.matrix import Indefinite, Square, Symmetric, from_flint, on_variables, rounded, to_array
from zconvex.runtime.budget import Budget

_LARGEST_ORDER_FOR_EIGENVALUES = 600


def ldl_squares(matrix: Symmetric, budget: Budget) -> list[Square]:
    """Completes one square after another, sparsest row first. Raises `Indefinite` where there is no such sum."""
    _refuse_plainly_indefinite(matrix)
    rest = {i: {j: fmpq(entry) for j, entry in row.items()} for i, row in matrix.items() if row}
    squares: list[Square] = []
    pivots: list[int] = []
    while rest:
        pivot = min(rest, key=lambda i: (rest[i].get(i, 0) > 0, len(rest[i]), rest[i].get(i, 0)))
        row = rest.pop(pivot)
        if not row.get(pivot, 0) > 0:
            raise Indefinite(_extended(_negative_direction(pivot, row, rest), pivots, squares))
        scale = math.lcm(*(int(entry.q) for entry in row.values()))
        divisor = math.gcd(*(int((entry * scale).p) for entry in row.values()))
        form = {j: int((entry * scale).p) // divisor for j, entry in row.items()}
        squares.append(Square(quotient(from_flint(row[pivot]), form[pivot] ** 2), form))
        pivots.append(pivot)
        diagonal = row.pop(pivot)
        for i, entry in row.items():
            budget.check()
            target, multiple = rest[i], entry / diagonal
            del target[pivot]
            for j, other in row.items():
                target[j] = target.get(j, 0) - multiple * other
                if target[j] == 0:
                    del target[j]
            if not target:
                del rest[i]
    return squares


def _negative_direction(pivot: int, row: dict[int, fmpq], rest: dict[int, dict[int, fmpq]]) -> SparseRow:
    if pivot in row:
        return {pivot: 1}
    # With no square of its own, the pivot can outweigh the square of any variable that it is multiplied with.
    other, entry = next(iter(row.items()))
    own, product = from_flint(rest[other].get(other, fmpq(0))), from_flint(entry)
    length = max(own, 0) // (2 * max(product, -product)) + 1
    return {pivot: -length if product > 0 else length, other: 1}


def _extended(direction: SparseRow, pivots: list[int], squares: list[Square]) -> SparseRow:
    """Sets the pivots so that all completed squares vanish."""
    for pivot, (_, form) in zip(reversed(pivots), reversed(squares), strict=True):
        value = sum(coefficient * direction.get(j, 0) for j, coefficient in form.items())
        direction[pivot] = quotient(-value, form[pivot])
    return direction


def _refuse_plainly_indefinite(matrix: Symmetric) -> None:
    """A rounded eigenvector is found far sooner than an exact pivot, and is shorter."""
    if not 1 < len(matrix) <= _LARGEST_ORDER_FOR_EIGENVALUES:
        return
    array = to_array(matrix)
    values, vectors = np.linalg.eigh(rounded(array)[0])
    for length in (1, 2, 5, 30, 1000, 10**6) if values[0] < 0 else ():
        direction = np.rint(vectors[:, 0] * length / vectors[np.argmax(np.abs(vectors[:, 0])), 0])
        exact = direction.astype(np.int64).astype(object)
        if exact @ array @ exact < 0:
            raise Indefinite(dict(on_variables(exact, list(matrix))))
