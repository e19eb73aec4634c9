"""Vectors of affine functions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zconvex.exact.array_operations import product
from zconvex.exact.integers import Indices
from zconvex.exact.rationals import ONE, SparseRow
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals


@dataclass(frozen=True, eq=False)
class AffineRows:
    """z -> matrix · z + constants."""

    matrix: SparseMatrix
    constants: Rationals

    @classmethod
    def of(cls, rows: Sequence[SparseRow], width: int) -> "AffineRows":
        """From rows with their constants under ONE, as `rows` gives them."""
        matrix = SparseMatrix.of_rows([{j: x for j, x in row.items() if j != ONE} for row in rows], width)
        return cls(matrix, Rationals.of([row.get(ONE, 0) for row in rows]))

    @classmethod
    def of_variables(cls, variables: Indices, width: int) -> "AffineRows":
        return cls(SparseMatrix.of_units(variables, width), Rationals.filled(len(variables), 0))

    @classmethod
    def stacked(cls, pieces: Sequence["AffineRows"], width: int) -> "AffineRows":
        matrix = SparseMatrix.stacked([piece.matrix for piece in pieces], width)
        return cls(matrix, Rationals.joined([piece.constants for piece in pieces]))

    def __len__(self) -> int:
        return len(self.matrix)

    def __call__(self, z: Rationals) -> Rationals:
        return self.matrix @ z + self.constants

    def __sub__(self, other: "AffineRows") -> "AffineRows":
        both = SparseMatrix.stacked([self.matrix, other.matrix], self.matrix.width)
        values = Rationals.joined([self.matrix.values, -other.matrix.values])
        matrix = SparseMatrix.of_entries((len(self), both.width), both.owners % (len(self) or 1), both.columns, values)
        return AffineRows(matrix, self.constants - other.constants)

    def after(self, inner: "AffineRows") -> "AffineRows":
        """z -> self(inner(z))."""
        return AffineRows(product(self.matrix, inner.matrix), self(inner.constants))

    def selected(self, rows: Indices) -> "AffineRows":
        return AffineRows(self.matrix.selected(rows), self.constants[rows])

    def where(self, mask: Mask) -> "AffineRows":
        return self if mask.all() else self.selected(np.flatnonzero(mask))

    def rows(self) -> list[SparseRow]:
        return [{**row, ONE: x} if x else row for row, x in zip(self.matrix.rows(), self.constants, strict=True)]

    def scaled(self, factors: Rationals) -> "AffineRows":
        """With each row times its factor, none of which may be 0."""
        return AffineRows(self.matrix.scaled(factors), self.constants * factors)
