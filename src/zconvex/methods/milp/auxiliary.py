"""A program's objective around a centre, as a linear model that never overestimates it.

Two things keep the numbers small. Moves and costs are measured from the centre. And a `tilt`, a multiplier for
each row, moves slope from a row to its variables. That changes the objective nowhere, but with the linear program's
duals it leaves only reduced costs. A slope that is still too steep is cut off, which underestimates.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zconvex.canonical.coordinate import NO_COST, Coordinate, Cost
from zconvex.exact.interval import contains
from zconvex.exact.rationals import Rational, exact_total, quotient, to_float
from zconvex.methods.milp.secants import Overflow, Secants
from zconvex.methods.milp.segments import Layout, Segment
from zconvex.methods.shared.contract import Tracker
from zconvex.methods.shared.highs.constraints import TOLERANCE, Exact, FloatConstraints, in_units
from zconvex.methods.shared.highs.run import Floats
from zconvex.runtime.budget import Budget

_LARGEST_PLAIN_DENOMINATOR = 1000
_LARGEST_DENOMINATOR = 10**30
_FAINTEST_SLOPE = 1e-250
_MOVES_OF_NOISE = 16


class Frame(NamedTuple):
    centre: Exact
    """A value for each coordinate, within its interval. The rows' need not be those that the variables give."""
    tilt: Exact


class Resolution(NamedTuple):
    """Differences of the objective: the least that is worth telling, and the most that a proof may overlook."""

    wanted: float
    acceptable: float


class Auxiliary:
    def __init__(
        self,
        constraints: FloatConstraints,
        curves: Mapping[int, Secants],
        frame: Frame,
        ladder: Callable[[int], Iterable[int]],
        budget: Budget,
        step: int = 1,
    ) -> None:
        """`ladder` gives the distances of secants for a coordinate's largest coefficient. Lengths count in `step`s."""
        program, n = constraints.program, constraints.n
        centre, tilt = frame
        shifts = np.concatenate([constraints.combined(tilt), -tilt])
        offsets = (constraints.at(centre[:n]) - centre)[n:]
        self._constraints, self._centre = constraints, centre
        self._steps: list[Rational] = []  # The model's values differ by sums of these.
        self._sizes: list[float] = []
        self._details: list[float] = []
        self._noise = 0.0
        self._is_sloped = False
        slopes = np.zeros(len(centre))
        segments: list[Segment] = []
        rounded_sizes: list[float] = []
        for index, x in enumerate(program.coordinates):
            if index % 256 == 0:
                budget.check()
            unit, largest = constraints.units[index], constraints.largest[index]
            if x.is_fixed:
                continue
            if index not in curves:
                slopes[index] = to_float((x.cost.slope + shifts[index]) * unit)
                self._take_note([x.cost.slope], largest)
            else:
                sides = curves[index].around(centre[index], list(ladder(largest)))
                self._take_note([side[0].slope for side in sides if side], largest, x.cost.is_rounded)
                self._noise += _MOVES_OF_NOISE * curves[index].noise(centre[index])
                if x.cost.is_rounded:
                    rounded_sizes += _rounded_sizes(x, centre[index], largest)
                for direction, side in zip((-1, 1), sides, strict=True):
                    self._steps += [part for secant in side for part in (secant.slope, secant.rise)]
                    ends = [*(to_float(quotient(secant.start, unit * step)) for secant in side), math.inf]
                    segments += [
                        Segment(index, direction, start, end, to_float((slope + direction * shifts[index]) * unit))
                        for (_, slope, _), start, end in zip(side, ends, ends[1:], strict=False)
                        if start < end
                    ]
        self._rounded_size = sum(rounded_sizes) if rounded_sizes else math.inf
        self.base = Fraction(np.dot(tilt, offsets))
        """The `height` of a point is at least this plus the model's objective."""
        self.layout = Layout(constraints, slopes, segments, in_units(offsets, constraints.units[n:] * step))
        self.unit = Fraction(0) if rounded_sizes else _common_unit(self._steps)

        down, up = (room[self.layout.coordinates] for room in constraints.can_move(centre))
        of_moves, of_segments = np.split(self.layout.costs, [len(down)])
        self.gain = float(np.concatenate([of_moves[down], -of_moves[up], -of_segments]).max(initial=0))
        """The steepest fall of the tilted objective along any column."""
        is_faint = self.steepest < _FAINTEST_SLOPE and (self._noise or self._is_sloped)
        if is_faint or not math.isfinite(self.gain + self._noise):
            raise Overflow

    def height(self, z: Sequence[int]) -> Fraction:
        """How far the objective at z lies above the sum of the costs at the centre."""
        moves = zip(self._constraints.program.coordinates, self._centre, self._constraints.at(z), strict=True)
        changes = [x.cost.change(start, end) for x, start, end in moves if start != end and x.cost != NO_COST]
        if None in changes:
            raise Overflow
        return Fraction(sum(change.value for change in changes if change))

    @property
    def steepest(self) -> float:
        """The largest change that a unit move of a variable makes in one cost, without the tilt."""
        return max(self._sizes, default=0.0)

    def costs(self, scale: float, most: float) -> Floats:
        """`most`, which is at least the gain, cuts off the slopes."""
        return np.clip(self.layout.costs, -most, most) / scale

    def resolution(self, tracker: Tracker) -> Resolution:
        unit = to_float(self.unit)
        if unit and self.unit.denominator <= _LARGEST_PLAIN_DENOMINATOR:
            return Resolution(unit, unit)
        # Where every cost is flat at the centre, only the best point shows their scale.
        sizes = self._sizes or [abs(to_float(self.height(tracker.x or []))) or 1.0]
        detail = min(self._details, default=math.inf)
        size = min(max(sizes), max(self._objective_size(tracker), min(detail, self._rounded_size, *sizes)))
        acceptable = max(unit, min(max(self._noise, TOLERANCE * size), 1e-3 * detail))
        if not acceptable > _FAINTEST_SLOPE:
            raise Overflow
        return Resolution(max(unit, self._noise, 1e-4 * acceptable), acceptable)

    def _objective_size(self, tracker: Tracker) -> float:
        """What the tolerance is relative to. Exact costs may be huge and yet constant, so they excuse no error in the
        rounded ones; `_details` protects them in turn."""
        return min(abs(to_float(exact_total([tracker.value or 0, tracker.rest]))), self._rounded_size)

    def rounded_up(self, bound: Fraction) -> Fraction:
        """The least value of the model at an integer point that is not below the bound."""
        if not self.unit:
            return bound
        return math.ceil(bound / self.unit) * self.unit

    def _take_note(self, slopes: list[Rational], largest: int, is_rounded: bool = False) -> None:
        """Of a cost's first slopes: a linear one's, or a curved one's downwards and upwards."""
        self._steps += slopes
        self._is_sloped |= any(slopes)
        if size := max(abs(to_float(slope * largest)) for slope in slopes):
            self._sizes.append(size)
            if not is_rounded:
                self._details.append(min(size, abs(to_float(sum(slopes) * largest**2)) or size))


def _rounded_sizes(x: Coordinate, centre: int, largest: int) -> list[float]:
    """The values of its irrational atoms, and what a unit move changes in them. A huge exact slope may yet cancel."""
    costs = [Cost(atoms=(atom,)) for atom in x.cost.atoms]
    sizes = []
    for cost in (cost for cost in costs if cost.is_rounded):
        changes = [cost.change(centre, t) for t in (centre - 1, centre + 1) if contains(x.lower, x.upper, t)]
        sizes += [cost.value(centre), *(change.value * largest if change else math.inf for change in changes)]
    return [abs(to_float(size)) for size in sizes]


def _common_unit(values: list[Rational]) -> Fraction:
    """The greatest common divisor, or 0 where it is too small to be of use."""
    denominator = 1
    for own in {value.denominator for value in values}:
        denominator = math.lcm(denominator, own)
        if denominator > _LARGEST_DENOMINATOR:
            return Fraction(0)
    return Fraction(math.gcd(*(value.numerator for value in values)), denominator)
