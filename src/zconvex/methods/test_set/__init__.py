"""The method "test-set": list H(A,C), find a feasible point, and augment until no test vector improves it."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from zconvex._core.augmentation import Ending
from zconvex.canonical.coordinate import Coordinate
from zconvex.canonical.equations import equation_system, is_small, lattice_point
from zconvex.canonical.program import Canonical
from zconvex.canonical.squares import with_squares
from zconvex.exact.forms import Form
from zconvex.exact.integers import exact_array
from zconvex.exact.interval import Interval
from zconvex.lattice.engine import MinimalVectors
from zconvex.methods.shared.augmentation import Augmentation, SortedDirections
from zconvex.methods.shared.contract import NO_LATTICE_POINT, Tracker, Verdict
from zconvex.methods.shared.descent import descend
from zconvex.methods.test_set.feasibility import decide_feasibility
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason
from zconvex.testset.coverage import is_truncated
from zconvex.testset.listing import list_through_forms
from zconvex.testset.testset import TestSet

_SHARE_FOR_LISTING = 0.9
_directions: WeakKeyDictionary[TestSet, tuple[list[Form], SortedDirections]] = WeakKeyDictionary()


def solve(program: Canonical, budget: Budget, tracker: Tracker, *, convexify: str | None = None) -> Verdict:
    if not is_small(program):
        return Verdict(stopped=StopReason.SIZE_LIMIT, note=f"{program.n} linked variables are too many to list")
    program = with_squares(program, budget, convexify)
    start = tracker.x or lattice_point(program)
    if start is None or program.contradictory:
        return NO_LATTICE_POINT
    if (early := descend(program, budget, tracker)).proved:  # So that there is a point to show if listing is cut short.
        return early
    if all(variable.width in (0, 1) for variable in program.variables):
        return _by_orthants(program, start, budget, tracker)
    found = _listed(program, [_any_difference(x) for x in program.coordinates], budget)
    if not found.complete:
        return _cut_short(program, found, budget, tracker)
    truncated = any(x.width for x in program.coordinates)
    verdict = _augment(program, Augmentation.along(program, found.vectors), truncated, start, budget, tracker)
    return _noted(verdict, f"{len(found.vectors):,} pairs listed")


def solve_with(test_set: TestSet, program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    """For a program that `covered_form` returned."""
    start = tracker.x or lattice_point(program)
    if start is None:
        return NO_LATTICE_POINT
    forms = [row.form for row in program.rows]
    if test_set not in _directions or _directions[test_set][0] != forms:
        _directions[test_set] = forms, SortedDirections(test_set.vectors, program.dense(program.rows))
    walk = Augmentation(program, _directions[test_set][1])
    verdict = _augment(program, walk, is_truncated(test_set), start, budget, tracker)
    return _noted(verdict, f"{len(test_set):,} pairs given")


def _augment(
    program: Canonical, walk: Augmentation, truncated: bool, start: list[int], budget: Budget, tracker: Tracker
) -> Verdict:
    run = walk.reach_feasibility(start, budget)
    start = run.x
    if run.ending == Ending.STOPPED:
        return Verdict(stopped=budget.stop_reason)
    if run.ending == Ending.INFEASIBLE:
        if not truncated:
            return Verdict(Status.INFEASIBLE)
        verdict = decide_feasibility(program, start, budget, tracker) if tracker.x is None else Verdict()
        if tracker.x is None:
            return verdict
        start = tracker.x
    run = walk.minimize(start, budget)
    tracker.offer(run.x)
    return run.verdict(program, budget)


def _by_orthants(program: Canonical, start: list[int], budget: Budget, tracker: Tracker) -> Verdict:
    """From a 0-1 point only one orthant leads to feasible points: at most 2^n vectors, where all orthants have 3^n."""
    if not program.is_feasible(start):
        verdict = decide_feasibility(program, start, budget, tracker) if tracker.x is None else Verdict()
        if tracker.x is None:
            return verdict
    path, largest = [tracker.x or start], 0
    while True:
        found = _listed(program, [_difference_from(x, path[-1]) for x in program.coordinates], budget)
        if not found.complete:
            return _cut_short(program, found, budget, tracker)
        largest = max(largest, len(found.vectors))
        run = Augmentation.along(program, found.vectors).minimize(path[-1], budget)
        tracker.offer(run.x)
        path += run.path[1:]
        if len(run.path) == 1 or run.ending != Ending.MINIMUM:
            verdict = run.verdict(program, budget)._replace(path=path)
            return _noted(verdict, f"up to {largest:,} vectors listed in each point's orthant")


def _any_difference(coordinate: Coordinate) -> Interval:
    return (None, None) if coordinate.width is None else (-coordinate.width, coordinate.width)


def _difference_from(coordinate: Coordinate, point: Sequence[int]) -> Interval:
    lower, upper, value = coordinate.lower, coordinate.upper, coordinate.at(point)
    return None if lower is None else lower - value, None if upper is None else upper - value


def _listed(program: Canonical, limits: list[Interval], budget: Budget) -> MinimalVectors:
    """A coordinate counts unless it is free and its cost linear."""
    counted = [
        (x, limit)
        for x, limit in zip(program.coordinates, limits, strict=True)
        if not x.cost.is_linear or (x.lower, x.upper) != (None, None)
    ]
    forms = exact_array(program.dense(x for x, _ in counted), program.n)
    part = budget.part(_SHARE_FOR_LISTING * budget.remaining())
    return list_through_forms(equation_system(program).kernel, forms, [limit for _, limit in counted], part)


def _cut_short(program: Canonical, found: MinimalVectors, budget: Budget, tracker: Tracker) -> Verdict:
    if tracker.x is not None and not budget.is_spent():
        vectors = np.vstack([found.vectors, exact_array(equation_system(program).kernel, program.n)])
        tracker.offer(Augmentation.along(program, vectors, is_test_set=False).minimize(tracker.x, budget).x)
    return Verdict(stopped=found.stopped, note="the test set was not completed")


def _noted(verdict: Verdict, listing: str) -> Verdict:
    steps = "" if verdict.path is None else f"{len(verdict.path) - 1} steps"
    return verdict._replace(note=", ".join(filter(None, (listing, steps, verdict.note))))
