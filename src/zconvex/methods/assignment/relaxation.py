"""A first permutation from the relaxation to doubly stochastic matrices, by the Frank-Wolfe method.

It sees the structure of the whole, which swaps do not: it matches large graphs that are nearly the same.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex._core import assignment as core
from zconvex.methods.assignment.reduction import Costs
from zconvex.runtime.budget import Budget

_MOST_STEPS = 30
_SHORTEST_STEP = 0.01
_BITS = 20
"""Sums of products of such integers are exact in floats, so the result does not depend on the BLAS or its threads."""

Floats = NDArray[Any]


def relaxed_permutation(costs: Costs, budget: Budget) -> list[int] | None:
    """The cheapest of the vertices that the steps head for and the one nearest to where they end."""
    n = len(costs.flow)
    (flow, flow_unit), (distance, distance_unit) = _short(costs.flow), _short(costs.distance)
    linear = np.zeros((n, n)) if costs.linear is None else costs.linear / (flow_unit * distance_unit)
    sides = [(flow, distance)] if costs.symmetric else [(flow, distance), (flow.T, distance.T)]
    # At a matrix P the cost is <P, linear + pull / 2>, and its gradient is linear + pull.
    position = np.full((n, n), 1 / n)
    pull = sum(np.outer(left.sum(axis=1), right.sum(axis=1)) for left, right in sides) / n
    everyone = np.arange(n)
    best: tuple[float, list[int] | None] = math.inf, None
    is_last = False
    for step in range(_MOST_STEPS + 1):
        began = budget.elapsed()
        vertex = core.assign(_words(-position if is_last else linear + pull), budget)
        if not vertex:
            break
        vertex_pull = sum(left @ right[:, vertex].T for left, right in sides)
        best = min(best, (float((linear + vertex_pull / 2)[everyone, vertex].sum()), vertex), key=lambda pair: pair[0])
        if is_last:
            break
        direction = -position
        direction[everyone, vertex] += 1
        slope, bend = (direction * (linear + pull)).sum(), (direction * (vertex_pull - pull)).sum()
        length = min(1, max(0, -slope / bend)) if bend > 0 else 1
        position += length * direction
        pull += length * (vertex_pull - pull)
        is_short = length * length * (direction * direction).sum() < n * _SHORTEST_STEP**2
        is_last = is_short or step + 1 == _MOST_STEPS or budget.remaining() < 2 * (budget.elapsed() - began)
    return best[1]


def _short(matrix: Floats) -> tuple[Floats, float]:
    unit = max(1.0, float(matrix.max()) / 2**_BITS)
    return np.rint(matrix / unit), unit


def _words(matrix: Floats) -> NDArray[np.int64]:
    return np.ascontiguousarray(matrix * (2**45 / (np.abs(matrix).max() or 1)), dtype=np.int64)
