"""Exact vectors and matrices in doubles, for work that is within a tolerance."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.integers import Indices
from zconvex.exact.rationals import to_float
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals

Floats: TypeAlias = NDArray[np.float64]

ONE_ROUNDING = 2.0**-53


def rounded(numbers: Rationals) -> Floats:
    """Within three roundings each. Open limits, and numbers beyond doubles, are infinite."""
    try:
        tops, bottoms = numbers.tops.astype(np.float64), numbers.denominators.astype(np.float64)
    except OverflowError:
        pairs = zip(numbers, numbers.tops.tolist(), strict=True)
        return np.array([top * np.inf if value is None else to_float(value) for value, top in pairs])
    with np.errstate(divide="ignore"):
        return tops / bottoms


class RoundedMatrix(NamedTuple):
    owners: Indices
    columns: Indices
    values: Floats
    height: int

    @classmethod
    def of(cls, matrix: SparseMatrix) -> "RoundedMatrix":
        return cls(matrix.owners, matrix.columns, rounded(matrix.values), len(matrix))

    @classmethod
    def of_singles(cls, columns: Indices, values: Floats) -> "RoundedMatrix":
        """With one entry in each row."""
        return cls(np.arange(len(columns)), columns, values, len(columns))

    @classmethod
    def stacked(cls, pieces: Sequence["RoundedMatrix"]) -> "RoundedMatrix":
        *firsts, height = accumulate((piece.height for piece in pieces), initial=0)
        owners = np.concatenate([piece.owners + first for piece, first in zip(pieces, firsts, strict=True)])
        columns = np.concatenate([piece.columns for piece in pieces])
        return cls(owners, columns, np.concatenate([piece.values for piece in pieces]), height)

    def times(self, vector: Floats) -> Floats:
        return sums(self.owners, self.values * vector[self.columns], self.height)

    def sizes(self, vector: Floats) -> Floats:
        """The sums of the sizes of the products."""
        return sums(self.owners, np.abs(self.values * vector[self.columns]), self.height)


def sums(groups: Indices, values: Floats, count: int) -> Floats:
    return np.asarray(np.bincount(groups, values, count), dtype=np.float64)
