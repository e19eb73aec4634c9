"""The method "semidefinite": branch and bound for bounded quadratics, on the best convexification of each node.

It runs in cpp/methods/semidefinite. The variables become signs, the program is reduced and split into pieces, and each
piece has a tree.
"""

import math
from concurrent.futures import Executor

from zconvex._core import semidefinite as core
from zconvex.canonical.program import Canonical
from zconvex.canonical.unfit import Unfit
from zconvex.errors import require
from zconvex.exact.rationals import Number, exact_total, quotient
from zconvex.methods.semidefinite.subtrees import Workers
from zconvex.methods.shared.contract import ENDLESS, Patience, Tracker, Verdict
from zconvex.runtime.budget import Budget, OutOfTime
from zconvex.runtime.outcome import Status, StopReason

_ROOT_IN_NODES = 10
"""The root takes about as long as so many other nodes."""
_CUBES_FACTORISED_IN_A_SECOND = 6e10
"""A piece of n vertices has its first bound after about n^3 over this."""
_SHORTEST_SLICE = 0.02
_LONGEST_SLICE = 1.0
_SLICE_SHARE = 0.1
"""Of the time so far. Between slices, points and bounds are passed on, and threads wait for each other."""


def solve(program: Canonical, budget: Budget, tracker: Tracker, *, executor: Executor | None = None) -> Verdict:
    return Resumable()(program, budget, tracker, executor=executor)


class Resumable:
    """The method for one program and tracker. Each call goes on where the last one ended."""

    def __init__(self, *, is_repeatable: bool = False) -> None:
        """If it `is_repeatable`, it keeps to one thread, and passes on no point but a proved one."""
        self._is_repeatable = is_repeatable
        self._run: _Run | None = None

    def __call__(
        self,
        program: Canonical,
        budget: Budget,
        tracker: Tracker,
        patience: Patience = ENDLESS,
        executor: Executor | None = None,
        *,
        awaits_bound: bool = True,
    ) -> Verdict:
        """If it `awaits_bound`, it does not lose patience before it has the basic bound, where that is in reach."""
        while True:
            self._run = self._run or _Run(program, budget.part(patience.seconds), tracker, self._is_repeatable)
            verdict = self._run.go_on(budget, patience, executor, awaits_bound)
            # Rounded weights can prove only the point that they were rounded against.
            if verdict.stopped != StopReason.PRECISION or tracker.value == self._run.first_value:
                return verdict
            self._run = None


class _Run:
    def __init__(self, program: Canonical, budget: Budget, tracker: Tracker, is_repeatable: bool) -> None:
        self._program, self._tracker, self._is_repeatable = program, tracker, is_repeatable
        self._encoding, self._pieces = _encoded(program, tracker.x or [], budget)
        self.first_value = tracker.value
        sizes = [] if self._pieces.is_infeasible else self._pieces.sizes()
        if (largest := max(sizes, default=0)) > core.MOST_VERTICES:
            raise Unfit(f"{largest:,} binary digits hang together, and the limit is {core.MOST_VERTICES:,}")
        self._trees = [self._pieces.tree(number, budget.seed) for number in range(len(sizes))]
        self._seconds_for_a_bound = sum(size**3 for size in sizes) / _CUBES_FACTORISED_IN_A_SECOND
        self._points: list[list[int]] | None = None
        self._bound: Number = -math.inf
        self._seconds = 0.0

    def go_on(self, whole: Budget, patience: Patience, executor: Executor | None, awaits_bound: bool) -> Verdict:
        budget, workers = whole.part(patience.seconds), Workers(executor)
        budget.threads = 1 if self._is_repeatable else budget.threads
        self._take_point()
        before = self._seconds
        while not self._is_infeasible() and (trees := [tree for tree in self._trees if not tree.is_finished()]):
            self._seconds = before + budget.elapsed()
            if budget.is_spent() or self._is_hopeless(trees, patience, budget.elapsed(), awaits_bound):
                break
            seconds = min(max(_SHORTEST_SLICE, _SLICE_SHARE * self._seconds), _LONGEST_SLICE)
            for tree in trees:
                if workers.are_worth_it(tree, self._seconds):
                    workers.work_on(tree, self._seconds, budget, self._report)
                elif not budget.is_spent():
                    tree.advance(seconds, budget)
            self._report()
        self._report()
        return self._verdict(whole)

    def _is_infeasible(self) -> bool:
        return self._pieces.is_infeasible or any(tree.is_finished() and not tree.point() for tree in self._trees)

    def _is_hopeless(self, trees: list[core.Tree], patience: Patience, elapsed: float, awaits_bound: bool) -> bool:
        if not all(tree.has_basic_bound() for tree in trees):
            return not awaits_bound or self._seconds_for_a_bound > patience.seconds
        work = sum(tree.nodes_to_come() for tree in trees) / sum(tree.nodes() + _ROOT_IN_NODES for tree in self._trees)
        return patience.is_lost(elapsed, work * self._seconds / elapsed) if elapsed else False

    def _take_point(self) -> None:
        if (x := self._tracker.x) is not None and self._trees:
            for tree, signs in zip(self._trees, self._pieces.restricted(self._encoding.signs(x)), strict=True):
                tree.offer(signs)

    def _report(self) -> None:
        if self._is_infeasible():
            return
        encoding, tracker, points = self._encoding, self._tracker, [tree.point() for tree in self._trees]
        is_due = not self._is_repeatable or all(tree.is_finished() for tree in self._trees)
        if is_due and all(points) and points != self._points:
            self._points = points
            require(tracker.offer(encoding.point(self._pieces.glued(points))), "a point of the tree is not feasible")
        least = self._pieces.constant + sum(tree.bound() for tree in self._trees)
        rise = quotient(encoding.offset + encoding.factor * least, encoding.denominator)
        bound = self._bound = exact_total([self._program.constant, rise])
        require(tracker.value is None or isinstance(bound, float) or bound <= tracker.value, "a bound passes a point")
        tracker.raise_bound(bound)

    def _verdict(self, budget: Budget) -> Verdict:
        nodes = sum(tree.nodes() for tree in self._trees)
        note = f"{nodes:,} nodes" if nodes > len(self._trees) else "no branching"
        note = f"{len(self._trees)} pieces, {note}" if len(self._trees) > 1 else note
        if self._is_infeasible():
            require(self._tracker.x is None, "a program with a point was found infeasible")
            return Verdict(Status.INFEASIBLE, note=note)
        if not all(tree.is_finished() for tree in self._trees):
            if budget.is_spent():
                return Verdict(stopped=budget.stop_reason, note=note)
            return Verdict(stopped=StopReason.ITERATION_LIMIT, note=f"{note}, with no end in sight")
        if self._bound != self._tracker.value:
            require(self._encoding.is_rounded, "a finished tree leaves a gap")
            return Verdict(stopped=StopReason.PRECISION, note="its best points differ only beyond 120 bits")
        return Verdict(Status.OPTIMAL, note=note)


def _encoded(program: Canonical, centre: list[int], budget: Budget) -> tuple[core.Encoding, core.Pieces]:
    if program.has_atoms:
        raise Unfit("its objective is not quadratic")
    if not program.limits.is_bounded()[: program.n].all():
        raise Unfit("some variable has no lower or no upper bound")
    try:
        encoded = core.encode(program.body, program.quadratic, centre, budget)
    except core.Unencodable as failure:
        raise Unfit(str(failure)) from None
    if encoded is None:
        raise OutOfTime
    return encoded
