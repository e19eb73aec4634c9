"""The pieces that every one-dimensional function is a sum of. cpp/problem/cost.hpp evaluates the same pieces."""

import math
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

from zconvex.exact.interval import End, contains, preimage
from zconvex.exact.rationals import (
    BeyondFloats,
    Number,
    Rational,
    is_ordinary,
    log_magnitude,
    quotient,
    simplified,
    to_float,
    total,
)

_LARGEST_PLAIN_EXPONENT = 700
_MOST_BITS_BEYOND_FLOATS = 2**15


class Kind(IntEnum):
    LINEAR = 0
    """u"""
    POWER = 1
    """|u| ** parameter, for a rational parameter. Below 1 it needs u >= 0, and below 0 it needs u > 0."""
    EXPONENTIAL = 2
    """e ** u"""
    ENTROPY = 3
    """u log u, for u >= 0"""
    RECIPROCAL = 4
    """1 / u, for u > 0"""
    CALLABLE = 5
    """parameter(u), for an integer u"""
    LOGARITHM = 6
    """log u, for u > 0"""
    LOGISTIC = 7
    """log(1 + e ** u)"""
    HUBER = 8
    """u ** 2 up to |u| = parameter, and continued by its tangents"""


class Atom(NamedTuple):
    """weight * kind(scale * t + shift) for first <= t <= last, and 0 elsewhere."""

    kind: Kind
    parameter: Any = None
    weight: Rational = 1
    scale: Rational = 1
    shift: Rational = 0
    first: End = None
    last: End = None

    def substituted(self, weight: Rational, scale: Rational, shift: Rational) -> "Atom":
        """The atom t -> weight * self(scale * t + shift)."""
        return Atom(
            self.kind,
            self.parameter,
            simplified(self.weight * weight),
            simplified(self.scale * scale),
            simplified(self.scale * shift + self.shift),
            *preimage(self.first, self.last, scale, shift),
        )

    def weighted(self, weight: Rational) -> "Atom":
        return self if weight == 1 else self._replace(weight=simplified(self.weight * weight))

    @property
    def is_square(self) -> bool:
        return self.kind == Kind.POWER and self.parameter == 2 and self.first is None and self.last is None

    @property
    def is_convex_between_integers(self) -> bool:
        """Whether, with a positive weight, it is one convex function on all the real numbers."""
        is_whole_line = self.first is None and self.last is None
        is_convex_power = self.kind == Kind.POWER and self.parameter >= 1
        return is_whole_line and (is_convex_power or self.kind in (Kind.EXPONENTIAL, Kind.LOGISTIC, Kind.HUBER))

    @property
    def is_rational(self) -> bool:
        """Whether its values are known to be rational. A callable's are or are not, as it returns them."""
        if self.kind == Kind.POWER:
            return isinstance(self.parameter, int)
        return self.kind in (Kind.LINEAR, Kind.RECIPROCAL, Kind.HUBER)

    def value(self, t: Rational) -> Number:
        """Exact where it is rational; otherwise rounded, and infinite on overflow."""
        if not contains(self.first, self.last, t):
            return 0
        u, weight = simplified(self.scale * t + self.shift), self.weight
        match self.kind:
            case Kind.LINEAR:
                return simplified(weight * u)
            case Kind.RECIPROCAL:
                return quotient(weight, u)
            case Kind.POWER if isinstance(self.parameter, int):
                power = max(u, -u) ** abs(self.parameter)
                return simplified(weight * power) if self.parameter > 0 else quotient(weight, power)
            case Kind.POWER:
                return _times_real_power(weight, max(u, -u), float(self.parameter)) if u else 0.0
            case Kind.EXPONENTIAL:
                return _times_exponential(weight, to_float(u))
            case Kind.ENTROPY | Kind.LOGARITHM:
                return _times(weight * u if self.kind == Kind.ENTROPY else weight, log_magnitude(u)) if u else 0.0
            case Kind.LOGISTIC:
                tail = math.log1p(math.exp(-abs(to_float(u))))
                return total([weight * max(u, 0), _times(weight, tail)])
            case Kind.HUBER:
                size, width = max(u, -u), self.parameter
                return simplified(weight * (size * size if size <= width else width * (2 * size - width)))
        try:
            result = self.parameter(u)
        except OverflowError:
            return math.inf
        return _times(weight, result) if isinstance(result, float) else simplified(weight * result)


def _times(weight: Rational, value: float) -> Number:
    """Here and in the next two, the weight may lie beyond the range of floats."""
    if not math.isfinite(value):
        return value if weight >= 0 else -value
    if is_ordinary(factor := to_float(weight)) and (is_ordinary(factor * value) or not value):
        return factor * value
    return BeyondFloats(weight * Fraction(value))


def _times_exponential(weight: Rational, exponent: float) -> Number:
    if abs(exponent) < _LARGEST_PLAIN_EXPONENT or not weight:
        return _times(weight, math.exp(exponent) if weight else 0.0)
    twos = (exponent + log_magnitude(weight)) / math.log(2)
    if abs(twos) > _MOST_BITS_BEYOND_FLOATS:
        return 0.0 if twos < 0 else math.inf if weight > 0 else -math.inf
    return _times(Fraction(2) ** math.floor(twos) * (1 if weight > 0 else -1), 2 ** (twos % 1))


def _times_real_power(weight: Rational, base: Rational, exponent: float) -> Number:
    logarithm = exponent * log_magnitude(base)
    if abs(logarithm) < _LARGEST_PLAIN_EXPONENT and is_ordinary(to_float(base)):
        return _times(weight, math.pow(base, exponent))
    return _times_exponential(weight, logarithm)
