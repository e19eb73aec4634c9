"""What Pyomo's models and its NL files share: an objective that is a formula over a draft with continuous variables."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from zconvex.exact.rationals import Rational
from zconvex.interfaces._common import intended
from zconvex.interfaces._rounding import rows_with_room, widen_bounds
from zconvex.modeling.expression import Expression, affine, constant, logarithm
from zconvex.modeling.objective import add_objective
from zconvex.problem import continuous, functions
from zconvex.problem.draft import Draft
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
    definitions, constraints = continuous.eliminate(draft)
    continuous.refuse_continuous(draft, definitions, continuous.undefined(draft, definitions))
    # The room comes first, as a term of the objective may be defined only within the bounds and rows.
    widen_bounds(draft, tolerance)
    constraints = rows_with_room(constraints, tolerance)
    values = [affine(definitions.get(j, {j: 1}), draft) for j in range(len(draft.names))]
    add_objective(draft, objective(values.__getitem__), constraints)
    return continuous.statement_with(draft, definitions, constraints)


def all_values(draft: Draft, statement: Statement, point: Sequence[int]) -> list[Rational]:
    """Of each of the draft's variables, from a point of its statement."""
    whole, derived = iter(point), (dot(row, point) + shift for _, row, shift in statement.derived)
    return [next(whole) if is_integer else next(derived) for is_integer in draft.is_integer]
