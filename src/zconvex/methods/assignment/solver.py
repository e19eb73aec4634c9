"""The course of a solve: bound, search, and branch where that has a chance."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from zconvex._core import assignment as core
from zconvex.exact.rationals import Rational
from zconvex.methods.assignment.instance import Instance
from zconvex.methods.assignment.reduction import Costs, Reduction
from zconvex.methods.assignment.relaxation import relaxed_permutation
from zconvex.methods.shared.starts import Batch, Found, Report, run_starts, start_lengths
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import StopReason

_HOPEFUL_LOG_ARRANGEMENTS = math.lgamma(25 + 1) + 1e-6
_LARGEST_BRANCHED_SIZE = 64
_LARGEST_QUICK_SIZE = 128
_EARLY_STARTS = 2
# In the units of cpp/methods/assignment/branching.hpp, of which a thread does some 2e8 a second.
_EARLY_WORK = 1e7
_DEFAULT_WORK = 2e9


def default_iterations(size: int) -> int:
    return min(20_000 * size, 2 * 10**10 // size**2)


class _TabuSearch(NamedTuple):
    costs: Costs
    start: Sequence[int]

    def run(self, batch: Batch, budget: Budget, report: Report) -> Found:
        return Found(*core.search(self.costs, self.start, batch, budget, report))


class Solver:
    """Minimises an instance's cost. `permutation`, `value` and `bound` are valid whenever `on_change` is called."""

    def __init__(
        self, instance: Instance, start: Sequence[int] | None, budget: Budget, on_change: Callable[["Solver"], None]
    ) -> None:
        self._instance, self._budget, self._on_change = instance, budget, on_change
        self.permutation = list(range(instance.size) if start is None else start)
        self.value = instance.cost(self.permutation)
        self.bound: Rational | None = None
        self.iterations = 0

    @cached_property
    def _working(self) -> tuple[Instance, Rational]:
        """The instance that the core sees, and its error. Long numbers by the million would outlast any time limit."""
        return self._instance.coarsened() if self._instance.size > _LARGEST_QUICK_SIZE else (self._instance, 0)

    @cached_property
    def _reduction(self) -> Reduction:
        return Reduction(self._working[0])

    @property
    def is_proved(self) -> bool:
        return self.bound == self.value

    def run(self, iterations: int | None, executor: Any) -> StopReason:
        budget, n = self._budget, self._instance.size
        self.find_bound()
        if self.is_proved:
            return StopReason.FINISHED
        costs = self._reduction.costs
        if budget.is_spent() or not any(costs.facility_twin):
            return budget.stop_reason if budget.is_spent() else StopReason.PRECISION
        timed = math.isfinite(budget.remaining())
        hopeful = n <= _LARGEST_BRANCHED_SIZE and costs.log_arrangements() <= _HOPEFUL_LOG_ARRANGEMENTS
        if iterations is None and (hopeful or not timed):
            iterations = default_iterations(n) * (10 if timed and n > 16 else 1)
        lengths = start_lengths(100 * n, iterations)
        rounded = costs.rounded()
        if not hopeful and (point := relaxed_permutation(rounded, budget.part(0.6 * budget.remaining()))):
            self.offer(self._reduction.from_core(point))
        tabu = _TabuSearch(rounded, self._reduction.to_core(self.permutation))
        early = _EARLY_STARTS if n <= _LARGEST_BRANCHED_SIZE else 0
        if early:
            self._search(tabu, 0, lengths[:early], budget, None)
            self._branch(self._reduction, _EARLY_WORK, budget.part(0.1 * budget.remaining()))
        self._search(
            tabu, early, lengths[early:], budget.part(0.5 * budget.remaining()) if hopeful else budget, executor
        )
        if hopeful:
            self._branch(self._reduction, math.inf if timed else _DEFAULT_WORK, budget)
        if self.is_proved:
            return StopReason.FINISHED
        return budget.stop_reason if budget.is_spent() else StopReason.ITERATION_LIMIT

    def find_bound(self) -> None:
        if self.is_proved:
            return
        if self._instance.size < 2:
            self.raise_bound(self.value)
            return
        budget = self._budget.part(0.3 * self._budget.remaining())
        self._branch(self._reduction, 0, budget)
        # The bound of the symmetrised problem is nearly always the better, but not by any theorem.
        if (
            self._reduction.symmetrised
            and not self.is_proved
            and not (budget.is_spent() and self._instance.size > _LARGEST_QUICK_SIZE)
        ):
            self._branch(Reduction(self._working[0], symmetrise=False), 0, budget)

    def _search(self, tabu: _TabuSearch, first: int, lengths: list[int], budget: Budget, executor: Any) -> None:
        if self.is_proved or budget.is_spent():
            return
        assert self.bound is not None
        reduction = self._reduction
        target = float(reduction.core_cost(self.bound)) if reduction.costs.is_exact_in_floats() else -math.inf

        def offer(point: Sequence[int]) -> None:
            self.offer(reduction.from_core(point))

        before = self.value
        found = run_starts(tabu, Batch(first, lengths, target), budget, executor, offer)
        self.iterations += found.iterations
        if found.point:
            # Which of several equally good points was reported first is chance; the final one is not.
            self.offer(reduction.from_core(found.point), on_tie=self.value < before)

    def _branch(self, reduction: Reduction, most_work: float, budget: Budget) -> None:
        if self.is_proved or (most_work and budget.is_spent()):
            return
        point, bound = core.branch(reduction.costs, reduction.to_core(self.permutation), most_work, budget)
        self.offer(reduction.from_core(point))
        self.raise_bound(reduction.value(bound) - self._working[1])

    def offer(self, permutation: list[int], *, on_tie: bool = False) -> None:
        if permutation == self.permutation:
            return
        value = self._instance.cost(permutation)
        if value < self.value or (on_tie and value == self.value):
            self.permutation, self.value = permutation, value
            self._on_change(self)

    def raise_bound(self, bound: Rational) -> None:
        if self.bound is None or bound > self.bound:
            self.bound = bound
            self._on_change(self)
