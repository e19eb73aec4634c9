"""The independent starts of a heuristic: how long each is, and where it runs.

What a start finds depends only on the seed, its number and its length. So under an iteration budget the result is the
same on any number of threads, and on an executor.
"""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from numbers import Integral
from typing import Any, NamedTuple, Protocol

from zconvex.errors import InputError
from zconvex.runtime.budget import Budget
from zconvex.runtime.executors import map_on, worker_count

Report = Callable[[list[int]], object]

_MOST_STARTS = 20_000
_MOST_REPORTING_SHARE = 0.1


class Batch(NamedTuple):
    """Consecutive starts, with their lengths in iterations. Reaching the cost `target` ends them."""

    first: int
    lengths: Sequence[int]
    target: float = -math.inf


class Found(NamedTuple):
    """The best point of some starts, in the heuristic's own floating-point terms."""

    violation: float = math.inf
    cost: float = math.inf
    point: Sequence[int] = ()
    iterations: int = 0
    """Of all those starts."""


class Heuristic(Protocol):
    """Must be picklable, to reach other processes."""

    def run(self, batch: Batch, budget: Budget, report: Report) -> Found: ...


def check_options(iterations: Any, executor: Any) -> None:
    if iterations is not None and not (isinstance(iterations, int | Integral) and 1 <= int(iterations) < 2**63):
        raise InputError(f"iterations must be a positive whole number below 2^63, not {iterations!r}")
    if executor is not None:
        worker_count(executor)


def start_lengths(unit: int, iterations: int | None) -> list[int]:
    """Start k takes (k + 1)^2 units: short starts answer early, and later ones use whatever time there is."""
    lengths: list[int] = []
    left = 2**62 if iterations is None else int(iterations)
    while left and len(lengths) < _MOST_STARTS:
        lengths.append(min(left, unit * (len(lengths) + 1) ** 2))
        left -= lengths[-1]
    return lengths


def run_starts(heuristic: Heuristic, batch: Batch, budget: Budget, executor: Any, report: Report) -> Found:
    """The best point, of the earliest start among equals. `report` hears of some feasible points on the way."""
    best, iterations = Found(), 0
    if not batch.lengths or budget.is_spent():
        return best
    if executor is None:
        return heuristic.run(batch, budget, _sparingly(report))
    starts = (Batch(number, [length], batch.target) for number, length in enumerate(batch.lengths, batch.first))
    try:
        with closing(map_on(executor, _run_start, heuristic, starts, budget)) as answers:
            for found in answers:
                iterations += found.iterations
                if found.point and (not best.point or found[:2] < best[:2]):
                    best = found
                    if not best.violation:
                        report(list(best.point))
                if not best.violation and best.cost <= batch.target:
                    break
    except KeyboardInterrupt:
        budget.interrupt()
    return best._replace(iterations=iterations)


def _sparingly(report: Report) -> Report:
    """Checking a point exactly can be slow, and holds up a thread."""
    due = 0.0

    def sparing(point: list[int]) -> None:
        nonlocal due
        began = time.monotonic()
        if began >= due:
            report(point)
            due = began + (time.monotonic() - began) / _MOST_REPORTING_SHARE

    return sparing


def _run_start(heuristic: Heuristic, start: Batch, budget: Budget) -> Found:
    return Found() if budget.is_spent() else heuristic.run(start, budget, lambda _: None)
