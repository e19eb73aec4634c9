"""Rays along which the objective falls for ever. HiGHS proposes them, and exact arithmetic judges them."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from zconvex._core.values import Tail, far_slope
from zconvex.exact.rationals import Rational, quotient, to_float
from zconvex.methods.milp.segments import Layout, Segment
from zconvex.methods.shared.contract import Verdict
from zconvex.methods.shared.highs.certificates import exact_candidates
from zconvex.methods.shared.highs.constraints import Exact, FloatConstraints
from zconvex.methods.shared.highs.run import Claim, run
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason

_DISCOUNTS = (1e-3, 1e-6)
_RANGE_OF_COSTS = 1e6


class _FarWay(NamedTuple):
    slope: Rational
    is_curved: bool
    """The slope is approached from below and never reached."""


def find_ray(constraints: FloatConstraints, tilt: Exact, budget: Budget) -> Verdict | None:
    """The verdict on a feasible program that has such a ray. What a callable does far out is not known."""
    program, n = constraints.program, constraints.n
    if all(x.lower is not None and x.upper is not None for x in program.variables):
        return None
    ways = _far_ways(constraints, budget)
    shifts = np.concatenate([constraints.combined(tilt), -tilt])
    segments = [
        Segment(i, sign, 0, math.inf, to_float((way.slope + sign * shifts[i]) * constraints.units[i]))
        for (i, sign), way in ways.items()
    ]
    gain = max((-segment.slope for segment in segments), default=0.0)
    is_curved = np.array([way.is_curved for way in ways.values()], dtype=bool)
    if not any(i < n for i, _ in ways) or not math.isfinite(gain) or (gain <= 0 and not is_curved.any()):
        return None
    count = len(program.coordinates)
    layout = Layout(constraints, np.zeros(count), segments, np.zeros(count - n))
    lower, upper = np.zeros(count), np.zeros(count)
    for i, sign in ways:
        (upper if sign > 0 else lower)[i] = sign * (1 if i < n else math.inf)
    scale = gain if gain > 0 else min((segment.slope for segment in segments if segment.slope), default=1.0)
    for discount in (0, *_DISCOUNTS) if is_curved.any() else (0,):
        costs = np.minimum(layout.costs, scale * _RANGE_OF_COSTS) / scale
        costs[len(layout.coordinates) :] -= discount * is_curved
        answer = run(layout.model(costs, lower, upper, integral=False), budget)
        if answer.claim == Claim.OPTIMAL and answer.bound < 0:
            for ray in exact_candidates(answer.x[:n], [1] * n, (dict(row.form) for row in program.rows)):
                if verdict := _judged(constraints, ways, ray):
                    return verdict
    return None


def _far_ways(constraints: FloatConstraints, budget: Budget) -> dict[tuple[int, int], _FarWay]:
    """By coordinate and direction, where that is open for ever at a finite slope."""
    ways = {}
    for index, x in enumerate(constraints.program.coordinates):
        budget.check()
        for sign, end in ((-1, x.lower), (1, x.upper)):
            if end is None:
                tail, numerator, denominator = far_slope(x.cost, sign)
                if tail in (Tail.AFFINE, Tail.CURVED):
                    ways[index, sign] = _FarWay(quotient(numerator, denominator), tail == Tail.CURVED)
    return ways


def _judged(constraints: FloatConstraints, ways: Mapping[tuple[int, int], _FarWay], ray: list[int]) -> Verdict | None:
    moves = {(index, 1 if move > 0 else -1): abs(move) for index, move in enumerate(constraints.at(ray)) if move}
    if not moves.keys() <= ways.keys():
        return None
    slope = sum(ways[way].slope * length for way, length in moves.items())
    divisor = math.gcd(*ray) or 1
    shortest = [entry // divisor for entry in ray]
    if slope < 0:
        return Verdict(Status.UNBOUNDED, ray=shortest)
    if slope == 0 and any(ways[way].is_curved for way in moves):
        return Verdict(stopped=StopReason.NO_MINIMUM, ray=shortest)
    return None
