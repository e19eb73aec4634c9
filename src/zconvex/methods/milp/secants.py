"""Lower bounds on a Z-convex cost: no integer point lies below a secant through two neighbouring ones.

Everything is a difference from the centre, and no slope is the difference of two nearly equal rounded values. Under
17-digit coefficients, neighbouring values agree in all the digits that a float has.
"""

from collections.abc import Iterable
from typing import NamedTuple

from zconvex.canonical.coordinate import Change, Coordinate
from zconvex.exact.interval import clamped
from zconvex.exact.rationals import Rational, quotient, to_float

_BEYOND_FLOATS = 10**309
_CHORD_BITS = 17
"""A chord of 2^-17 of a move keeps both its sag and the rounding in its slope near 10^-10 of the move's cost."""
_NEGLIGIBLE_SAG = 1e-9
_MOST_WIDENINGS = 7
_ROUNDING_OF_VALUES = 1e-15


class Overflow(Exception):
    """The costs near the centre are beyond the range of floats."""


class Secant(NamedTuple):
    """The highest of the secants from `start` on. It has risen by `rise` where it first meets the cost."""

    start: Rational
    slope: Rational
    rise: Rational


class Secants:
    """A coordinate's cost, and the points at which the secants must meet it. `move` is its largest coefficient."""

    def __init__(self, coordinate: Coordinate, move: int) -> None:
        self._coordinate, self._cost, self._move = coordinate, coordinate.cost, move
        self._steps: dict[tuple[int, int], Change | None] = {}
        self._demanded: set[int] = set()
        self._met: set[int] = set()

    def demand(self, t: int) -> bool:
        """Returns whether the last secants failed to meet the cost at t."""
        is_new = t not in self._met and t not in self._demanded
        self._demanded.add(t)
        return is_new

    def around(self, centre: int, ladder: Iterable[int]) -> tuple[list[Secant], list[Secant]]:
        """The secants below and above the centre: the first, those at the ladder's distances, and those demanded."""
        self._met = {centre}
        return self._side(centre, -1, ladder), self._side(centre, 1, ladder)

    def noise(self, centre: int) -> float:
        """What rounding makes of the cost of one move from the centre, once `around` has been there."""
        steps = [self._steps.get((centre, direction)) for direction in (-1, 1)]
        return max((to_float(step.error * self._move) for step in steps if step), default=0.0)

    def _side(self, centre: int, direction: int, ladder: Iterable[int]) -> list[Secant]:
        end = self._coordinate.upper if direction > 0 else self._coordinate.lower
        if end == centre:
            return []
        distances = {0, *ladder, *((t - centre) * direction - back for t in self._demanded for back in (0, 1))}
        if end is not None:
            distances = {min(distance, abs(end - centre) - 1) for distance in distances}
        secants: list[Secant] = []
        last = 0  # The far point of the last secant.
        at_last: Rational = 0
        for distance in sorted(distance for distance in distances if distance >= 0):
            t = centre + direction * distance
            if (t, direction) not in self._steps:
                self._steps[t, direction] = self._step(t, direction)
            rise, step = self._cost.change(centre, t), self._steps[t, direction]
            if rise is None or step is None:
                if not secants and self._cost.least_point(*sorted((t, t + direction))) != t:
                    raise Overflow
                return secants or [Secant(0, _BEYOND_FLOATS, 0)]
            self._met.update((t, t + direction))
            slope = step.value
            if secants and slope <= secants[-1].slope:
                continue
            start: Rational = 0
            if secants:
                crossing = quotient(slope * (distance - last) - (rise.value - at_last), slope - secants[-1].slope)
                start = last + min(max(crossing, 0), distance - last)
            secants.append(Secant(start, slope, rise.value))
            last, at_last = distance + 1, rise.value + slope
        return secants

    def _step(self, t: int, direction: int) -> Change | None:
        """The change from t to its neighbour. A callable that returns floats shows it only over a longer chord."""
        step = self._cost.change(t, t + direction)
        if step is None or not (self._cost.has_callables and self._cost.is_rounded):
            return step
        size = abs(to_float(self._cost.value(t)))
        length, slopes = self._longest_chord(t, direction, size), []
        while length > 1:
            slope, sag = self._chord(t, direction, length)
            slopes.append(slope)
            if to_float(sag) < _NEGLIGIBLE_SAG * max(abs(to_float(slope * self._move)), size / 10) or not sag:
                break
            length //= 16
        if length <= 1:
            length, slopes = 1, [*slopes, step.value]
        # A shorter chord is steeper only by rounding.
        return Change(min(slopes), quotient(step.error, length))

    def _longest_chord(self, t: int, direction: int, size: float) -> int:
        width = self._coordinate.width
        length = max(self._move, width or 0) >> _CHORD_BITS
        if width is not None:
            return min(length, width // 3)
        for _ in range(_MOST_WIDENINGS):
            change = self._cost.change(t, self._within(t + direction * max(length, 1)))
            if change is None or abs(to_float(change.value)) > _ROUNDING_OF_VALUES * size * 2**_CHORD_BITS:
                break
            length = max(length, 1) << 10
        return length

    def _chord(self, t: int, direction: int, length: int) -> tuple[Rational, Rational]:
        """The slope of a chord over t and its neighbour, and the most by which it can lie above the cost."""
        far = self._within(t + direction * length)
        near = far - direction * length
        is_at_end = self._within(far + direction * length) != far + direction * length
        beside = near - direction * length if is_at_end else far
        own, other = self._cost.change(near, far), self._cost.change(beside, beside + direction * length)
        if own is None or other is None:
            return _BEYOND_FLOATS, _BEYOND_FLOATS**2
        return quotient(own.value, length), max(other.value - own.value, own.value - other.value)

    def _within(self, t: int) -> int:
        return clamped(self._coordinate.lower, self._coordinate.upper, t)
