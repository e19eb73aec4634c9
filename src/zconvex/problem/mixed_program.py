"""A mixed-integer program as arrays: what a draft or a file comes to, before its continuous variables are removed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.integers import Indices
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Rational, simplified
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals
from zconvex.problem import functions
from zconvex.problem.constraints import Constraints
from zconvex.problem.draft import Draft
from zconvex.problem.names import Names, Selected
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.statement import Statement
from zconvex.problem.term_table import TermTable


class Squares(NamedTuple):
    """The sum of weights[k] * rows[k]^2."""

    rows: AffineRows
    weights: Rationals

    def selected(self, which: Indices) -> "Squares":
        return Squares(self.rows.selected(which), self.weights[which])

    def as_terms(self) -> TermTable:
        return TermTable.of_rows(functions.square, self.rows.matrix, self.rows.constants, self.weights)


@dataclass(frozen=True, eq=False, kw_only=True)
class MixedProgram:
    """Optimise constant + linear · z + quadratic(z) + the terms, within the bounds and constraints."""

    names: Names
    bounds: Limits
    is_integer: Mask
    constraints: Constraints
    linear: Rationals
    quadratic: QuadraticForm = NO_QUADRATIC
    terms: tuple[TermTable, ...] = ()
    row_products: dict[int, QuadraticForm] = field(default_factory=dict)
    """By constraint, the quadratic parts that some have beside their rows."""
    semi_continuous: Sequence[int] = ()
    """These variables may also be 0, whatever their bounds."""
    constant: Rational = 0
    maximize: bool = False
    has_floats: bool = False

    @classmethod
    def of(cls, draft: Draft) -> "MixedProgram":
        n = len(draft.names)
        return cls(
            names=list(draft.names),
            bounds=Limits.of(draft.lower, draft.upper),
            is_integer=np.array(draft.is_integer, dtype=bool),
            constraints=Constraints.of(draft.constraints, n),
            linear=Rationals.of([draft.linear.get(j, 0) for j in range(n)]),
            quadratic=draft.quadratic,
            terms=(TermTable.of((summand.as_term() for summand in draft.summands), n),),
            constant=draft.constant,
            maximize=draft.maximize,
            has_floats=draft.has_floats,
        )

    @property
    def n(self) -> int:
        return len(self.is_integer)

    def integer_part(self) -> Statement:
        """The statement in the integer variables, given that no constraint and no part of the objective has another."""
        program = self if self.is_integer.all() else self._without_continuous_variables()
        equations, inequalities = program.constraints.split()
        return Statement(
            bounds=program.bounds.whole(),
            linear=program.linear,
            equations=equations,
            inequalities=inequalities,
            terms=TermTable.joined([terms for terms in program.terms if len(terms)], program.n),
            quadratic=program.quadratic,
            constant=simplified(program.constant),
            maximize=program.maximize,
            names=program.names,
            has_floats=program.has_floats,
        )

    def in_integer_variables(self, matrix: SparseMatrix) -> SparseMatrix:
        """A matrix with no entry for a continuous variable, without their columns."""
        assert self.is_integer[matrix.columns].all()
        columns = self.is_integer.cumsum()[matrix.columns] - 1
        return SparseMatrix(matrix.starts, columns, matrix.values, int(self.is_integer.sum()))

    def _without_continuous_variables(self) -> "MixedProgram":
        kept = np.flatnonzero(self.is_integer)
        return replace(
            self,
            names=Selected(self.names, kept),
            bounds=self.bounds.selected(kept),
            is_integer=self.is_integer[kept],
            constraints=replace(self.constraints, matrix=self.in_integer_variables(self.constraints.matrix)),
            linear=self.linear[kept],
            quadratic=self.quadratic.renumbered(self.is_integer.cumsum() - 1),
            terms=tuple(replace(terms, forms=self.in_integer_variables(terms.forms)) for terms in self.terms),
        )
