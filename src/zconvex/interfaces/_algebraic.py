"""What Pyomo's models and its NL files share: an objective that is a formula over a draft with continuous variables."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from zconvex.exact.rationals import ONE, Rational
from zconvex.interfaces._floats import intended
from zconvex.interfaces._rounding import bounds_with_room, rows_with_room
from zconvex.modeling.expression import Expression, affine, constant, logarithm
from zconvex.modeling.objective import add_objective
from zconvex.problem import continuous, functions
from zconvex.problem.defined_variables import definitions_in
from zconvex.problem.draft import Draft
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.statement import Statement, dot

UNARY: dict[str, Callable[[Expression], Expression]] = {
    "abs": abs,
    "exp": lambda x: x.apply(functions.exp),
    "log": logarithm,
    "log10": lambda x: logarithm(x) / math.log(10),
    "sqrt": lambda x: x ** Fraction(1, 2),
    "cosh": lambda x: (x.apply(functions.exp) + (-x).apply(functions.exp)) / 2,
}


def number(value: object) -> Expression:
    return constant(intended(value, "a number in the model"))


def variable(draft: Draft, index: int) -> Expression:
    return affine({index: 1}, draft)


def statement_for(
    draft: Draft, objective: Callable[[Callable[[int], Expression]], Expression], tolerance: Rational | None
) -> Statement:
    """`objective` builds the formula, given what to put for each variable: continuous ones are substituted first."""
    program = MixedProgram.of(draft)
    definitions = definitions_in(program)
    continuous.refuse_continuous(draft.names, definitions, ~program.is_integer & ~definitions.is_defined)
    # The room comes first, as a term of the objective may be defined only within the bounds and rows.
    draft.lower, draft.upper = (ends.tolist() for ends in bounds_with_room(program, tolerance))
    constraints = rows_with_room(continuous.substituted_constraints(program, definitions), tolerance)
    rows = zip(definitions.values.matrix.rows(), definitions.values.constants, strict=True)
    values = [affine({**row, ONE: shift} if shift else row, draft) for row, shift in rows]
    add_objective(draft, objective(values.__getitem__), list(constraints))
    program = replace(MixedProgram.of(replace(draft, constraints=[])), constraints=constraints)
    return continuous.statement_with(program, definitions)


def all_values(draft: Draft, statement: Statement, point: Sequence[int]) -> list[Rational]:
    """Of each of the draft's variables, from a point of its statement."""
    whole, derived = iter(point), (dot(row, point) + shift for _, row, shift in statement.derived)
    return [next(whole) if is_integer else next(derived) for is_integer in draft.is_integer]
