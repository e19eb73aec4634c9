"""The method "auto"."""

from concurrent.futures import Executor

from zconvex.budget import Budget
from zconvex.solver import listed
from zconvex.solver.canonical import Canonical
from zconvex.solver.method import Tracker, Verdict


def solve(
    program: Canonical,
    budget: Budget,
    tracker: Tracker,
    *,
    iterations: int | None = None,
    convexify: str | None = None,
    executor: Executor | None = None,
) -> Verdict:
    return listed.solve(program, budget, tracker, convexify=convexify)._replace(method="test-set")
