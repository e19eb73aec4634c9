"""The instances of convex.py, as plain data that each solver builds its own model from."""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np


@dataclass
class Instance:
    """Minimise constant + linear · x + the products + the terms. A form is a dict from variable to coefficient."""

    lower: list
    upper: list
    linear: list
    rows: list = field(default_factory=list)
    """(form, least, most), with None for no limit."""
    terms: list = field(default_factory=list)
    """(weight, form, offset, exponent), for weight * |form · x + offset| ** exponent. The exponent may be -1."""
    products: dict = field(default_factory=dict)
    constant: int = 0
    file: str | None = None
    names: list | None = None

    def value(self, x):
        """Exact, or None if x is not feasible."""
        limited = [*zip(x, self.lower, self.upper, strict=True), *((at(form, x), *ends) for form, *ends in self.rows)]
        if any((least is not None and t < least) or (most is not None and t > most) for t, least, most in limited):
            return None
        return (
            self.constant
            + at(dict(enumerate(self.linear)), x)
            + sum(coefficient * x[i] * x[j] for (i, j), coefficient in self.products.items())
            + sum(weight * Fraction(abs(at(form, x) + offset)) ** power for weight, form, offset, power in self.terms)
        )


def at(form, x):
    return sum(coefficient * x[j] for j, coefficient in form.items())


def form_of(row):
    return {j: entry for j, entry in enumerate(row.tolist()) if entry}


def least_squares(n):
    """The files do not give their matrix away, so these are drawn afresh at the same sizes."""
    rng = np.random.default_rng(n)
    matrix = rng.integers(-20, 21, (n + 10, n))
    targets = np.rint(matrix @ rng.uniform(-10, 10, n) + rng.normal(0, 5, n + 10)).astype(int).tolist()
    terms = [(1, form_of(row), -target, 2) for row, target in zip(matrix, targets, strict=True)]
    return Instance([-100] * n, [100] * n, [0] * n, terms=terms)


def transport(size):
    """The nearest table with given margins."""
    rng = np.random.default_rng(size)
    n, table = size * size, rng.integers(0, 1000, (size, size))
    cells = np.arange(n).reshape(size, size)
    lines = zip([*cells.tolist(), *cells.T.tolist()], [*table.sum(1).tolist(), *table.sum(0).tolist()], strict=True)
    targets, weights = rng.integers(0, 1000, n).tolist(), rng.integers(1, 10, n).tolist()
    terms = [(weights[j], {j: 1}, -targets[j], 2) for j in range(n)]
    return Instance([0] * n, [1000 * size] * n, [0] * n, [(dict.fromkeys(line, 1), s, s) for line, s in lines], terms)


def congestion(side):
    """Traffic on a grid of two-way streets, each with a linear and a quartic cost."""
    rng = np.random.default_rng(side)
    nodes = np.arange(side * side).reshape(side, side)
    streets = [(a, b) for grid in (nodes, nodes.T) for a, b in zip(grid[:-1].flat, grid[1:].flat, strict=True)]
    arcs = streets + [(b, a) for a, b in streets]
    forms = [{} for _ in nodes.flat]
    for j, (tail, head) in enumerate(arcs):
        forms[tail][j], forms[head][j] = 1, -1
    supplies = rng.integers(0, 30, side * side)
    rows = [(form, s, s) for form, s in zip(forms, (supplies - rng.permutation(supplies)).tolist(), strict=True)]
    terms = [(weight, {j: 1}, 0, 4) for j, weight in enumerate(rng.integers(1, 6, len(arcs)).tolist())]
    return Instance([0] * len(arcs), [60] * len(arcs), rng.integers(10, 100, len(arcs)).tolist(), rows, terms)


def sampling(n):
    """Neyman's allocation of a sample to strata, under a cap for each region of ten strata."""
    rng = np.random.default_rng(n)
    regions = [(dict.fromkeys(range(first, first + 10), 1), None, 330) for first in range(0, n, 10)]
    terms = [(spread**2, {j: 1}, 0, -1) for j, spread in enumerate(rng.integers(10, 300, n).tolist())]
    return Instance([1] * n, [200] * n, [0] * n, [(dict.fromkeys(range(n), 1), 30 * n, 30 * n), *regions], terms)


def cubic_knapsack(n):
    """Cubic penalties for missed targets, under three dense capacities. It is no network."""
    rng = np.random.default_rng(n)
    targets, usage = rng.integers(10, 50, n), rng.integers(1, 20, (3, n))
    rows = [(form_of(row), None, int(0.7 * row @ targets)) for row in usage]
    terms = [(int(rng.integers(1, 10)), {j: 1}, -target, 3) for j, target in enumerate(targets.tolist())]
    return Instance([0] * n, [50] * n, [0] * n, rows, terms)


def absolute_deviations(n):
    """Regression with integer coefficients in the 1-norm. It is a linear program to the peers."""
    instance = least_squares(n)
    instance.terms = [(weight, form, offset, 1) for weight, form, offset, _ in instance.terms]
    return instance


NOT_QUADRATIC = {
    "congestion-6": (congestion, 6),
    "congestion-20": (congestion, 20),
    "sampling-50": (sampling, 50),
    "sampling-500": (sampling, 500),
    "cubic-knapsack-20": (cubic_knapsack, 20),
    "cubic-knapsack-40": (cubic_knapsack, 40),
    "cubic-knapsack-100": (cubic_knapsack, 100),
    "deviations-8": (absolute_deviations, 8),
    "deviations-14": (absolute_deviations, 14),
}
