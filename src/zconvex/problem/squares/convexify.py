"""Diagonals that make a form convex, on variables with two values, where z^2 = z (Corollary 2.3)."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from zconvex.problem.squares.matrix import Symmetric, rounded, to_array
from zconvex.runtime.budget import Budget


def uniform_shifts(matrix: Symmetric, two_valued: frozenset[int], budget: Budget) -> Iterator[dict[int, int]]:
    """Ever larger multiples of the identity to add, from the least that may do."""
    array, scale = rounded(to_array(matrix))
    least = -float(np.linalg.eigvalsh(array)[0])
    unit = _unit(matrix)
    for margin in (-1e-12, 1e-12, *(4.0**power for power in range(-2, 16))):
        budget.check()
        yield dict.fromkeys(two_valued, _rounded_up(least + margin, scale, unit))


def least_diagonals(matrix: Symmetric, budget: Budget) -> Iterator[dict[int, int]]:
    """Ever safer roundings of the diagonal of least sum whose addition makes the matrix semidefinite."""
    array, scale = rounded(to_array(matrix))
    least = _least_diagonal(array, budget)
    unit = _unit(matrix)
    for margin in (-1e-3, 1e-9, 1e-3, float(len(array))):
        yield {i: _rounded_up(entry + margin, scale, unit) for i, entry in zip(matrix, least.tolist(), strict=True)}


def _unit(matrix: Symmetric) -> int:
    return math.gcd(*(entry for row in matrix.values() for entry in row.values()))


def _rounded_up(value: float, scale: int, unit: int) -> int:
    top, bottom = value.as_integer_ratio()
    return -(-top * scale // (bottom * unit)) * unit


def _least_diagonal(array: NDArray[np.float64], budget: Budget) -> NDArray[np.float64]:
    """Minimises sum(d) / mu - log det(array + diag(d)) by damped Newton steps, for falling mu."""
    diagonal: NDArray[np.float64] = np.abs(array).sum(axis=1) + 1
    for mu in 8.0 ** -np.arange(8):
        for _ in range(100):
            budget.check()
            inverse = np.linalg.inv(array + np.diag(diagonal))
            gradient = 1 / mu - inverse.diagonal()
            step = np.linalg.lstsq(inverse * inverse, gradient, rcond=1e-15)[0]
            decrement = math.sqrt(max(0.0, float(gradient @ step)))
            diagonal -= step / (1 + decrement)
            if decrement < 0.1:
                break
    return diagonal
