"""A program whose continuous variables are bounded by inequalities, as those that CVXPY adds for abs are."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.array_operations import has_entry_in
from zconvex.exact.limits import Limits
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals
from zconvex.problem.constraints import Constraints
from zconvex.problem.mixed_program import MixedProgram, Squares
from zconvex.problem.names import Selected


class Epigraph(NamedTuple):
    """Minimise the program's objective plus the squares, subject to its constraints and to rows >= 0."""

    program: MixedProgram
    """Its constraints hold no free variable, and its quadratic form holds them only in products of two variables."""
    is_free: Mask
    """The continuous variables that are yet to be removed. Their bounds are among the rows."""
    rows: AffineRows
    squares: Squares

    @classmethod
    def of(cls, program: MixedProgram, is_free: Mask, squares: Squares) -> "Epigraph":
        constraints, form, free, n = program.constraints, program.quadratic, np.flatnonzero(is_free), program.n
        has_free = has_entry_in(constraints.matrix, is_free)
        moved = constraints.selected(np.flatnonzero(has_free))
        matrix = SparseMatrix.stacked([moved.matrix, SparseMatrix.of_units(free, n)], n)
        rows = _one_sided(matrix, Limits.joined([moved.limits, program.bounds.selected(free)]))
        is_square = is_free[form.rows] & (form.rows == form.columns)
        squared = AffineRows.stacked([AffineRows.of_variables(form.rows[is_square], n), squares.rows], n)
        weights = Rationals.joined([form.selected(is_square).coefficients(), squares.weights])
        kept = constraints.selected(np.flatnonzero(~has_free))
        program = replace(program, constraints=kept, quadratic=form.selected(~is_square))
        return cls(program, is_free, rows, Squares(squared, weights))

    def is_entangled(self) -> Mask:
        """The variables that share a product or a square with another."""
        form, matrix = self.program.quadratic, self.squares.rows.matrix
        is_product = form.rows != form.columns
        result = np.zeros(self.program.n, dtype=bool)
        result[form.rows[is_product]] = result[form.columns[is_product]] = True
        result[matrix.columns[matrix.lengths[matrix.owners] > 1]] = True
        return result

    def all_constraints(self) -> Constraints:
        count = len(self.rows)
        limits = Limits(-self.rows.constants, Rationals.filled(count, None))
        rows = Constraints(self.rows.matrix, limits, Selected(["an inequality"], np.zeros(count, dtype=np.int64)))
        return Constraints.joined([self.program.constraints, rows], self.program.n)


def _one_sided(matrix: SparseMatrix, limits: Limits) -> AffineRows:
    """A row that must be at least 0 for each limit, the lower one first."""
    rows, sides = np.nonzero(np.column_stack([limits.lower.is_finite(), limits.upper.is_finite()]))
    ends = limits.lower[rows].replaced(sides == 1, limits.upper[rows])
    return AffineRows(matrix.selected(rows), -ends).scaled(Rationals(1 - 2 * sides))
