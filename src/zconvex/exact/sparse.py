"""Sparse matrices of exact numbers: the twin of cpp/common/sparse_matrix.hpp."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, overload

import numpy as np

from zconvex._core import exact as core
from zconvex.exact.integers import Indices
from zconvex.exact.rationals import Rational, SparseRow
from zconvex.exact.vectors import Mask, Rationals


class SparseMatrix:
    """Row i has the entries from starts[i] up to starts[i + 1], by rising column and none of them 0."""

    __slots__ = ("columns", "starts", "values", "width")

    def __init__(self, starts: Indices, columns: Indices, values: Rationals, width: int) -> None:
        self.starts, self.columns, self.values, self.width = starts, columns, values, width

    @classmethod
    def of_core(cls, arrays: tuple[Indices, Indices, tuple[Any, Any]], width: int) -> "SparseMatrix":
        starts, columns, values = arrays
        return cls(starts, columns, Rationals(*values), width)

    @classmethod
    def of_rows(cls, rows: Iterable[Mapping[int, Rational]], width: int) -> "SparseMatrix":
        return cls.of_core(core.from_rows(rows), width)

    @classmethod
    def of_entries(cls, shape: tuple[int, int], rows: Any, columns: Any, values: Rationals) -> "SparseMatrix":
        """From entries in any order. Those in one place add up."""
        places = (np.asarray(indices, dtype=np.int64) for indices in (rows, columns))
        return cls.of_core(core.collected(shape[0], next(places), next(places), values), shape[1])

    @classmethod
    def of_units(cls, columns: Indices, width: int) -> "SparseMatrix":
        """Row i has a 1 in columns[i]."""
        return cls(np.arange(len(columns) + 1), columns, Rationals.filled(len(columns), 1), width)

    @classmethod
    def stacked(cls, pieces: Sequence["SparseMatrix"], width: int) -> "SparseMatrix":
        """The rows of matrices that are no wider."""
        pieces = [piece for piece in pieces if len(piece)]
        if len(pieces) <= 1:
            return pieces[0].with_width(width) if pieces else cls.of_rows([], width)
        starts = np.concatenate([[0], *(piece.lengths for piece in pieces)]).cumsum()
        columns = np.concatenate([piece.columns for piece in pieces])
        return cls(starts, columns, Rationals.joined([piece.values for piece in pieces]), width)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def lengths(self) -> Indices:
        return self.starts[1:] - self.starts[:-1]

    @property
    def owners(self) -> Indices:
        """The row of each entry."""
        return np.arange(len(self)).repeat(self.lengths)

    def row(self, index: int) -> SparseRow:
        span = slice(self.starts[index], self.starts[index + 1])
        return dict(zip(self.columns[span].tolist(), self.values[span].tolist(), strict=True))

    def rows(self) -> list[SparseRow]:
        columns, values = self.columns.tolist(), self.values.tolist()
        return [dict(zip(columns[a:b], values[a:b], strict=True)) for a, b in pairwise(self.starts.tolist())]

    def with_width(self, width: int) -> "SparseMatrix":
        return SparseMatrix(self.starts, self.columns, self.values, width)

    def selected(self, rows: Indices) -> "SparseMatrix":
        lengths = self.starts[rows + 1] - self.starts[rows]
        starts = np.concatenate([[0], lengths.cumsum()])
        entries = np.arange(starts[-1]) + (self.starts[rows] - starts[:-1]).repeat(lengths)
        return SparseMatrix(starts, self.columns[entries], self.values[entries], self.width)

    def scaled(self, factors: Rationals) -> "SparseMatrix":
        """With each row times its factor, none of which may be 0."""
        spread = factors if len(factors) == 1 else factors[self.owners]
        return SparseMatrix(self.starts, self.columns, self.values * spread, self.width)

    def contents(self) -> Rationals:
        """Each row is its content times a primitive form: (-2, 4/3) is -2/3 times (3, -2). An empty row's is 1."""
        return Rationals(*core.contents(self))

    def primitive(self) -> tuple["SparseMatrix", Rationals]:
        """The primitive forms, and the contents."""
        contents = self.contents()
        is_primitive = contents.bottoms is None and (contents.tops == 1).all()
        return self if is_primitive else self.scaled(Rationals.of([1]) / contents), contents

    def equals(self, other: "SparseMatrix") -> Mask:
        """Which rows are the same in both."""
        is_equal = np.asarray(self.lengths == other.lengths)
        rows = np.flatnonzero(is_equal)
        left, right = (self, other) if is_equal.all() else (self.selected(rows), other.selected(rows))
        differs = (left.columns != right.columns) | (left.values.tops != right.values.tops)
        differs |= left.values.denominators != right.values.denominators
        is_equal[rows[left.owners[differs]]] = False
        return is_equal

    @overload
    def __matmul__(self, other: Rationals) -> Rationals: ...
    @overload
    def __matmul__(self, other: "SparseMatrix") -> "SparseMatrix": ...
    def __matmul__(self, other: "Rationals | SparseMatrix") -> "Rationals | SparseMatrix":
        if isinstance(other, Rationals):
            return Rationals(*core.times_vector(self, other))
        return self.of_core(core.times_matrix(self, other), other.width)
