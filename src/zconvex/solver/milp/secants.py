"""Lower bounds on a Z-convex cost: no integer point lies below a secant through two neighbouring ones."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from zconvex.problem.rationals import Rational, to_float
from zconvex.solver.canonical import Coordinate


class Overflow(Exception):
    """A cost is not finite at the centre."""


class Secant(NamedTuple):
    """The highest of the secants from `start` on. It has risen by `rise` where it first meets the cost."""

    start: float
    slope: Rational
    rise: Rational


class Secants:
    """A coordinate's cost, its values so far, and the points at which the secants must meet it."""

    def __init__(self, coordinate: Coordinate) -> None:
        self._coordinate = coordinate
        self._values: dict[int, Rational | None] = {}
        self._demanded: set[int] = set()
        self._met: set[int] = set()
        self.is_rounded = False

    def value(self, t: int) -> Rational | None:
        """None after an overflow."""
        if t not in self._values:
            value = self._coordinate.cost.value(t)
            if isinstance(value, float):
                self.is_rounded = True
                self._values[t] = Fraction(value) if math.isfinite(value) else None
            else:
                self._values[t] = value
        return self._values[t]

    def demand(self, t: int) -> bool:
        """Returns whether the last secants failed to meet the cost at t."""
        is_new = t not in self._met and t not in self._demanded
        self._demanded.add(t)
        return is_new

    def around(self, centre: int, ladder: Iterable[int]) -> tuple[list[Secant], list[Secant]]:
        """The secants below and above the centre: the first, those at the ladder's distances, and those demanded."""
        self._met = {centre}
        return self._side(centre, -1, ladder), self._side(centre, 1, ladder)

    def _side(self, centre: int, direction: int, ladder: Iterable[int]) -> list[Secant]:
        at_centre = self.value(centre)
        if at_centre is None:
            raise Overflow
        end = self._coordinate.upper if direction > 0 else self._coordinate.lower
        if end == centre:
            return []
        distances = {0, *ladder, *((t - centre) * direction - back for t in self._demanded for back in (0, 1))}
        if end is not None:
            distances = {min(distance, abs(end - centre) - 1) for distance in distances}
        secants: list[Secant] = []
        last, at_last = 0, at_centre  # The far point of the last secant.
        for distance in sorted(distance for distance in distances if distance >= 0):
            t = centre + direction * distance
            near, far = self.value(t), self.value(t + direction)
            if near is None or far is None:
                return secants or [Secant(0, _BEYOND_FLOATS, 0)]
            self._met.update((t, t + direction))
            slope = far - near
            if secants and slope <= secants[-1].slope:
                continue
            start = 0.0
            if secants:
                crossing = (slope * (distance - last) - (near - at_last)) / (slope - secants[-1].slope)
                start = last + min(max(to_float(crossing), 0), distance - last)
            secants.append(Secant(start, slope, near - at_centre))
            last, at_last = distance + 1, far
        return secants


_BEYOND_FLOATS = 10**309
