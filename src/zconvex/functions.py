"""Functions of one integer t for a `Term`. All but a user's callable are evaluated in the C++ core.

A function is Z-convex if its differences f(t + 1) - f(t) never fall. Its minimum may lie anywhere, or nowhere.
"""

from zconvex.problem.function import Function
from zconvex.problem.functions import (
    absolute,
    branches,
    exp,
    exponential,
    huber,
    logistic,
    negative_log,
    piecewise_linear,
    power,
    reciprocal,
    square,
    xlogx,
)

__all__ = [
    "Function",
    "absolute",
    "branches",
    "exp",
    "exponential",
    "huber",
    "logistic",
    "negative_log",
    "piecewise_linear",
    "power",
    "reciprocal",
    "square",
    "xlogx",
]


def __dir__() -> list[str]:
    return __all__
