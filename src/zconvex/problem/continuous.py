"""Continuous variables that are fixed, or that equations define from integer ones, are substituted away."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.array_operations import product, transposed
from zconvex.exact.rationals import Rational
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.problem.constraints import Constraints
from zconvex.problem.defined_variables import Definitions, complete_definitions
from zconvex.problem.mixed_program import MixedProgram, Squares
from zconvex.problem.names import Names, Selected
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.problem.room import with_emptied_rows_scaled, with_rounding_of_definitions
from zconvex.problem.statement import Derived, Statement
from zconvex.problem.tolerance import are_rounded


def integer_statement(program: MixedProgram) -> Statement | None:
    """The same program in its integer variables alone, if it is linearly constrained and has no others left."""
    if program.row_products or len(program.semi_continuous):
        return None
    if program.is_integer.all():
        return program.integer_part()
    if (definitions := complete_definitions(program)) is None:
        return None
    reduced, squares = substituted_program(program, definitions)
    return statement_with(replace(reduced, terms=(*reduced.terms, squares.as_terms())), definitions)


def statement_with(program: MixedProgram, definitions: Definitions) -> Statement:
    """Of a program into which the definitions are substituted. It keeps them, to report the variables' values."""
    defined = np.flatnonzero(definitions.is_defined)
    rows = definitions.values.selected(defined)
    rows = AffineRows(program.in_integer_variables(rows.matrix), rows.constants)
    return replace(program.integer_part(), derived=_DerivedVariables(Selected(program.names, defined), rows))


def substituted_constraints(program: MixedProgram, definitions: Definitions, *, gets_room: bool = False) -> Constraints:
    """Those that the definitions leave, followed by the bounds of the variables that equations define.

    `gets_room` says that `rows_with_room` will choose their room.
    """
    lower, upper = bounds = program.bounds
    bounded = np.flatnonzero(definitions.is_defined & (lower.is_finite() | upper.is_finite()) & ~bounds.is_fixed())
    left = program.constraints.selected(np.delete(np.arange(len(program.constraints)), definitions.used))
    units = SparseMatrix.of_units(bounded, program.n)
    ranges = Constraints(units, bounds.selected(bounded), Selected(program.names, bounded))
    rows = Constraints.joined([left, ranges], program.n)
    matrix, shifts = product(rows.matrix, definitions.values.matrix), rows.matrix @ definitions.values.constants
    substituted = Constraints(matrix, rows.limits.shifted(-shifts), rows.names)
    if not gets_room:
        return substituted
    if definitions.is_defined.any() and are_rounded(program.constraints.matrix.values).any():
        substituted = with_rounding_of_definitions(substituted, rows.matrix, definitions, program.is_integer)
    return with_emptied_rows_scaled(substituted, rows.matrix)


def substituted_program(
    program: MixedProgram, definitions: Definitions, *, gets_room: bool = False
) -> tuple[MixedProgram, Squares]:
    """The program with no defined variable in its constraints or its objective, and squares to add to that objective.

    The square of a defined variable that is in no product stays a square.
    """
    form, values = program.quadratic, definitions.values
    is_touched = definitions.is_defined[form.rows] | definitions.is_defined[form.columns]
    in_product = np.zeros(program.n, dtype=bool)
    is_product = form.rows != form.columns
    in_product[form.rows[is_product]] = in_product[form.columns[is_product]] = True
    is_lone = is_touched & ~in_product[form.rows] & ((form.numerators < 0) == program.maximize)
    lone = form.selected(is_lone)
    quadratic, slopes, constant = _multiplied_out(form.selected(is_touched & ~is_lone), values)
    reduced = replace(
        program,
        constraints=substituted_constraints(program, definitions, gets_room=gets_room),
        linear=transposed(values.matrix) @ (program.linear + slopes),
        quadratic=form.selected(~is_touched) + quadratic,
        constant=program.constant + program.linear @ values.constants + constant,
    )
    return reduced, Squares(values.selected(lone.rows), lone.coefficients())


def _multiplied_out(form: QuadraticForm, values: AffineRows) -> tuple[QuadraticForm, Rationals, Rational]:
    """(Mz + c)' Q (Mz + c) is z' M'QM z + g' Mz + c'Qc with g = (Q + Q')c. Gives the form of M'QM, g and c'Qc."""
    if not len(form):
        return form, Rationals.of([0]), 0
    q = SparseMatrix.of_entries((len(values), len(values)), form.rows, form.columns, form.coefficients())
    products = product(transposed(values.matrix), product(q, values.matrix))
    at_constants = q @ values.constants
    slopes = at_constants + transposed(q) @ values.constants
    result = QuadraticForm.from_coefficients(products.owners, products.columns, products.values)
    return result, slopes, values.constants @ at_constants


class _DerivedVariables(Sequence[Derived]):
    """Each is spelt out only when it is asked for."""

    def __init__(self, names: Names, rows: AffineRows) -> None:
        self._names, self._rows = names, rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        place = range(len(self))[index]
        if isinstance(place, range):
            return [self[k] for k in place]
        return Derived(self._names[place], self._rows.matrix.row(place), self._rows.constants[place])

    def __iter__(self) -> Iterator[Derived]:
        return map(Derived, self._names, self._rows.matrix.rows(), self._rows.constants)
