"""Affine expressions as a matrix and a vector."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zconvex.exact.integers import Indices
from zconvex.exact.rationals import SparseRow
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals
from zconvex.problem.draft import ONE


class AffineRows(NamedTuple):
    """matrix · z + constants."""

    matrix: SparseMatrix
    constants: Rationals

    @classmethod
    def of(cls, rows: Sequence[SparseRow], width: int) -> "AffineRows":
        """From rows with their constants under ONE, as `rows` gives them."""
        matrix = SparseMatrix.of_rows([{j: x for j, x in row.items() if j != ONE} for row in rows], width)
        return cls(matrix, Rationals.of([row.get(ONE, 0) for row in rows]))

    def selected(self, which: Indices) -> "AffineRows":
        return AffineRows(self.matrix.selected(which), self.constants[which])

    def where(self, mask: Mask) -> "AffineRows":
        return self if mask.all() else self.selected(np.flatnonzero(mask))

    def rows(self) -> list[SparseRow]:
        return [{**row, ONE: x} if x else row for row, x in zip(self.matrix.rows(), self.constants, strict=True)]
