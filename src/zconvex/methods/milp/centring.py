"""Linear programs in a box that follows the continuous optimum and shrinks onto it, however far off it is."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from zconvex.exact.rationals import Rational, simplified
from zconvex.methods.milp.auxiliary import Auxiliary, Frame
from zconvex.methods.milp.secants import Overflow, Secants
from zconvex.methods.shared.contract import Tracker
from zconvex.methods.shared.highs.constraints import Exact, FloatConstraints, moved
from zconvex.methods.shared.highs.run import Claim, Floats, run
from zconvex.runtime.budget import Budget

_FIRST_REACH = 64
_LEAST_REACH = 4
_FARTHEST_REACH = 2**256
_WIDEST_BOX = 4096
_RUNGS = 4
_MOST_ROUNDS = 400
_MOST_POLISHING_ROUNDS = 4
_SMALL_GAIN = 1e4
_RANGE_OF_COSTS = 1e6


class Centred(NamedTuple):
    frame: Frame
    is_endless: bool = False
    """The objective was still falling as far out as it was followed."""


def frame_at(constraints: FloatConstraints, z: list[int]) -> Frame:
    """With the tilt that moves the rows' linear costs to the variables."""
    tilt = [row.cost.slope if row.cost.is_linear else 0 for row in constraints.program.rows]
    return Frame(constraints.at(z), np.array(tilt, dtype=object))


def centred(
    constraints: FloatConstraints, curves: Mapping[int, Secants], frame: Frame, budget: Budget, tracker: Tracker
) -> Centred:
    """Nothing rests on its accuracy: any centre and any tilt give a valid model."""
    n, reach, polished, previous = constraints.n, _FIRST_REACH, 0, frame
    for _ in range(_MOST_ROUNDS):
        step = max(1, reach // _WIDEST_BOX)
        try:
            auxiliary = Auxiliary(constraints, curves, frame, partial(_ladder, reach), budget, step)
            wanted = auxiliary.resolution(tracker).wanted
        except Overflow:
            return Centred(previous)
        scale = max(auxiliary.gain, _SMALL_GAIN * wanted)
        if not math.isfinite(scale * _RANGE_OF_COSTS):
            break
        if polished and (auxiliary.gain <= _SMALL_GAIN * wanted or polished > _MOST_POLISHING_ROUNDS):
            break
        lower, upper = constraints.limits(frame.centre, step)
        side = reach / step
        below, above = lower[:n] < -side, upper[:n] > side
        lower[:n][below], upper[:n][above] = -side, side
        costs = auxiliary.costs(scale, scale * _RANGE_OF_COSTS)
        answer = run(auxiliary.layout.model(costs, lower, upper, integral=False), budget)
        if answer.claim != Claim.OPTIMAL:
            break
        centre = constraints.clamped(moved(frame.centre, auxiliary.layout.moves(answer.x), constraints.units * step))
        change = _rounded_duals(constraints, -answer.duals[: len(frame.tilt)] * scale, wanted)
        previous, frame = frame, Frame(centre, frame.tilt + change)

        pressure = answer.reduced_costs[:n]
        if np.any(below & (pressure > 1e-7)) or np.any(above & (pressure < -1e-7)):
            reach *= 16
            if reach > _FARTHEST_REACH * (1 + int(np.abs(np.array(tracker.x, dtype=object)).max())):
                return Centred(frame, is_endless=True)
        elif reach > (_LEAST_REACH if curves else _WIDEST_BOX):
            move = int(np.abs(answer.x[:n]).max()) * step
            reach = max(_LEAST_REACH, min(reach // 4, max(reach // 16, 2 * move)))
        else:
            polished += 1
    tracker.offer(frame.centre[:n].tolist())
    return Centred(frame)


def _ladder(reach: int, largest: int) -> list[int]:
    """In a very wide box the rungs go all the way down, or a steep cost would be traded for any gain in a flat one."""
    top = reach * largest
    lower_rungs = range(_RUNGS + 3, top.bit_length(), 3) if reach > _WIDEST_BOX**2 else ()
    return [top >> rung for rung in (*range(_RUNGS + 1), *lower_rungs)]


def _rounded_duals(constraints: FloatConstraints, duals: Floats, wanted: float) -> Exact:
    """No finer than is of use, so that whole data keep whole slopes."""

    def rounded(dual: float, unit: int, largest: int) -> Rational:
        if not dual:
            return 0
        grid = Fraction(2) ** (math.frexp(wanted)[1] + 2 - largest.bit_length())
        return simplified(round(Fraction(dual) / unit / grid) * grid)

    sizes = constraints.units[constraints.n :], constraints.largest[constraints.n :]
    return np.array(list(map(rounded, duals.tolist(), *sizes)), dtype=object)
