"""Users' callables under watch: their values are checked, remembered, and held against convexity."""

import bisect
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.inputs import rational
from zconvex.exact.interval import End, clamped
from zconvex.exact.rationals import Number, Rational, to_float
from zconvex.problem.atom import Atom, Kind

_CONVEXITY_TOLERANCE = 1e-9
_BEYOND_ANY_FLOAT = 10**400
_MOST_POINTS_KEPT = 50_000
_WIDEST_RANGE_SEEN_WHOLE = 100
_SURVEYED_SIZES = (0, 1, 2, 3, 5, 10, 30, 100, 1000)  # No more, or 2**t would take long.


class CallFailure(InputError):
    """The callable raised an exception."""


def checked_call(function: Callable[[int], Any], u: int) -> Number:
    """function(u) as an exact number or a float, infinite where the function overflows."""
    try:
        value = function(u)
    except OverflowError:
        return math.inf
    except (ArithmeticError, ValueError, TypeError, LookupError) as error:
        raise CallFailure(f"the callable {_name(function)} failed at {u}: {type(error).__name__}: {error}") from error
    if isinstance(value, float | np.floating) and not math.isnan(value):
        return float(value)
    return rational(value, f"the value of {_name(function)} at {u}")


class CheckedCall(NamedTuple):
    function: Callable[[int], Any]

    def __call__(self, u: int) -> Number:
        return checked_call(self.function, u)


def with_checked_call(atom: Atom) -> Atom:
    return atom._replace(parameter=CheckedCall(atom.parameter)) if atom.kind == Kind.CALLABLE else atom


def observed_value(atom: Atom, t: Rational) -> Number:
    return with_checked_call(atom).value(t)


def bulge(left: tuple[int, Number], middle: tuple[int, Number], right: tuple[int, Number]) -> int:
    """1 if the middle point lies above the chord of the other two, -1 if below, 0 if on it up to rounding."""
    (a, at_a), (b, at_b), (c, at_c) = left, middle, right
    if not any(isinstance(value, float) for value in (at_a, at_b, at_c)):
        excess = at_b * (c - a) - at_a * (c - b) - at_c * (b - a)
        return (excess > 0) - (excess < 0)
    parts = to_float(at_b), -to_float(at_a) * ((c - b) / (c - a)), -to_float(at_c) * ((b - a) / (c - a))
    slack = _CONVEXITY_TOLERANCE * (sum(map(abs, parts)) + 1e-3)
    return (sum(parts) > slack) - (sum(parts) < -slack)


class Observed:
    """sign * function on the integers from `lower` to `upper`, which is meant to be convex.

    Where the function overflows or is infinite, it is continued by a line steeper than any float, which keeps it
    convex and leads a far start back to where values can be compared.
    """

    def __init__(self, function: Callable[[int], Any], sign: int, lower: End, upper: End) -> None:
        self._function, self._sign, self._lower, self._upper = function, sign, lower, upper
        self._values: dict[int, Number] = {}
        self._points: list[int] = []
        self._last_finite: dict[bool, int] = {}
        self.returned_floats = False

    def __call__(self, u: int) -> Number:
        value = self._values.get(u)
        if value is None:
            value = self._look(u)
        return _BEYOND_ANY_FLOAT * self._distance_to_finite(u) if value is None else value

    def survey(self) -> None:
        """Looks for a bulge before any method asks: all over a short range, and at moderate points of a long one.

        A failure is let pass, as the point may not be feasible.
        """
        lower, upper = self._lower, self._upper
        if lower is not None and upper is not None and upper - lower <= _WIDEST_RANGE_SEEN_WHOLE:
            points = set(range(lower, upper + 1))
        else:
            points = {clamped(lower, upper, sign * size) for size in _SURVEYED_SIZES for sign in (1, -1)}
        for u in sorted(points):
            with suppress(CallFailure):
                self._look(u)
        # A bend that is lost in the rounding of three neighbours adds up over the whole range.
        for u in self._points[1:-1]:
            self._check(self._points[0], u, self._points[-1])

    def _look(self, u: int) -> Number | None:
        """The value at u, or None where it is not finite."""
        if u in self._values:
            return self._values[u]
        value = self._sign * checked_call(self._function, u)
        if isinstance(value, float):
            self.returned_floats = True
            if math.isinf(value):
                return None
        if len(self._points) > _MOST_POINTS_KEPT:
            self._values, self._points = {}, []
        self._values[u] = value
        place = bisect.bisect(self._points, u)
        self._points.insert(place, u)
        near = self._points[max(0, place - 2) : place + 3]
        for triple in zip(near, near[1:], near[2:], strict=False):
            self._check(*triple)
        return value

    def _check(self, *points: int) -> None:
        triple = [(t, self._values[t]) for t in points]
        if bulge(*triple) > 0:
            seen = ", ".join(f"f({t}) = {self._sign * at_t}" for t, at_t in triple)
            shape = "convex" if self._sign > 0 else "concave"
            raise InputError(f"the callable {_name(self._function)} is not {shape}: {seen}")

    def _distance_to_finite(self, u: int) -> int:
        inside = self._points[0] if self._points else self._some_finite_point(u)
        if inside < u < self._points[-1]:
            around = f"f({inside}) and f({self._points[-1]}) are finite, but f({u}) is not"
            raise InputError(f"the callable {_name(self._function)} is not convex: {around}")
        side = u > inside
        if side not in self._last_finite:
            outside = u
            while abs(outside - inside) > 1:
                middle = (inside + outside) // 2
                inside, outside = (inside, middle) if self._look(middle) is None else (middle, outside)
            self._last_finite[side] = inside
        return abs(u - self._last_finite[side])

    def _some_finite_point(self, u: int) -> int:
        for distance in [*range(64), *(2**power for power in range(6, 64))]:
            for candidate in (distance, -distance, u + distance, u - distance):
                point = clamped(self._lower, self._upper, candidate)
                if self._look(point) is not None:
                    return point
        raise InputError(f"the callable {_name(self._function)} is not finite at {u}, nor anywhere else it was tried")


def _name(function: Callable[[int], Any]) -> str:
    return str(getattr(function, "__name__", type(function).__name__))
