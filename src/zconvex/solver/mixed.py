"""The solve of a mixed program: exactly, through its integers, or by "tangents" within a tolerance."""

from dataclasses import replace
from fractions import Fraction

from zconvex.errors import require
from zconvex.exact.integers import integer_array
from zconvex.exact.rationals import Number, Rational, float_below, to_float
from zconvex.exact.rounded import rounded
from zconvex.exact.vectors import Rationals
from zconvex.methods import tangents
from zconvex.methods.shared.contract import Verdict
from zconvex.problem.mixed.reduction import Reduction
from zconvex.problem.mixed.statement import FEASIBILITY_TOLERANCE, MixedStatement
from zconvex.result.history import History
from zconvex.result.result import Result
from zconvex.runtime.budget import Budget, OutOfTime
from zconvex.runtime.outcome import Status, StopReason

_BEYOND_ALL_BENDS = 2**200
_WIDEST_ROOM = Fraction(1, 1000)  # That a reduction gives rounded rows.


def by_tangents(statement: MixedStatement, start: Rationals | None, budget: Budget, history: History) -> Result:
    sign = -1 if statement.maximize else 1

    def record(value: Rational | None, bound: Rational | None) -> None:
        history.record(*(None if number is None else sign * number for number in (value, bound)))

    try:
        found = tangents.solve(statement, budget, None if start is None else rounded(start), record)
    except (OutOfTime, KeyboardInterrupt) as stop:
        if isinstance(stop, KeyboardInterrupt):
            budget.interrupt()
        found = tangents.Found(Verdict(stopped=budget.stop_reason))
    verdict, point = found.verdict, start if found.x is None else Rationals.of_floats(found.x)
    if verdict.proved == Status.INFEASIBLE and point is not None:  # The start needs the tolerance.
        verdict = Verdict(stopped=StopReason.PRECISION)
    fault = None if point is None else next(statement.violations(point), None)
    require(not fault, f"the answer of the method tangents is wrong, since {fault}")
    objective, tolerance_met = None, FEASIBILITY_TOLERANCE
    if found.x is not None:
        objective, tolerance_met = to_float(sign * found.value), found.tolerance_met
    elif start is not None:
        objective, tolerance_met = to_float(statement.value(start)), statement.tolerance_met(start)
    bound = None if found.bound is None else float_below(found.bound)
    if bound is not None:
        bound = sign * (bound if objective is None else min(bound, sign * objective))
    history.record(objective, bound)
    return Result(
        status=verdict.proved or (Status.UNKNOWN if point is None else Status.FEASIBLE),
        x=None if point is None else integer_array(point.tops) if statement.is_integer.all() else point.to_floats(),
        objective=objective,
        bound=bound,
        proof="tangents" if verdict.proved else None,
        method="tangents",
        seconds=budget.elapsed(),
        stopped=StopReason.FINISHED if verdict.proved else verdict.stopped,
        explanation=verdict.note,
        tolerance=verdict.tolerance,
        feasibility_tolerance=tolerance_met,
        ray=found.ray,
        history=tuple(history.entries),
        _statement=statement,
        _point=point,
        _is_rounded=True,
    )


def restored(
    result: Result, statement: MixedStatement, reduction: Reduction, tolerance: Rational | None, history: History
) -> Result:
    """The result of the mixed program, from that of its reduction."""

    def own(value: Number | None) -> Number | None:
        return -value if value is not None and statement.maximize else value

    x = point = ray = None
    room = 0.0
    if result.x is not None:
        point = reduction.values(result.x)
        x = integer_array(point.tops) if statement.is_integer.all() else point.to_floats()
        require(
            not _misses(statement, point, tolerance or _WIDEST_ROOM),
            "substituting the continuous variables has lost a constraint",
        )
        room = FEASIBILITY_TOLERANCE if not tolerance and _misses(statement, point, 0) else 0.0
    if result.x is not None and result.ray is not None:
        far = result.x.astype(object) + _BEYOND_ALL_BENDS * result.ray.astype(object)
        ray = (reduction.values(far + result.ray) - reduction.values(far)).to_floats()
    return replace(
        result,
        x=x,
        ray=ray,
        path=None,
        objective=own(result.objective),
        bound=own(result.bound),
        history=tuple(history.entries),
        feasibility_tolerance=room,
        _statement=statement,
        _point=point,
    )


def _misses(statement: MixedStatement, point: Rationals, room: Rational) -> bool:
    """Of a statement whose constraints are linear."""
    rows, rooms = statement.constraints, Rationals.of([room])
    values = Rationals.joined([point, Rationals.filled(statement.width - statement.n, 0)])
    checks = ((rows.limits, rows.matrix @ values), (statement.bounds, point))
    return any(len(limits.widened(rooms).missed_by(own)) for limits, own in checks)
