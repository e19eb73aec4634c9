"""What Pyomo's models and NL files share: an objective and constraints that are formulas over a draft."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from zconvex.errors import InputError
from zconvex.exact.intended import intended
from zconvex.exact.rationals import ONE, Rational
from zconvex.modeling.expression import Expression, affine, constant, logarithm
from zconvex.modeling.formulas import Formula, formulas_statement
from zconvex.modeling.model import linear_constraint
from zconvex.modeling.objective import add_objective
from zconvex.problem import continuous, functions
from zconvex.problem.defined_variables import Definitions, complete_definitions
from zconvex.problem.draft import Draft
from zconvex.problem.mixed.assembly import Assembly
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.problem import AnyStatement
from zconvex.problem.room import bounds_with_room, rows_with_room
from zconvex.problem.statement import Statement, dot
from zconvex.result.result import Result

UNARY: dict[str, Callable[[Expression], Expression]] = {
    "abs": abs,
    "exp": lambda x: x.apply(functions.exp),
    "log": logarithm,
    "log10": lambda x: logarithm(x) / math.log(10),
    "sqrt": lambda x: x ** Fraction(1, 2),
    "cosh": lambda x: (x.apply(functions.exp) + (-x).apply(functions.exp)) / 2,
}

SOS_SUFFIXES = ("sosno", "ref", "sos", "sosref")
"""These state special ordered sets. Other suffixes are hints, which leave the program as it is."""

_Objective = Callable[[Callable[[int], Expression]], Expression]
"""Builds the formula, given what to put for each variable."""


def number(value: object) -> Expression:
    return constant(intended(value, "a number in the model"))


def variable(draft: Draft, index: int) -> Expression:
    return affine({index: 1}, draft)


def add_constraint(draft: Draft, formulas: list[Formula], formula: Formula) -> None:
    """To the draft if it is linear, and otherwise to the formulas."""
    if (row := linear_constraint(*formula)) is None:
        formulas.append(formula)
    else:
        draft.constraints.append(row)


def statement_for(
    draft: Draft, formulas: Sequence[Formula], objective: _Objective, tolerance: Rational | None
) -> AnyStatement:
    """In the integers alone, if equations define the other variables from them and the objective is of that class.

    Only such a statement has the tolerance built in.
    """
    program, refusal = MixedProgram.of(draft), None
    if not formulas and (definitions := complete_definitions(program)) is not None:
        try:
            return _in_integers(replace(draft, linear={}, summands=[]), program, definitions, objective, tolerance)
        except InputError as error:
            refusal = error
    assembly = Assembly(draft.names, bounds_with_room(program, tolerance), program.is_integer)
    formula = objective(lambda j: variable(draft, j))
    try:
        return formulas_statement(
            assembly,
            program.constraints,
            formulas,
            formula,
            maximize=draft.maximize,
            has_floats=True,
            room=tolerance or 0,
        )
    except InputError as error:
        raise error if refusal is None or not program.is_integer.all() else refusal from None


def _in_integers(
    draft: Draft, program: MixedProgram, definitions: Definitions, objective: _Objective, tolerance: Rational | None
) -> Statement:
    # The room comes first, as a term of the objective may be defined only within the bounds and rows.
    draft.lower, draft.upper = (ends.tolist() for ends in bounds_with_room(program, tolerance))
    substituted = continuous.substituted_constraints(program, definitions, gets_room=tolerance is None)
    constraints = rows_with_room(substituted, tolerance)
    rows = zip(definitions.values.matrix.rows(), definitions.values.constants, strict=True)
    values = [affine({**row, ONE: shift} if shift else row, draft) for row, shift in rows]
    add_objective(draft, objective(values.__getitem__), list(constraints))
    program = replace(MixedProgram.of(replace(draft, constraints=[])), constraints=constraints)
    return continuous.statement_with(program, definitions)


def all_values(draft: Draft, result: Result) -> list[Rational]:
    """Of each of the draft's variables, from a result that has a point."""
    if result._point is not None:
        return result._point.tolist()
    assert result.x is not None and isinstance(result._statement, Statement)
    point = result.x.tolist()
    whole, derived = iter(point), (dot(row, point) + shift for _, row, shift in result._statement.derived)
    return [next(whole) if is_integer else next(derived) for is_integer in draft.is_integer]
