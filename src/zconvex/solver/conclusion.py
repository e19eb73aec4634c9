"""From a method's verdict to the user's result. Nothing leaves unchecked against the problem as it was stated."""

import math
from collections.abc import Sequence

from zconvex.errors import require
from zconvex.exact.integers import integer_array
from zconvex.exact.rationals import Number, float_below, to_float
from zconvex.methods.shared.contract import Verdict
from zconvex.problem.atom import Kind
from zconvex.problem.problem import reported
from zconvex.problem.statement import Statement, dot
from zconvex.result.history import History
from zconvex.result.result import Result
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason


def in_own_sense(statement: Statement, value: Number | None) -> Number | None:
    return -value if value is not None and statement.maximize else value


def result_of(
    statement: Statement, x: list[int] | None, bound: Number | None, verdict: Verdict, budget: Budget, history: History
) -> Result:
    """`bound` is the canonical form's, and so a lower one."""
    _check(statement, x, verdict)
    objective = None if x is None else reported(statement, statement.value(x))
    if verdict.proved == Status.OPTIMAL and _is_beyond_callables(statement, objective):
        verdict, bound = verdict._replace(proved=None, stopped=StopReason.PRECISION), None
    if verdict.proved is None:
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
        explanation=verdict.note,
        tolerance=verdict.tolerance if verdict.proved else 0.0,
        ray=None if verdict.ray is None else integer_array(verdict.ray),
        path=integer_array(verdict.path) if verdict.path and list(verdict.path[-1]) == x else None,
        history=tuple(history.entries),
        _statement=statement,
    )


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
        and any(atom.kind == Kind.CALLABLE for term in statement.terms for atom in term.function._atoms)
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
    moves = [
        *zip(statement.lower, statement.upper, ray, strict=True),
        *((row.lower, row.upper, dot(row.row, ray)) for row in (*statement.equations, *statement.inequalities)),
        *((term.function._lower, term.function._upper, dot(term.form, ray)) for term in statement.terms),
    ]
    return any(ray) and all((upper if move > 0 else lower) is None for lower, upper, move in moves if move)
