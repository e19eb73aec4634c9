"""The paper's route: the assignment problem as a 0-1 program, made convex and solved by a test set."""

import numpy as np

from zconvex.errors import InputError
from zconvex.methods.assignment.instance import Instance
from zconvex.methods.assignment.solver import Solver
from zconvex.problem.problem import Problem
from zconvex.result.result import Result
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status
from zconvex.solver.solve import solve

LARGEST_SIZE = 12
"""Far beyond what can be listed. It keeps the n^4 costs from filling the memory before the time limit is heard."""


def solve_by_test_set(instance: Instance, solver: Solver, budget: Budget, convexify: str | None) -> Result:
    """Hands the point, and the bound that a proof gives, to `solver`."""
    n = instance.size
    result = solve(
        _as_program(instance),
        "test-set",
        start=np.eye(n, dtype=int)[solver.permutation].ravel(),
        time_limit=budget.remaining(),
        threads=budget.threads,
        convexify=convexify,
    )
    if result.x is not None:
        solver.offer(result.x.reshape(n, n).argmax(axis=1).tolist())
    if result.status == Status.OPTIMAL:
        solver.raise_bound(solver.value)
    return result


def _as_program(instance: Instance) -> Problem:
    """Variable n i + k says that facility i stands at location k. The objective leaves out constant and denominator."""
    n = instance.size
    if n > LARGEST_SIZE:
        raise InputError(f"the method test-set takes at most {LARGEST_SIZE} free facilities, not {n}")
    each, every = np.eye(n, dtype=int), np.ones(n, dtype=int)
    return Problem.quadratic(
        np.kron(instance.flow.astype(object), instance.distance.astype(object)),
        None if instance.linear is None else instance.linear.ravel(),
        A=np.vstack([np.kron(each, every), np.kron(every, each)]),
        b=[1] * (2 * n),
        lower=0,
        upper=1,
    )
