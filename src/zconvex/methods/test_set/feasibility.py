"""A feasible point or a proof that there is none, by listing.

A truncated test set cannot decide this: for 2x + 3y = 5 in 0-1 variables it is empty, and cannot lead from (4, -1) to
(1, 1). Two complete searches take turns, since each is cheap where the other is not.
"""

from itertools import count

from zconvex._core.augmentation import Ending
from zconvex.canonical.coordinate import Coordinate
from zconvex.canonical.equations import equation_system
from zconvex.canonical.program import Canonical
from zconvex.exact.integers import exact_array
from zconvex.methods.shared.augmentation import Augmentation
from zconvex.methods.shared.contract import Tracker, Verdict
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason
from zconvex.testset.listing import list_through_forms

_FIRST_TURN_SECONDS = 0.05


def decide_feasibility(program: Canonical, start: list[int], budget: Budget, tracker: Tracker) -> Verdict:
    """`start` solves the equations. Afterwards the tracker has a point, or the verdict says why not."""
    searches = [_by_least_violation, _by_minimal_solutions]
    for turn in count():
        for search in list(searches):
            stopped = search(program, start, budget.part(_FIRST_TURN_SECONDS * 4**turn), tracker)
            if tracker.x is not None:
                return Verdict()
            if stopped == StopReason.FINISHED:
                return Verdict(Status.INFEASIBLE, note="no point of the lattice lies within the bounds")
            budget.check()
            if stopped == StopReason.MEMORY_LIMIT:
                searches.remove(search)
        if turn == 0:
            from zconvex.methods.shared import first_point

            first_point.find(program, budget.part(min(5.0, budget.remaining() / 2)), tracker)
        if tracker.x is not None or not searches:
            break
    return Verdict(stopped=StopReason.FINISHED if searches else StopReason.MEMORY_LIMIT)


def _bounded(program: Canonical) -> list[Coordinate]:
    return [x for x in program.coordinates if not x.is_fixed and (x.lower, x.upper) != (None, None)]


def _by_least_violation(program: Canonical, start: list[int], budget: Budget, tracker: Tracker) -> StopReason:
    """The total violation of the bounds is Z-convex, so the untruncated set minimises it. Good for wide bounds."""
    forms = exact_array(program.dense(_bounded(program)), program.n)
    found = list_through_forms(equation_system(program).kernel, forms, [(None, None)] * len(forms), budget)
    if not found.complete:
        return found.stopped
    run = Augmentation.along(program, found.vectors).reach_feasibility(start, budget)
    tracker.offer(run.x)
    return budget.stop_reason if run.ending == Ending.STOPPED else StopReason.FINISHED


def _by_minimal_solutions(program: Canonical, start: list[int], budget: Budget, tracker: Tracker) -> StopReason:
    """Lists the minimal (z, t) with Az = tb, 0 <= t <= 1 and slacks of the right sign. Good for narrow bounds."""
    bounded = _bounded(program)
    basis = [*([*vector, 0] for vector in equation_system(program).kernel), [*start, 1]]
    slacks = [
        [*form, -x.lower] if x.lower is not None else [*(-entry for entry in form), x.upper or 0]
        for form, x in zip(program.dense(bounded), bounded, strict=True)
    ]
    forms = exact_array([*slacks, [0] * program.n + [1]], program.n + 1)
    found = list_through_forms(basis, forms, [*((0, x.width) for x in bounded), (0, 1)], budget)
    for *z, t in found.vectors[found.vectors[:, -1] != 0][:1].tolist():
        tracker.offer([t * entry for entry in z])
    return found.stopped
