"""Short bases and short representatives. Floating point only picks the multiples; the results are exact."""

from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpz_mat

from zconvex.exact.integers import IntegerArray, Rows, exact_array, exact_product, magnitude
from zconvex.runtime.budget import check_time

_SAFE_IN_DOUBLES = 2**44
_LARGE_RANK = 120
_WORK_DONE_AT_ONCE = 4 * 10**6  # Some 0.2 s.
_ROWS_PER_CALL = 8


def to_lists(matrix: fmpz_mat) -> list[list[int]]:
    return [list(map(int, row)) for row in matrix.tolist()]


def reduced_basis(basis: Rows) -> list[list[int]]:
    """An LLL-reduced basis of the lattice of these independent rows.

    A large basis whose entries are already tiny is only sorted: LLL would take seconds and gain next to nothing.
    """
    rows = sorted(map(list, basis), key=lambda row: sum(map(abs, row)))
    if len(rows) <= 1 or (len(rows) > _LARGE_RANK and all(max(row) <= 2 and min(row) >= -2 for row in rows)):
        return rows
    bits = sum(max(map(abs, column)).bit_length() for column in zip(*rows, strict=True))
    if len(rows) ** 2 * bits <= _WORK_DONE_AT_ONCE:
        return to_lists(fmpz_mat(rows).lll())
    # A call to LLL cannot be stopped. It works through the rows in order anyway, so it is handed a few at a time.
    reduced: list[Any] = []
    for start in range(0, len(rows), _ROWS_PER_CALL):
        check_time()
        reduced = fmpz_mat(reduced + rows[start : start + _ROWS_PER_CALL]).lll().tolist()
    return [list(map(int, row)) for row in reduced]


class Shortener:
    """Subtracts from each vector a lattice point near it, by Babai's methods. The basis should be reduced."""

    def __init__(self, basis: Rows, n: int) -> None:
        self.basis = exact_array(basis, n)

    def __call__(self, vectors: IntegerArray) -> IntegerArray:
        if not self.basis.size or not vectors.size:
            return vectors
        if self._is_large(vectors):
            vectors = self._subtract(vectors, self._rounded_coordinates(vectors))
        return vectors if self._is_large(vectors) else self._subtract(vectors, self._nearest_planes(vectors))

    @cached_property
    def triangulation(self) -> tuple[IntegerArray, IntegerArray]:
        """(P, T) such that the multiples c of the basis nearest to v solve T c = P v, with T unit upper triangular."""
        orthonormal, triangle = np.linalg.qr(self.basis.T.astype(np.float64))
        heights = np.diag(triangle)[:, None]
        return orthonormal.T / heights, triangle / heights

    def _is_large(self, vectors: IntegerArray) -> bool:
        return max(magnitude(vectors), magnitude(self.basis)) >= _SAFE_IN_DOUBLES

    def _subtract(self, vectors: IntegerArray, multiples: IntegerArray) -> IntegerArray:
        return exact_array(vectors - exact_product(multiples, self.basis), vectors.shape[1])

    def _rounded_coordinates(self, vectors: IntegerArray) -> IntegerArray:
        basis = fmpz_mat(self.basis.tolist())
        coordinates = (basis * basis.transpose()).solve(basis * fmpz_mat(vectors.tolist()).transpose())
        numerators, denominator = coordinates.transpose().numer_denom()
        rounded = (2 * np.array(to_lists(numerators), dtype=object) + int(denominator)) // (2 * int(denominator))
        return exact_array(rounded, len(self.basis))

    def _nearest_planes(self, vectors: IntegerArray) -> IntegerArray:
        projector, triangle = self.triangulation
        multiples = projector @ vectors.T.astype(np.float64)
        for i in reversed(range(len(multiples))):
            multiples[i] = np.rint(multiples[i] - triangle[i, i + 1 :] @ multiples[i + 1 :])
        return np.asarray(multiples.T, dtype=np.int64)
