"""The method "tangents": branch and bound for continuous variables and convex constraints. See docs/mixed.md.

Unlike the others it takes a mixed statement, works in doubles, and proves within a tolerance.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from zconvex._core import tangents as core
from zconvex._core.tangents import Ending
from zconvex.exact.rationals import Rational, to_float
from zconvex.exact.rounded import Floats
from zconvex.exact.vectors import Rationals
from zconvex.methods.shared.contract import Verdict
from zconvex.methods.tangents.centring import NEAREST_CENTRE_MOVED, NEAREST_ORIGIN_MOVED, centred
from zconvex.methods.tangents.gaps import OPTIMALITY_TOLERANCE
from zconvex.methods.tangents.judge import Judge
from zconvex.methods.tangents.lifting import Lifting
from zconvex.problem.mixed.rounded_data import with_room_for_rounding
from zconvex.problem.mixed.statement import FEASIBILITY_TOLERANCE, MixedStatement
from zconvex.runtime.budget import Budget, OutOfTime
from zconvex.runtime.outcome import Status, StopReason

_FARTHEST_CENTRE = 2.0**52
_SECONDS_WORTH_REPEATING = 1
_RUNNING_AWAY = 1e6
_NOISE_IN_RAYS = 1e-11
_LARGEST_DENOMINATOR_IN_RAYS = 10**4

Record: TypeAlias = Callable[[Rational | None, Rational | None], None]
"""It hears of each better value and bound."""


class Found(NamedTuple):
    """The value and the bound are for the objective as one to minimise."""

    verdict: Verdict
    x: Floats | None = None
    bound: Rational | None = None
    ray: Floats | None = None
    near_miss: Floats | None = None
    tolerance_met: float = math.inf
    """Within which x meets the constraints."""
    value: Rational = 0
    """At x."""


def solve(statement: MixedStatement, budget: Budget, start: Floats | None, record: Record) -> Found:
    found = _searches(statement, statement, budget, start, record)
    if found.verdict.proved != Status.INFEASIBLE or (wider := with_room_for_rounding(statement)) is None:
        return found
    # Supplies and demands that were rounded to 12 digits no longer balance.
    return _searches(statement, wider, budget, start, record)


def _searches(
    statement: MixedStatement, relaxed: MixedStatement, budget: Budget, start: Floats | None, record: Record
) -> Found:
    """Bounds come from the relaxed statement, and points are judged by the other."""
    found = _search(statement, relaxed, None, budget, start, record)
    centre = found.near_miss if found.x is None else found.x
    if centre is None or not _is_in_doubt(found, centre, budget):
        return found
    try:
        return _sounder(found, _search(statement, relaxed, centre, budget, found.x, record))
    except OutOfTime:
        return found


def _is_in_doubt(found: Found, centre: Floats, budget: Budget) -> bool:
    """Whether a second search, which sees small numbers around the centre, may decide what rounding has hidden."""
    distance, is_cheap = np.abs(centre).max(initial=0), budget.elapsed() < _SECONDS_WORTH_REPEATING
    if not NEAREST_CENTRE_MOVED < distance < _FARTHEST_CENTRE:
        return False
    is_far = bool(distance > NEAREST_ORIGIN_MOVED)
    if found.verdict.proved != Status.OPTIMAL or found.bound is None:
        return found.verdict.stopped == StopReason.PRECISION and (is_far or is_cheap)
    if is_far and found.tolerance_met > FEASIBILITY_TOLERANCE:
        return True
    # Far from the origin, the gap was allowed to grow with terms that the shift takes away.
    return is_cheap and (
        (is_far and found.bound < found.value) or _is_beyond_tolerance(found.value - found.bound, found.value)
    )


def _sounder(first: Found, second: Found) -> Found:
    """Of two searches, the second of which was centred where the first ended."""
    if second.x is None:
        return second if second.verdict.proved and first.tolerance_met > FEASIBILITY_TOLERANCE else first
    if first.x is None or second.tolerance_met < first.tolerance_met:
        return second
    if first.bound is not None and _is_beyond_tolerance(first.bound - second.value, second.value):
        return first  # A point that beats a valid bound owes that to missing a constraint.
    if second.verdict.proved or not first.verdict.proved:
        return second
    bound = max((x.bound for x in (first, second) if x.bound is not None), default=None)
    return (second if second.value < first.value else first)._replace(verdict=first.verdict, bound=bound)


def _is_beyond_tolerance(gap: Rational, value: Rational) -> bool:
    return to_float(gap) > OPTIMALITY_TOLERANCE * abs(to_float(value))


def _best_point(statement: MixedStatement, judge: Judge) -> Found:
    """Without a verdict, and without a point unless it passes the exact check."""
    found = Found(Verdict(), near_miss=judge.near_miss)
    if judge.x is None or (value := judge.exact_value(judge.x)) is None:
        return found
    tolerance = statement.tolerance_met(Rationals.of_floats(judge.x))
    return found._replace(x=judge.x, tolerance_met=tolerance, value=judge.constant + value)


def _search(
    statement: MixedStatement,
    relaxed: MixedStatement,
    centre: Floats | None,
    budget: Budget,
    start: Floats | None,
    record: Record,
) -> Found:
    moved, origin = centred(relaxed, centre)
    arrays, bound = Lifting(moved, budget).arrays, -math.inf
    judge = Judge(statement, moved, origin, arrays.costs)

    def whole(value: float) -> Rational | None:
        return judge.constant + Fraction(value) if math.isfinite(value) else None

    def report(reached: float = -math.inf) -> None:
        nonlocal bound
        bound = max(bound, reached)
        record(whole(judge.value), whole(min(bound, judge.value)))

    def consider(columns: Floats, unit_cost: float) -> tuple[float, float, float] | None:
        if judge.x is not None and budget.is_spent():  # The core may offer many more before it sees the clock.
            return None
        judgement = judge.consider(columns, unit_cost, is_from_core=columns.tolist() != first)
        report()
        return judgement

    first = [] if start is None else [*(start - origin).tolist(), *[0.0] * (len(arrays.costs) - statement.n)]
    try:
        outcome = core.search(arrays, first, consider, report, budget)
    except KeyboardInterrupt:  # It can strike in any call back from the core.
        budget.interrupt()
        verdict = Verdict(stopped=budget.stop_reason)
        return _best_point(statement, judge)._replace(verdict=verdict, bound=whole(min(bound, judge.value)))
    note = f"{outcome.nodes:,} node{'s' * (outcome.nodes != 1)}"
    note += f", {outcome.steps:,} simplex steps"
    note += f", {outcome.perspectives:,} on-off term{'s' * (outcome.perspectives != 1)}" * bool(outcome.perspectives)
    if outcome.ending == Ending.UNBOUNDED:
        return _along_ray(statement, np.array(outcome.ray[: statement.n]), budget, start)

    found = _best_point(statement, judge)
    x, stopped = found.x, StopReason.PRECISION
    if outcome.ending == Ending.STOPPED or (x is not None and budget.is_spent()):
        stopped = budget.stop_reason
    elif outcome.ending == Ending.OUT_OF_MEMORY:
        stopped = StopReason.MEMORY_LIMIT
    elif outcome.ending == Ending.FAR_OUT and x is not None:
        is_running_away = statement.far_slope(np.where(np.abs(x) > _RUNNING_AWAY, x, 0)) <= 0
        stopped = StopReason.NO_MINIMUM if is_running_away else stopped
    elif outcome.bound == math.inf and judge.x is None:
        return Found(Verdict(Status.INFEASIBLE, note=note))
    least = min(outcome.bound, judge.value)
    ends = [] if x is None else [to_float(found.value - judge.constant - Fraction(judge.value)), judge.value - least]
    if outcome.ending == Ending.FINISHED and ends and judge.is_proof(max(abs(ends[0]), sum(ends))):
        verdict = Verdict(Status.OPTIMAL, note=note, tolerance=OPTIMALITY_TOLERANCE)
    else:
        verdict = Verdict(stopped=stopped, note=note)
    return found._replace(verdict=verdict, bound=whole(least))


def _along_ray(
    statement: MixedStatement,
    ray: Floats,
    budget: Budget,
    start: Floats | None,
) -> Found:
    """The relaxation falls along a ray. Then so does the program, if it has a point and the ray keeps to it."""
    aimless = replace(statement, linear=Rationals.filled(statement.width, 0))
    found = solve(aimless, budget, start, lambda *_: None)
    if found.x is None:
        return found._replace(bound=None)
    ray = _tidied(ray, statement)
    slope = statement.far_slope(ray) if ray.any() else math.inf
    if slope < 0:
        ending = Found(Verdict(Status.UNBOUNDED, tolerance=OPTIMALITY_TOLERANCE), ray=ray)
    else:
        ending = Found(Verdict(stopped=StopReason.NO_MINIMUM if slope == 0 else StopReason.PRECISION))
    value = (-1 if statement.maximize else 1) * statement.value(Rationals.of_floats(found.x))
    return ending._replace(x=found.x, tolerance_met=found.tolerance_met, value=value)


def _tidied(ray: Floats, statement: MixedStatement) -> Floats:
    """Without noise, and with whole entries for the integers if a small multiple has them."""
    ray = np.where(np.abs(ray) > _NOISE_IN_RAYS * np.abs(ray).max(initial=0), ray, 0)
    moved = np.flatnonzero(statement.is_integer & (ray != 0))
    ray /= np.abs(ray[moved] if len(moved) else ray).max(initial=0) or 1
    fractions = [Fraction(rate).limit_denominator(_LARGEST_DENOMINATOR_IN_RAYS) for rate in ray[moved]]
    if np.allclose(ray[moved], np.array(fractions, dtype=float), rtol=_NOISE_IN_RAYS, atol=0):
        ray *= min(math.lcm(*(fraction.denominator for fraction in fractions)), 2**50)
        ray[moved] = np.rint(ray[moved])
    return ray
