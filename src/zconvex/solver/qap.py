"""`zconvex.qap`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.inputs import has_fractional_floats
from zconvex.exact.rationals import Number, float_below, to_float
from zconvex.methods.assignment.instance import Instance, checked_permutation, checked_placements
from zconvex.methods.assignment.solver import Solver
from zconvex.methods.shared.starts import check_options
from zconvex.result.history import History
from zconvex.result.result import Result
from zconvex.result.text import facts
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Progress, Status, StopReason


@dataclass(frozen=True, eq=False, kw_only=True)
class QapResult(Result):
    permutation: NDArray[np.int64]
    """Facility i stands at location permutation[i]. `x` is the same array."""
    iterations: int
    """How many swaps the search made."""

    def _lines(self, most: int = 0) -> list[tuple[str, str]]:
        return [*facts(self), ("permutation", " ".join(map(str, self.permutation.tolist())))]


def qap(
    flow: Any,
    distance: Any,
    linear: Any = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int | None = 0,
    *,
    method: str = "auto",
    maximize: bool = False,
    fixed: Any = None,
    start: Any = None,
    iterations: int | None = None,
    convexify: str | None = None,
    executor: Any = None,
    progress: Callable[[Progress], object] | None = None,
) -> QapResult:
    """Finds a permutation p with a small sum of flow[i, j] * distance[p[i], p[j]] and of linear[i, p[i]].

    The result always has a bound, and is "optimal" only with an exact proof.

    method: "auto", or "test-set" for the exact route of the paper, with `convexify` as in `zconvex.solve`.
    maximize: look for the greatest sum instead.
    fixed: placements that must hold, as {facility: location} or as rows (facility, location).
    start: a permutation; the result is no worse.
    iterations: how many swaps the search makes in all. The default is to go on until `time_limit`, or without one to
        make min(20,000 n, 2e10 / n^2). Without a time limit, the result depends only on the data, this and the seed.
    executor: a `concurrent.futures.Executor` or a Dask client, to run the search's independent starts.
    progress: called with a `Progress` when the value or the bound improves. It may raise KeyboardInterrupt to stop.
    """
    budget = Budget(time_limit, threads, seed)
    history = History(budget, progress)
    check_options(iterations, executor)
    if method not in ("auto", "test-set"):
        raise InputError(f"method must be 'auto' or 'test-set', not {method!r}")
    if convexify is not None and method != "test-set":
        raise InputError("convexify is of use only to the method test-set")
    if not isinstance(maximize, bool | np.bool_):
        raise InputError(f"maximize must be True or False, not {maximize!r}")
    whole = Instance.checked(flow, distance, linear)
    placements = checked_placements(fixed, whole.size, "fixed")
    instance, facilities, locations = (-whole if maximize else whole).given(placements)
    sign = -1 if maximize else 1

    def record(solver: Solver) -> None:
        history.record(sign * solver.value, None if solver.bound is None else sign * solver.bound)

    solver = Solver(instance, None if start is None else _free_part(start, whole.size, placements), budget, record)
    proof, explanation = "branching", "a population under tabu search, with Gilmore-Lawler bounds"
    if method == "test-set" and instance.size:
        from zconvex.solver.qap_as_program import solve_by_test_set

        listed = solve_by_test_set(instance, solver, budget, convexify)
        proof, explanation, stopped = listed.proof or proof, listed.explanation, listed.stopped
        solver.find_bound()
    else:
        try:
            stopped = solver.run(iterations, executor)
        except KeyboardInterrupt:
            if solver.bound is None:
                raise
            stopped = StopReason.INTERRUPTED
    assert solver.bound is not None

    permutation = np.empty(whole.size, dtype=np.int64)
    permutation[list(placements)] = list(placements.values())
    permutation[facilities] = [locations[index] for index in solver.permutation]
    objective: Number = solver.value
    bound: Number = solver.bound
    if has_fractional_floats(*(matrix for matrix in (flow, distance, linear) if matrix is not None)):
        objective = to_float(solver.value)
        bound = objective if solver.is_proved else float_below(solver.bound)
    return QapResult(
        status=Status.OPTIMAL if solver.is_proved else Status.FEASIBLE,
        x=permutation,
        permutation=permutation,
        iterations=solver.iterations,
        objective=sign * objective + 0,
        bound=sign * bound + 0,
        proof=proof if solver.is_proved else None,
        method="search" if method == "auto" else method,
        seconds=budget.elapsed(),
        stopped=stopped,
        explanation=explanation,
        history=history.entries,
    )


def _free_part(start: Any, size: int, placements: dict[int, int]) -> list[int]:
    """A user's start, as a permutation of the problem that the fixed placements leave."""
    permutation = checked_permutation(start, size, "start")
    for facility, location in placements.items():
        if permutation[facility] != location:
            raise InputError(
                f"start puts facility {facility} at {permutation[facility]}, but it is fixed at {location}"
            )
    free = [location for facility, location in enumerate(permutation) if facility not in placements]
    return list(np.argsort(np.argsort(free)).tolist())
