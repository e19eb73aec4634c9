"""Small random programs over every kind of function."""

import math
from fractions import Fraction

from brute_force import Program, Summand, dot

from zconvex import functions


def _lopsided(t):
    return 3 * t * t if t < 0 else Fraction(t * (t + 1), 2)


def _softplus(t):
    return max(t, 0) + math.log1p(math.exp(-abs(t)))


# Each function beside its definition.
FUNCTIONS = {
    "square": (functions.square, lambda t: t * t),
    "absolute": (functions.absolute, abs),
    "cube": (functions.power(3), lambda t: abs(t) ** 3),
    "real power": (functions.power(1.5), lambda t: abs(t) ** 1.5),
    "exp": (functions.exponential(Fraction(1, 4)), lambda t: math.exp(t / 4)),
    "decay": (functions.exponential(Fraction(-1, 3)), lambda t: math.exp(-t / 3)),
    "piecewise": (
        functions.piecewise_linear([(-2, 5), (0, 1), (3, 1), (4, 4)]),
        lambda t: max(1 - 2 * t, 1, 3 * t - 8),
    ),
    "xlogx": (functions.xlogx, lambda t: None if t < 0 else t * math.log(t) if t else 0),
    "reciprocal": (functions.reciprocal, lambda t: Fraction(1, t) if t > 0 else None),
    "negative log": (functions.negative_log, lambda t: -math.log(t) if t > 0 else None),
    "logistic": (functions.logistic, lambda t: max(t, 0) + math.log1p(math.exp(-abs(t)))),
    "huber": (functions.huber(Fraction(3, 2)), lambda t: t * t if abs(t) < 2 else 3 * abs(t) - Fraction(9, 4)),
    "branches": (functions.branches(functions.absolute, 2 * functions.square), lambda t: -t if t <= 0 else 2 * t * t),
    "exact callable": (_lopsided, _lopsided),
    "rounded callable": (_softplus, _softplus),
}
RATIONAL_KINDS = ["square", "absolute", "cube", "piecewise", "reciprocal", "huber", "branches", "exact callable"]


def random_program(rng, kinds=tuple(FUNCTIONS), most_variables=4, most_terms=3, widest=4):
    """A bounded program, infeasible about one time in four."""
    n = rng.randint(1, most_variables)
    lower = [rng.randint(-3, 1) for _ in range(n)]
    upper = [least + rng.randint(0 if rng.random() < 0.1 else 1, widest) for least in lower]
    inside = [rng.randint(least, most) for least, most in zip(lower, upper, strict=True)]

    def vector(size):
        return [rng.randint(-size, size) for _ in range(n)]

    A = [vector(3) for _ in range(rng.choice([0, 0, 1, 1, 2]))]
    A_ub = [vector(3) for _ in range(rng.choice([0, 0, 1, 2]))]
    summands = [
        Summand(*FUNCTIONS[rng.choice(kinds)], vector(2), rng.randint(-2, 4), rng.choice([1, 2, 7, Fraction(1, 3)]))
        for _ in range(rng.randint(0, most_terms))
    ]
    return Program(
        lower,
        upper,
        [rng.choice([1, 1, Fraction(1, 10)]) * c for c in vector(6)],
        A,
        [dot(row, inside) + (rng.random() < 0.25) for row in A],
        A_ub,
        [dot(row, inside) + rng.randint(-1, 3) for row in A_ub],
        summands,
    )


def random_semidefinite(rng, n):
    """Often singular."""
    factors = [[rng.randint(-2, 2) for _ in range(n)] for _ in range(rng.randint(1, n))]
    diagonal = [rng.choice([0, 0, 1, 3]) for _ in range(n)]
    return [[sum(f[i] * f[j] for f in factors) + (i == j) * diagonal[i] for j in range(n)] for i in range(n)]
