"""From a mixed program to one in its integer variables alone, and back. That keeps the proof exact."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.array_operations import has_entry_in, in_columns, with_values_at
from zconvex.exact.integers import IntegerArray
from zconvex.exact.rationals import Rational
from zconvex.exact.vectors import Rationals
from zconvex.problem import continuous
from zconvex.problem.defined_variables import definitions_in, may_all_be_defined
from zconvex.problem.draft import Summand
from zconvex.problem.function import Function
from zconvex.problem.mixed.epigraph import Epigraph
from zconvex.problem.mixed.layers import Applied, Quadratics
from zconvex.problem.mixed.paired_lines import without_paired_lines
from zconvex.problem.mixed.statement import MixedStatement
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.room import bounds_with_room, rows_with_room
from zconvex.problem.term import is_convex_between_integers
from zconvex.problem.term_table import TermTable


class StaysContinuous(Exception):
    """Some continuous variable cannot be removed."""


class Removal(Protocol):
    """A further way to remove the free variables of an epigraph."""

    epigraph: Epigraph

    def with_costs(self, program: MixedProgram) -> MixedProgram: ...
    def filled_in(self, point: Rationals) -> Rationals: ...


class LooseTerms(NamedTuple):
    """Terms whose arguments may hold continuous variables."""

    function: Function
    arguments: AffineRows
    weights: Rationals


class Reduction:
    """The integer program of a mixed one that minimises. Rows get room for rounding, or else the tolerance."""

    def __init__(
        self,
        program: MixedProgram,
        tolerance: Rational | None,
        terms: Sequence[LooseTerms] = (),
        further: Callable[[Epigraph], Removal] | None = None,
    ) -> None:
        self._definitions = definitions_in(program)
        tables = [self._in_integers(loose, program) for loose in terms]
        reduced, squares = continuous.substituted_program(program, self._definitions, gets_room=tolerance is None)
        reduced = replace(reduced, bounds=bounds_with_room(program, tolerance))
        epigraph = Epigraph.of(reduced, ~program.is_integer & ~self._definitions.is_defined, squares)
        epigraph, self._pairs = without_paired_lines(epigraph)
        self._further = further(epigraph) if further and epigraph.is_free.any() else None
        if self._further is not None:
            epigraph = self._further.epigraph
        if epigraph.is_free.any():
            raise StaysContinuous
        reduced = replace(
            epigraph.program,
            constraints=rows_with_room(epigraph.all_constraints(), tolerance),
            terms=(epigraph.squares.as_terms(), *epigraph.program.terms, *tables),
        )
        if self._further is not None:
            reduced = self._further.with_costs(reduced)
        self._is_integer = reduced.is_integer
        self.statement = reduced.integer_part()

    def values(self, point: IntegerArray) -> Rationals:
        """Of all the program's variables, from a point of the statement."""
        zeros = Rationals.filled(len(self._is_integer), 0)
        known = with_values_at(zeros, np.flatnonzero(self._is_integer), Rationals.of_integers(point))
        if self._further is not None:
            known = self._further.filled_in(known)
        return self._definitions.values(self._pairs.filled_in(known[: len(self._definitions.values)]))

    def _in_integers(self, loose: LooseTerms, program: MixedProgram) -> TermTable:
        rows = loose.arguments.after(self._definitions.values)
        if has_entry_in(rows.matrix, ~program.is_integer).any():
            raise StaysContinuous
        if is_convex_between_integers(loose.function):
            return TermTable.of_rows(loose.function, rows.matrix, rows.constants, loose.weights)
        summands = map(Summand, [loose.function] * len(rows), rows.matrix.rows(), rows.constants, loose.weights)
        try:
            return TermTable.of((summand.as_term() for summand in summands), program.n)
        except InputError:
            raise StaysContinuous from None


def reduction_of(statement: MixedStatement, tolerance: Rational | None) -> Reduction | None:
    """Its statement minimises, whatever the given one does. None if there is none, or none is likely."""
    n, sign = statement.n, Rationals.of([-1 if statement.maximize else 1])
    if statement.may_be_zero.any() or (statement.constraints.matrix.columns >= n).any():
        return None
    costs, quadratic, terms = statement.linear * sign, NO_QUADRATIC, []
    program = MixedProgram(
        names=statement.names,
        bounds=statement.bounds,
        is_integer=statement.is_integer,
        constraints=replace(statement.constraints, matrix=statement.constraints.matrix.with_width(n)),
        linear=costs[:n],
        constant=sign[0] * statement.constant,
        has_floats=statement.has_floats,
    )
    # An absolute value or a positive part has one or two continuous variables in each row.
    if (
        not may_all_be_defined(program)
        and in_columns(program.constraints.matrix, ~program.is_integer).lengths.max(initial=0) > 2
    ):
        return None
    for layer in statement.layers:
        if isinstance(layer, Applied) and (layer.arguments.matrix.columns < n).all():
            arguments = replace(layer.arguments, matrix=layer.arguments.matrix.with_width(n))
            terms.append(LooseTerms(layer.function, arguments, costs[layer.outputs]))
        elif isinstance(layer, Quadratics) and not layer.is_rooted.any():
            factors = layer.coefficients * costs[layer.outputs[layer.owners]]
            quadratic = QuadraticForm.from_coefficients(layer.firsts, layer.seconds, factors)
        else:
            return None
    if has_free_products(program := replace(program, quadratic=quadratic)):
        return None
    try:
        return Reduction(program, tolerance, terms)
    except StaysContinuous:
        return None


def has_free_products(program: MixedProgram) -> bool:
    """Whether two continuous variables are multiplied, and there are too few equations to define them all."""
    form, is_real = program.quadratic, ~program.is_integer & ~program.bounds.is_fixed()
    is_product = (form.rows != form.columns) & is_real[form.rows] & is_real[form.columns]
    return bool(is_product.any()) and not may_all_be_defined(program)
