"""The pieces that every one-dimensional function is a sum of. cpp/problem/cost.hpp evaluates the same pieces."""

import math
from enum import IntEnum
from fractions import Fraction
from typing import Any, NamedTuple

from zconvex.problem.interval import End, contains, preimage
from zconvex.problem.rationals import Number, Rational, quotient, simplified, to_float


class Kind(IntEnum):
    LINEAR = 0
    """u"""
    POWER = 1
    """|u| ** parameter, for a rational parameter >= 1"""
    EXPONENTIAL = 2
    """e ** u"""
    ENTROPY = 3
    """u log u, for u >= 0"""
    RECIPROCAL = 4
    """1 / u, for u > 0"""
    CALLABLE = 5
    """parameter(u), for an integer u"""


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

    @property
    def is_square(self) -> bool:
        return self.kind == Kind.POWER and self.parameter == 2 and self.first is None and self.last is None

    @property
    def is_rational(self) -> bool:
        """Whether its values are known to be rational. A callable's are or are not, as it returns them."""
        if self.kind == Kind.POWER:
            return isinstance(self.parameter, int)
        return self.kind in (Kind.LINEAR, Kind.RECIPROCAL)

    def value(self, t: Rational) -> Number:
        """Exact where it is rational; otherwise a float, infinite on overflow."""
        if not contains(self.first, self.last, t):
            return 0
        inner = self._unweighted(simplified(self.scale * t + self.shift))
        return to_float(self.weight) * inner if isinstance(inner, float) else simplified(self.weight * inner)

    def _unweighted(self, u: Rational) -> Number:
        result: Number
        try:
            match self.kind:
                case Kind.LINEAR:
                    result = u
                case Kind.POWER:
                    whole = not isinstance(self.parameter, Fraction)
                    result = abs(u) ** self.parameter if whole else abs(float(u)) ** float(self.parameter)
                case Kind.EXPONENTIAL:
                    result = math.exp(to_float(u))
                case Kind.ENTROPY:
                    result = float(u) * math.log(u) if u else 0.0
                case Kind.RECIPROCAL:
                    result = quotient(1, u)
                case Kind.CALLABLE:
                    result = self.parameter(u)
        except OverflowError:
            return math.inf
        return result
