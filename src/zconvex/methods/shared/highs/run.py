"""One silent run of HiGHS that hears the time limit and Ctrl-C."""

import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from zconvex.runtime.budget import Budget, OutOfTime

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.2
_NOTHING: Floats = np.empty(0)


class Entries(NamedTuple):
    rows: Indices
    columns: Indices
    values: Floats


@dataclass(frozen=True)
class LinearModel:
    """Minimise costs · x within limits on x and on the rows."""

    costs: Floats
    lower: Floats
    upper: Floats
    entries: Entries
    row_lower: Floats
    row_upper: Floats
    is_whole: NDArray[np.bool_]


class Claim(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    NONE = auto()


class Answer(NamedTuple):
    claim: Claim
    x: Floats = _NOTHING
    bound: float = -math.inf
    reduced_costs: Floats = _NOTHING
    duals: Floats = _NOTHING
    """For an infeasible linear program solved without presolve, the multipliers that show it."""


def run(
    model: LinearModel,
    budget: Budget,
    *,
    start: Floats | None = None,
    on_point: Callable[[Floats], object] = lambda x: None,
    on_bound: Callable[[float], object] = lambda bound: None,
    **options: Any,
) -> Answer:
    """Raises `OutOfTime` once the budget is spent, after the points and the bound found so far were passed on.

    HiGHS has stretches in which it looks at no clock. So it runs in a thread, which is left to end by itself if late.
    """
    budget.check()
    job = _Job(model, start, {"time_limit": budget.remaining(), "random_seed": budget.seed % 2**31, **options})

    def pass_on() -> None:
        while job.points:
            on_point(job.points.popleft())
        if math.isfinite(job.bound):
            on_bound(job.bound)

    try:
        threading.Thread(target=job.run, name="zconvex-highs").start()
        while not job.done.wait(min(_POLL_SECONDS, budget.remaining())) and not budget.is_spent():
            pass_on()
    except KeyboardInterrupt:
        budget.interrupt()
    finally:
        job.cancelled = True
    finished = job.done.wait(_GRACE_SECONDS)
    pass_on()
    if job.failure is not None:
        raise job.failure
    if not finished or job.answer is None:
        raise OutOfTime
    return job.answer


class _Job:
    def __init__(self, model: LinearModel, start: Floats | None, options: dict[str, Any]) -> None:
        import highspy

        self._highspy = highspy
        self._model, self._start, self._options = model, start, options
        self.points: deque[Floats] = deque()
        self.bound = -math.inf
        self.cancelled = False
        self.done = threading.Event()
        self.answer: Answer | None = None
        self.failure: Exception | None = None

    def run(self) -> None:
        try:
            highs = self._highspy.Highs()
            if self._load(highs):
                highs.run()
                self.answer = self._read(highs)
            else:
                self.answer = Answer(Claim.NONE)
            highs.disableCallbacks()  # They hold the object in a cycle that the collector cannot see.
        except Exception as error:
            self.failure = error
        finally:
            self.done.set()

    def _load(self, highs: Any) -> bool:
        model, highspy = self._model, self._highspy
        for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **self._options}.items():
            highs.setOptionValue(name, value)
        n, m = len(model.costs), len(model.row_lower)
        rows, columns, values = model.entries
        order = np.argsort(columns, kind="stable")
        starts = np.searchsorted(columns[order], np.arange(n + 1))
        status = highs.passModel(
            *(n, m, len(values), int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(model.costs, model.lower, model.upper, model.row_lower, model.row_upper),
            *(starts.astype(np.int32), rows[order].astype(np.int32), values[order]),
            model.is_whole.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            return False
        if self._start is not None:
            highs.setSolution(n, np.arange(n, dtype=np.int32), self._start)
        if model.is_whole.any():
            highs.cbMipInterrupt.subscribe(self._on_node)
            highs.cbMipImprovingSolution.subscribe(self._on_point)
        else:
            highs.cbSimplexInterrupt.subscribe(self._on_iteration)
        return True

    def _on_iteration(self, event: Any) -> None:
        if self.cancelled:
            event.interrupt()

    def _on_node(self, event: Any) -> None:
        self.bound = event.data_out.mip_dual_bound
        self._on_iteration(event)

    def _on_point(self, event: Any) -> None:
        self.points.append(np.array(event.data_out.mip_solution))

    def _read(self, highs: Any) -> Answer | None:
        statuses, status = self._highspy.HighsModelStatus, highs.getModelStatus()
        if status in (statuses.kTimeLimit, statuses.kInterrupt):
            return None
        if status == statuses.kOptimal:
            solution, info = highs.getSolution(), highs.getInfo()
            x = np.array(solution.col_value)
            if not np.isfinite(x).all():
                return Answer(Claim.NONE)
            if self._model.is_whole.any():
                self.points.append(x)
                return Answer(Claim.OPTIMAL, x, min(info.mip_dual_bound, info.objective_function_value))
            reduced_costs, duals = np.array(solution.col_dual), np.array(solution.row_dual)
            return Answer(Claim.OPTIMAL, x, info.objective_function_value, reduced_costs, duals)
        if status == statuses.kInfeasible:
            has_ray = not self._model.is_whole.any() and self._options.get("presolve") == "off"
            return Answer(Claim.INFEASIBLE, duals=np.array(highs.getDualRay()[2]) if has_ray else _NOTHING)
        return Answer(
            Claim.UNBOUNDED if status in (statuses.kUnbounded, statuses.kUnboundedOrInfeasible) else Claim.NONE
        )
