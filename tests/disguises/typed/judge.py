"""Holds an answer against a grid of points. Nothing here passes through zconvex's reading of a model."""

import itertools
import math
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import zconvex

TIME_LIMIT = 5
UNITS = 10.0 ** np.arange(-7, 9)
_TOLERANCE = 1e-5


class Refused(Exception):
    """By zconvex, with a message."""


class NotAModel(Exception):
    """The library itself does not take what was drawn."""


class Evaluation(NamedTuple):
    objective: float
    """As one to minimise. It is NaN outside the domain."""
    violation: float


class Answer(NamedTuple):
    status: str
    point: Sequence[float] | None = None
    objective: float | None = None
    bound: float | None = None


class Typed(NamedTuple):
    text: str
    grid: Sequence[Sequence[float]]
    """For each variable: all values of an integer, and a few of a continuous one."""
    evaluate: Callable[[Sequence[float]], Evaluation]
    solve: Callable[[], Answer]


def has_passed_through_zconvex(error):
    package = str(Path(zconvex.__file__).parent)
    return any(frame.filename.startswith(package) for frame in traceback.extract_tb(error.__traceback__))


def small_numbers(rng, *size):
    return rng.integers(-3, 4, size) * rng.choice([1, 1, 0.5, 0.1]).item()


def limit_near(rng, value):
    """Near a value, and with digits that no point of a grid will meet exactly."""
    return np.round(value, 1) + rng.choice([-0.3, 0.1, 0.1, 0.6, 2]) + 0.00317


def _with_bounds(model, point):
    """The ends of the grid are the variables' bounds."""
    objective, violation = model.evaluate(point)
    misses = [max(ends[0] - value, value - ends[-1]) for value, ends in zip(point, model.grid, strict=True)]
    return Evaluation(objective, float(np.max([violation, *misses])))


def _near(model, point):
    """A continuous variable may stand a rounding outside a domain, or on its edge, as w = 0 does for w log w."""
    moves = [0, *(sign * 1e-9 * row for row in np.eye(len(point)) for sign in (1, -1))]
    found = (_with_bounds(model, (np.array(point) + move).tolist()) for move in moves)
    return next((x for x in found if math.isfinite(x.objective + x.violation)), Evaluation(math.nan, math.nan))


def fault_in(model, answer):
    """None if the answer is right. On the integers alone the grid is every point, and otherwise it gives a limit."""
    with np.errstate(all="ignore"):
        found = [model.evaluate(point) for point in itertools.product(*model.grid)]
        own = None if answer.point is None else _near(model, answer.point)
    best = min((x.objective for x in found if x.violation <= 1e-9 and math.isfinite(x.objective)), default=math.inf)
    if answer.status == "unbounded" or (answer.status == "infeasible" and best < math.inf):
        return f"{answer.status}, where the grid has {best}"
    if answer.bound is not None and answer.bound > best + _TOLERANCE * (1 + abs(best)):
        return f"the bound {answer.bound} is above {best}"
    if own is None:
        return "optimal with no point" if answer.status == "optimal" else None
    if not (own.violation <= _TOLERANCE and math.isfinite(own.objective)):
        return f"the point {answer.point} is not feasible: {own}"
    allowed = _TOLERANCE * (1 + abs(own.objective))
    if own.objective > answer.objective + allowed or (
        answer.bound is not None and own.objective < answer.bound - allowed
    ):
        return f"the point {answer.point} has the value {own.objective}, against {answer}"
    if answer.status == "optimal" and own.objective > best + allowed:
        return f"optimal at {own.objective}, where the grid has {best}"
    return None
