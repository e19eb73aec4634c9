"""The method "search": good points from short test vectors and many starts. Only on a QAP does it prove anything."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from zconvex.canonical.program import Canonical
from zconvex.exact.integers import IntegerArray
from zconvex.exact.rationals import exact_total
from zconvex.methods.assignment.solver import Solver
from zconvex.methods.search.model import SearchModel, model_of
from zconvex.methods.search.recognition import Assignment, assignment_in
from zconvex.methods.shared.contract import Tracker, Verdict
from zconvex.methods.shared.starts import Batch, run_starts, start_lengths
from zconvex.methods.shared.word_rows import one_of_groups
from zconvex.runtime.budget import Budget, OutOfTime
from zconvex.runtime.outcome import Status, StopReason

_FIRST_START_LENGTH = 4000
_SECONDS_FOR_HIGHS = 30
_MOST_RECENTRINGS = 12
_NEAR = 1000
_MOST_VARIABLES_FOR_DIRECTIONS = 120


def default_iterations(n: int) -> int:
    return max(2000, min(10_000 * n, 2 * 10**9 // (n + 100)))


def holds_qap(program: Canonical) -> bool:
    """Whether `solve` would take the path for quadratic assignment problems, with its bounds and proofs."""
    assignment = assignment_in(program)
    return assignment is not None and assignment.is_exact


def solve(
    program: Canonical, budget: Budget, tracker: Tracker, *, iterations: int | None = None, executor: Any = None
) -> Verdict:
    """Without `iterations` it goes on until the time limit, or without one makes `default_iterations`."""
    if not program.n:
        tracker.offer([])
        return Verdict(Status.OPTIMAL)
    if assignment := assignment_in(program):
        return _solve_assignment(program, assignment, budget, tracker, iterations, executor)
    if iterations is None and not math.isfinite(budget.remaining()):
        iterations = default_iterations(program.n)
    search = _Search(program, budget, tracker)
    if proof := search.begin(min(_FIRST_START_LENGTH, iterations or _FIRST_START_LENGTH)):
        return proof
    search.run(1, start_lengths(_FIRST_START_LENGTH, iterations)[1:], executor)
    stopped = budget.stop_reason if budget.is_spent() else StopReason.ITERATION_LIMIT
    return Verdict(stopped=stopped, note=f"{search.iterations:,} iterations of tabu search and annealing")


class _Search:
    def __init__(self, program: Canonical, budget: Budget, tracker: Tracker) -> None:
        self._program, self._budget, self._tracker = program, budget, tracker
        self._nearest = program.nearest_to_zero()
        self._directions = _directions(program)
        self._built: tuple[list[int], SearchModel] | None = None
        self.iterations = 0

    def begin(self, length: int) -> Verdict | None:
        """The first start, with help where unit steps get nowhere. Returns a proof if the help came upon one."""
        from zconvex.methods.shared import first_point

        program, budget, tracker = self._program, self._budget, self._tracker
        if tracker.x is None:
            tracker.offer(self._nearest)
        is_wide = any(x.width is None or x.width > _NEAR for x in program.variables)
        if is_wide and not len(program.quadratic):
            from zconvex.methods.shared.descent import descend

            if (verdict := descend(program, budget, tracker)).proved:
                return verdict
        self.run(0, [length], None)
        if tracker.x is None:
            seconds = 0.7 * budget.remaining() if math.isfinite(budget.remaining()) else _SECONDS_FOR_HIGHS
            try:
                if (verdict := first_point.find(program, budget.part(seconds), tracker)).proved:
                    return verdict
            except OutOfTime:
                budget.check()
            self.run(0, [length], None)
        # Floats tell small differences only near the model's origin, which follows the best point.
        for _ in range(_MOST_RECENTRINGS if is_wide else 0):
            origin = self._built[0] if self._built else self._nearest
            if tracker.x is None or max(abs(new - old) for new, old in zip(tracker.x, origin, strict=True)) <= 1:
                break
            self.run(0, [length], None)
        return None

    def run(self, first: int, lengths: list[int], executor: Any) -> None:
        if not lengths:
            return
        start = self._tracker.x or self._nearest
        if self._built is None or self._built[0] != start:
            self._built = start, model_of(self._program, start, self._directions, self._budget)
        model = self._built[1]

        def offer(distances: Sequence[int]) -> None:
            self._tracker.offer(model.point(distances))

        found = run_starts(model, Batch(first, lengths), self._budget, executor, offer)
        self.iterations += found.iterations
        if not found.violation:
            offer(found.point)


def _directions(program: Canonical) -> IntegerArray:
    """Short kernel vectors, where mending one row after another is not likely to find them."""
    is_general = any(x.width is None or x.width > 1 for x in program.variables)
    groups = one_of_groups(program)
    equations = [row for row in program.rows if row.is_fixed and row.form not in groups]
    is_knotted = any(abs(coefficient) != 1 for row in equations for _, coefficient in row.form)
    if program.n > _MOST_VARIABLES_FOR_DIRECTIONS or not (is_knotted or is_general):
        return np.zeros((0, program.n), dtype=np.int64)
    from zconvex.methods.shared.descent import short_vectors

    return short_vectors(program)


def _solve_assignment(
    program: Canonical, assignment: Assignment, budget: Budget, tracker: Tracker, iterations: int | None, executor: Any
) -> Verdict:
    offered: list[int] = []

    def pass_on(solver: Solver) -> None:
        if solver.permutation != offered:
            offered[:] = solver.permutation
            tracker.offer(assignment.point(offered))
        if assignment.is_exact and solver.bound is not None:
            tracker.raise_bound(exact_total([program.constant, solver.bound]))

    start = None if tracker.x is None else assignment.permutation(tracker.x)
    solver = Solver(assignment.instance, start, budget, pass_on)
    stopped = solver.run(iterations, executor)
    proved = Status.OPTIMAL if assignment.is_exact and solver.is_proved else None
    note = f"a quadratic assignment problem of size {assignment.instance.size}"
    return Verdict(proved, stopped, note if assignment.is_exact else f"{note}, but for rounding")
