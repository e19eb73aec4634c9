"""The quadratic assignment problem by its definition, in plain Python."""

import itertools
from fractions import Fraction

import numpy as np


def exact(matrix):
    return [[Fraction(x) if isinstance(x, float) else x for x in row] for row in np.asarray(matrix).tolist()]


def cost(p, flow, distance, linear=None):
    n = len(p)
    pairs = sum(flow[i][j] * distance[p[i]][p[j]] for i in range(n) for j in range(n))
    return pairs + (0 if linear is None else sum(linear[i][p[i]] for i in range(n)))


def all_costs(flow, distance, linear=None):
    matrices = [None if matrix is None else exact(matrix) for matrix in (flow, distance, linear)]
    return {p: cost(p, *matrices) for p in itertools.permutations(range(len(flow)))}


def random_instance(seed, n):
    """Symmetric or not, dense or not, with or without twins, diagonals, negative entries and linear costs."""
    rng = np.random.default_rng(seed)

    def matrix():
        entries = rng.integers(rng.choice([0, 0, -9, 3]), 10, (n, n)) * (rng.random((n, n)) < rng.choice([0.2, 1, 1]))
        if rng.random() < 0.5:
            entries = entries + entries.T
        if rng.random() < 0.3:
            kinds = rng.integers(0, max(1, 2 * n // 3), n)
            entries = entries[np.ix_(kinds, kinds)]
        if rng.random() < 0.5:
            np.fill_diagonal(entries, 0)
        return entries

    return matrix(), matrix(), rng.integers(-40, 40, (n, n)) if rng.random() < 0.4 else None


def dense_instance(n, seed=0):
    rng = np.random.default_rng(seed)
    flow, distance = np.triu(rng.integers(0, 100, (2, n, n)), 1)
    return flow + flow.T, distance + distance.T
