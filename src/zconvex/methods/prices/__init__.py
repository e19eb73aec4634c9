"""The method "prices": branch and bound, in which prices on the coordinates give the bounds and narrow the intervals.

It runs in cpp/methods/prices. Floats find the prices, and what they prove is worked out with error bounds.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from zconvex._core.prices import Search, State
from zconvex.canonical.program import Canonical
from zconvex.canonical.unfit import Unfit
from zconvex.errors import require
from zconvex.exact.rationals import Rational, exact_total
from zconvex.methods.prices.separation import rounded_unit, separated
from zconvex.methods.shared.augmentation import tolerance_of
from zconvex.methods.shared.contract import ENDLESS, NO_LATTICE_POINT, Patience, Tracker, Verdict
from zconvex.problem.observed import CallFailure
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason

if TYPE_CHECKING:
    from zconvex._core.prices import _Course

_SECONDS_BETWEEN_BOUNDS = 0.05
"""An exact bound can take longer to add up than a small tree to search."""

OBSTACLES = {
    State.BEYOND_DOUBLES: "its costs or their changes lie beyond what doubles can compare",
    State.UNCONFINED: "its bounds are open or far, and its costs do not confine the points that matter",
    State.IMPRECISE: "it has too many nodes that doubles cannot decide",
    State.UNREWARDING: "its blocks are too hard, or leave too many points to choose from",
    State.LONG_COEFFICIENTS: "its rows have coefficients or values too long for doubles",
}


def solve(program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    return Resumable(begin)(program, budget, tracker)


def begin(program: Canonical, budget: Budget, tracker: Tracker) -> "Run":
    separable, slack, unit = separated(program, budget)
    return Run(Search(separable.body, rounded_unit(unit), slack, budget.seed), program, separable, tracker, unit, slack)


class Resumable:
    """A method for one program and tracker. Each call goes on from the last round that ended."""

    def __init__(self, begin: Callable[[Canonical, Budget, Tracker], "Run"]) -> None:
        self._begin = begin
        self._run: Run | None = None

    def __call__(
        self,
        program: Canonical,
        budget: Budget,
        tracker: Tracker,
        patience: Patience = ENDLESS,
        most_nodes: float = math.inf,
    ) -> Verdict:
        self._run = self._run or self._begin(program, budget, tracker)
        try:
            return self._run.go_on(budget, patience, most_nodes)
        except CallFailure as failure:  # It is asked at the ends of its interval, which other methods may never near.
            raise Unfit(str(failure)) from failure


@dataclass
class Run:
    search: "_Course"
    program: Canonical
    separable: Canonical
    """What the search works on."""
    tracker: Tracker
    unit: Rational
    slack: float = 0
    """It and the unit are as in `Separated`."""
    subject: str = ""
    """What the verdict's note begins with."""

    def go_on(self, whole: Budget, patience: Patience, most_nodes: float) -> Verdict:
        if self.separable.contradictory:
            return NO_LATTICE_POINT
        search, tracker, budget = self.search, self.tracker, whole.part(patience.seconds)
        threads = 1 if self.program.has_callables else budget.threads
        state, told, reported = State.GOING, None, 0.0
        while state == State.GOING and search.nodes() < most_nodes and not budget.is_spent():
            if patience.is_lost(budget.elapsed(), search.outlook()):
                break
            state = search.advance(tracker.x or [], threads, budget)
            for point in search.take_points():
                require(point == tracker.x or tracker.offer(point), "a point of the search is not feasible")
            is_due = budget.elapsed() > reported + _SECONDS_BETWEEN_BOUNDS
            if is_due and state == State.GOING and search.bound() != told:
                told, reported = search.bound(), budget.elapsed()
                self._report_bound()
        note = f"{search.nodes():,} nodes" if search.nodes() else "no branching"
        note = f"{self.subject}, {note}" if self.subject else note
        if state == State.FINISHED and tracker.x is None:
            return Verdict(Status.INFEASIBLE, note=note)
        if state == State.FINISHED:
            return Verdict(Status.OPTIMAL, note=note, tolerance=max(tolerance_of(self.program), search.loss()))
        self._report_bound()
        if state == State.IMPRECISE:
            return Verdict(stopped=StopReason.PRECISION, note=OBSTACLES[state])
        if state != State.GOING:
            raise Unfit(OBSTACLES[state])
        if whole.is_spent():
            return Verdict(stopped=whole.stop_reason, note=note)
        return Verdict(stopped=StopReason.ITERATION_LIMIT, note=f"{note}, with no end in sight")

    def _report_bound(self) -> None:
        search, value, unit = self.search, self.tracker.value, self.unit
        if not math.isfinite(search.bound()):
            return
        bound = exact_total([self.separable.constant, *search.base(), Fraction(search.bound()), -self.slack])
        if unit and value is not None and not isinstance(value, float):  # All values differ from it by whole units.
            bound = value - (value - bound) // unit * unit
        self.tracker.raise_bound(bound if value is None else min(bound, value))
