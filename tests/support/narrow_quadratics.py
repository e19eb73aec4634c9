"""Quadratic programs of up to 2^20 points, with all their values by NumPy, and large ones with a planted optimum."""

import math
from typing import NamedTuple

import numpy as np

import zconvex as zc

GRAPHS = ("dense", "sparse", "cut", "convex", "glued")
WEIGHTS = ("unit", "small", "spread", "two scales")
ROWS = ("none", "cardinality", "one of", "conflicts", "knapsacks", "equations")


class Quadratic(NamedTuple):
    """Minimise z'Qz + c'z with lower <= z <= upper and least <= Az <= most. Every value fits 64 bits."""

    Q: np.ndarray
    c: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    A: np.ndarray
    least: np.ndarray
    most: np.ndarray

    def problem(self):
        rows = {"A_ub": np.vstack([self.A, -self.A]), "b_ub": np.r_[self.most, -self.least]} if len(self.A) else {}
        return zc.Problem.quadratic(self.Q, self.c, lower=self.lower, upper=self.upper, **rows)

    def optimum(self):
        """None if it is infeasible."""
        values, both = np.zeros(1, dtype=np.int64), self.Q + self.Q.T
        for j in range(len(self.c)):
            field = self._form_on_box(both[j, :j]) + self.c[j]
            values = np.concatenate([values + z * (field + z * self.Q[j, j]) for z in self._range(j)])
        is_feasible = np.ones(len(values), dtype=bool)
        for row, least, most in zip(self.A, self.least, self.most, strict=True):
            activities = self._form_on_box(row)
            is_feasible &= (least <= activities) & (activities <= most)
        return int(values[is_feasible].min()) if is_feasible.any() else None

    def _range(self, j):
        return range(self.lower[j], self.upper[j] + 1)

    def _form_on_box(self, coefficients):
        values = np.zeros(1, dtype=np.int64)
        for j, coefficient in enumerate(coefficients):
            values = np.concatenate([values + z * coefficient for z in self._range(j)])
        return values


def random_quadratic(rng, graph, weights, rows, bits, is_binary=True):
    widths = []
    while math.prod(w + 1 for w in widths) < 2**bits / (1 if is_binary else 3):
        widths.append(1 if is_binary else int(rng.choice([1, 2, 2, 3, 4, 5])))
    n = len(widths)
    lower = np.zeros(n, dtype=np.int64) if is_binary else rng.integers(-2, 1, n)
    Q, c = _objective(rng, graph, lambda *shape: _weights(rng, weights, shape), n)
    return Quadratic(Q, c, lower, lower + widths, *_rows(rng, rows, lower + rng.integers(0, np.add(widths, 1))))


def _weights(rng, kind, shape):
    signs = rng.choice([-1, 1], shape)
    if kind == "spread":
        return signs * (10 ** (15 * rng.random(shape))).astype(np.int64)
    if kind == "two scales":
        return signs * np.where(rng.random(shape) < rng.choice([0.1, 0.5]), 10**15, rng.integers(1, 10, shape))
    return signs * (1 if kind == "unit" else rng.integers(1, 100, shape))


def _objective(rng, graph, draw, n):
    if graph == "convex":
        factors = rng.integers(-9, 10, (int(rng.integers(1, n + 1)), n))
        return factors.T @ factors + np.diag(abs(draw(n))), draw(n) - abs(draw(n)) - factors.sum(
            0
        ) @ factors.T @ factors // n
    Q = np.triu(draw(n, n) * (rng.random((n, n)) < (5 / n if graph == "sparse" else 0.8)), graph != "dense")
    if graph == "glued":  # Two dense graphs share one vertex.
        joint = int(rng.choice([2, n // 2]))
        Q[:joint, joint + 1 :] = 0
    return (2 * Q, -(Q + Q.T).sum(axis=0)) if graph in ("cut", "glued") else (Q, draw(n))


def _rows(rng, kind, point):
    """Most are built around a point. The others are often infeasible."""
    n, count = len(point), int(rng.integers(1, 4))
    A, below, above = np.zeros((0, n), dtype=np.int64), 0, 0
    if kind == "cardinality":
        A, below = np.ones((1, n), dtype=np.int64), rng.choice([0, 0, 2, 99])
    elif kind == "one of":
        A = (np.arange(n) // (count + 1) == np.arange(n // (count + 1))[:, None]).astype(np.int64)
        return A, np.full(len(A), rng.choice([0, 1, 1])), np.ones(len(A), dtype=np.int64)
    elif kind == "conflicts":
        A = np.array([rng.permutation([1, rng.choice([1, 1, -1])] + [0] * (n - 2)) for _ in range(4 * count)])
        return A, np.full(len(A), -99), (A.sum(axis=1) > 0).astype(np.int64)
    elif kind == "knapsacks":
        A, below = rng.integers(1, 10 ** int(rng.choice([1, 3, 15])), (count, n)), 10**17
    elif kind == "equations":
        A = rng.integers(-4, 5, (count, n)) * (rng.random((count, n)) < 0.6) * rng.choice([1, 1, 50], n)
    centre = A @ point + (rng.random() < 0.3) * rng.integers(-20, 21, len(A))
    return A, centre - below, centre + above


def planted_cut(rng, n, loops, length, heaviest=1):
    """Minimising the sum of w[i, j] x[i] x[j] over signs, as a problem on 0-1 variables, and its optimum.

    Each loop has equal weights and one edge that cannot be suited. One hidden point suits all others, in every loop.
    """
    hidden, weights, least = rng.choice([-1, 1], n), np.zeros((n, n), dtype=np.int64), 0
    for _ in range(loops):
        loop = (int(rng.integers(n)) + rng.choice(min(n, 4 * length), length, replace=False)) % n
        weight, after = int(heaviest ** rng.random()), np.roll(loop, 1)
        weights[loop, after] += -weight * hidden[loop] * hidden[after] * np.r_[-1, [1] * (length - 1)]
        least += weight * (2 - length)
    problem = zc.Problem.quadratic(4 * weights, -2 * (weights + weights.T).sum(axis=0), upper=1)
    return problem, least - int(weights.sum())
