"""Linear constraints, one by one and as arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zconvex.exact.integers import Indices
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Rational, SparseRow
from zconvex.exact.sparse import SparseMatrix
from zconvex.problem.names import Joined, Names, Selected


class Constraint(NamedTuple):
    """lower <= row · z <= upper, with None for no limit."""

    row: SparseRow
    lower: Rational | None
    upper: Rational | None
    name: str


@dataclass(frozen=True, eq=False)
class Constraints:
    """matrix · z lies within the limits."""

    matrix: SparseMatrix
    limits: Limits
    names: Names

    @classmethod
    def of(cls, constraints: Iterable[Constraint], n: int) -> "Constraints":
        rows, lower, upper, names = list(zip(*constraints, strict=True)) or [()] * 4
        return cls(SparseMatrix.of_rows(rows, n), Limits.of(lower, upper), names)

    @classmethod
    def joined(cls, pieces: Sequence["Constraints"], n: int) -> "Constraints":
        matrix = SparseMatrix.stacked([piece.matrix for piece in pieces], n)
        return cls(matrix, Limits.joined([piece.limits for piece in pieces]), Joined([x.names for x in pieces]))

    def __len__(self) -> int:
        return len(self.matrix)

    def __getitem__(self, index: int) -> Constraint:
        return Constraint(self.matrix.row(index), self.limits.lower[index], self.limits.upper[index], self.names[index])

    def __iter__(self) -> Iterator[Constraint]:
        return map(Constraint, self.matrix.rows(), *self.limits, self.names)

    def selected(self, rows: Indices) -> "Constraints":
        return Constraints(self.matrix.selected(rows), self.limits.selected(rows), Selected(self.names, rows))

    def split(self) -> tuple["Constraints", "Constraints"]:
        """The equations, and the others that have a limit."""
        is_equation = self.limits.is_fixed()
        is_limited = self.limits.lower.is_finite() | self.limits.upper.is_finite()
        equations, others = (
            self if mask.all() else self.selected(np.flatnonzero(mask))
            for mask in (is_equation, is_limited & ~is_equation)
        )
        return equations, others
