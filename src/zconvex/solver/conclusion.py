"""From a method's verdict to the user's result. Nothing leaves unchecked against the problem as it was stated."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from zconvex.errors import require
from zconvex.exact.integers import integer_array
from zconvex.exact.rationals import Number, exact_total, float_below, to_float
from zconvex.exact.vectors import Rationals
from zconvex.methods.shared.contract import Verdict
from zconvex.problem.atom import Kind
from zconvex.problem.problem import AnyStatement, reported
from zconvex.problem.statement import Statement
from zconvex.result.history import History
from zconvex.result.result import Result
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason

_ROUNDING = Fraction(1, 10**12)
_MOST_NAMES_SHOWN = 12


class Known(NamedTuple):
    """The best point, its value and a lower bound, all of the canonical form."""

    x: list[int] | None
    value: Number | None = None
    bound: Number | None = None


def in_own_sense(statement: AnyStatement, value: Number | None) -> Number | None:
    return -value if value is not None and statement.maximize else value


def bound_beyond_rounding(statement: Statement, known: Known) -> Number | None:
    """A bound holds irrational values in floats, such as those of terms that presolve has fixed."""
    terms, bound = statement.terms, known.bound
    if bound is None or all(atom.is_rational for function in terms.functions for atom in function._atoms):
        return bound
    size = max(bound, -bound) if known.x is None else terms.rounded_size_at(Rationals.of_integers(known.x))
    return None if isinstance(size, float) and math.isinf(size) else exact_total([bound, -size * _ROUNDING])


def result_of(statement: Statement, known: Known, verdict: Verdict, budget: Budget, history: History) -> Result:
    x, bound = known.x, known.bound
    _check(statement, x, verdict)
    value = None if x is None else statement.value(x)
    is_same = known.value is None or isinstance(value, float) or value == in_own_sense(statement, known.value)
    require(is_same, "the objective has changed on the way to the method")
    objective = None if value is None else reported(statement, value)
    if verdict.proved == Status.OPTIMAL and _is_beyond_callables(statement, objective):
        verdict, bound = verdict._replace(proved=None, stopped=StopReason.PRECISION), None
    if verdict.proved is None:
        bound = bound_beyond_rounding(statement, known._replace(bound=bound))
        bound = in_own_sense(statement, _rounded_down(bound, in_own_sense(statement, objective)))
    else:
        bound = objective if verdict.proved == Status.OPTIMAL else None
    history.record(objective, bound)
    return Result(
        status=verdict.proved or (Status.UNKNOWN if x is None else Status.FEASIBLE),
        x=None if x is None else integer_array(x),
        objective=objective,
        bound=bound,
        proof=verdict.method if verdict.proved else None,
        method=verdict.method,
        seconds=budget.elapsed(),
        stopped=StopReason.FINISHED if verdict.proved else verdict.stopped,
        explanation=_explanation(statement, verdict),
        tolerance=verdict.tolerance if verdict.proved else 0.0,
        ray=None if verdict.ray is None else integer_array(verdict.ray),
        path=integer_array(verdict.path) if verdict.path and list(verdict.path[-1]) == x else None,
        history=tuple(history.entries),
        _statement=statement,
    )


def _explanation(statement: Statement, verdict: Verdict) -> str:
    names = [statement.name(variable) for variable in verdict.conflict[:_MOST_NAMES_SHOWN]]
    rest = f" and {len(verdict.conflict) - len(names):,} more" if len(verdict.conflict) > len(names) else ""
    return f"{verdict.note}; the contradiction runs through {', '.join(names)}{rest}" if names else verdict.note


def _rounded_down(bound: Number | None, value: Number | None) -> Number | None:
    if bound is None or not math.isfinite(to_float(bound)):
        return None
    if value is not None and value <= bound:
        return value
    if bound == int(bound):
        return bound
    return bound if isinstance(bound, float) else float_below(bound)


def _is_beyond_callables(statement: Statement, objective: Number | None) -> bool:
    """Where a callable overflows at every feasible point, nothing is known of which is best."""
    return (
        isinstance(objective, float)
        and not math.isfinite(objective)
        and any(atom.kind == Kind.CALLABLE for function in statement.terms.functions for atom in function._atoms)
    )


def _check(statement: Statement, x: list[int] | None, verdict: Verdict) -> None:
    fault = None
    if x is None:
        fault = "it has no point" if verdict.proved in (Status.OPTIMAL, Status.UNBOUNDED) else None
    elif verdict.proved == Status.INFEASIBLE:
        fault = "there is a feasible point"
    elif verdict.ray is not None and not _is_ray(statement, verdict.ray):
        fault = "its ray leaves the feasible set"
    else:
        fault = next(statement.violations(x), None)
    require(not fault, f"the answer of the method {verdict.method} is wrong, since {fault}")


def _is_ray(statement: Statement, ray: Sequence[int]) -> bool:
    moves = Rationals.of_integers(ray)
    limited = [
        (moves, statement.bounds),
        *((x.matrix @ moves, x.limits) for x in (statement.equations, statement.inequalities)),
    ]
    if domains := statement.terms.domains():
        limited.append((domains[1] @ moves, domains[2]))
    return any(ray) and not any(
        (limits.upper.is_finite() & (rates.tops > 0)).any() or (limits.lower.is_finite() & (rates.tops < 0)).any()
        for rates, limits in limited
    )
