"""Splits a dense quadratic form into squares that are each right to a few roundings, however small they are."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from zconvex.exact.rounded import Floats, RoundedMatrix
from zconvex.exact.vectors import Mask
from zconvex.methods.tangents.diagonal import largest_diagonal
from zconvex.runtime.budget import Budget

# These are for a form whose diagonal is scaled to 1. Its eigenvalues are trusted to this much for each variable.
NOISE = 2e-15
_USUAL_ERROR = 2.0**-52
_LEAST_EIGENVALUE_FOR_A_DIAGONAL = 1e-7
_SHARE_DROPPED = 1e-8
_LEAST_PIVOT = 1e-4  # Of its diagonal entry. A smaller one would magnify the rounding in the squares.


class Split(NamedTuple):
    """The sum of weights[k] * (forms[k] · x)^2, plus slopes · x, in the form's own numbers for the variables."""

    weights: Floats
    forms: RoundedMatrix
    slopes: Floats


class DenseForm:
    """x' Q x. `times` multiplies by Q with more digits than `matrix` has, and `sizes` are the roots of its diagonal."""

    def __init__(self, matrix: Floats, sizes: Floats, times: Callable[[Floats], Floats]) -> None:
        self._matrix, self._sizes, self._times = matrix / np.outer(sizes, sizes), sizes, times
        self._values, self._vectors = np.linalg.eigh(self._matrix)
        self._noise = NOISE * len(matrix) * max(self._values[-1], 1)

    @property
    def is_definite(self) -> bool:
        """By a wide margin."""
        return bool(self._values[0] > max(_LEAST_EIGENVALUE_FOR_A_DIAGONAL, 2 * self._noise))

    def concave_direction(self) -> Floats | None:
        return self._vectors[:, 0] if self._values[0] < -self._noise else None

    def solve(self, right: Floats) -> Floats:
        """Q^-1 times a vector, roughly, for a definite form."""
        return np.asarray(self._vectors @ ((right / self._sizes) @ self._vectors / self._values) / self._sizes)

    def inverse_form_at_most(self, sizes: Floats) -> float:
        """The most that v' Q^-1 v can be for entries of these sizes, for a definite form."""
        return float(((sizes / self._sizes) ** 2).sum() / (self._values[0] - self._noise))

    def split(self, is_switched: Mask, budget: Budget) -> Split:
        """Of a convex form, with as much as can be on the squares of single variables that have a switch."""
        values, vectors, sizes, n = self._values, self._vectors, self._sizes, len(self._matrix)
        diagonal, dropped = np.zeros(n), self._noise
        if self.is_definite and is_switched.any():
            diagonal = largest_diagonal(self._matrix, is_switched, values[0], budget)
            diagonal *= 1 - _USUAL_ERROR * values[-1] / values[0]  # So the rest is convex in exact numbers too.
            dropped = max(dropped, _SHARE_DROPPED * values[0])
            values, vectors = np.linalg.eigh(self._matrix - np.diag(diagonal))
            if values[0] < -self._noise:  # The diagonal is too large after all.
                diagonal, values, vectors = np.zeros(n), self._values, self._vectors
        budget.check()
        kept, singles = np.flatnonzero(values > dropped)[::-1], np.flatnonzero(diagonal > dropped)
        directions, diagonal = vectors[:, kept] / np.sqrt(values[kept]) / sizes[:, None], diagonal * sizes**2
        dense = _squares_along(directions, self._times(directions) - diagonal[:, None] * directions)[::-1]
        scaled, scales = np.abs(dense) / sizes, np.abs(dense).max(axis=1, initial=0)
        rows, columns = np.nonzero(scaled > NOISE * scaled.max(axis=1, keepdims=True, initial=0))
        forms = RoundedMatrix(
            np.concatenate([rows, len(dense) + np.arange(len(singles))]),
            np.concatenate([columns, singles]),
            np.concatenate([dense[rows, columns] / scales[rows], np.ones(len(singles))]),
            len(dense) + len(singles),
        )
        return Split(np.concatenate([scales**2, diagonal[singles]]), forms, np.zeros(n))


def _squares_along(directions: Floats, images: Floats) -> Floats:
    """Rows whose squares sum to Q V (V' Q V)^-1 V' Q, for the directions V and their images Q V.

    That never exceeds a convex Q, and equals it along V. So the errors of the eigenvectors do not count, whereas
    eigenvalues are only right to a rounding of the largest. The directions come with the steepest first.
    """
    inner = images.T @ directions
    for count in range(len(inner), 0, -1):
        with suppress(np.linalg.LinAlgError):  # The last direction was noise after all.
            factor = np.linalg.cholesky(inner[:count, :count])
            if (np.diag(factor) ** 2 > _LEAST_PIVOT * np.diag(inner)[:count]).all():
                return np.linalg.solve(factor, images.T[:count])
    return images.T[:0]
