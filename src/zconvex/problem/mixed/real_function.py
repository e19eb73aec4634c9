"""The built-in functions between the integers."""

import math
from typing import NamedTuple

import numpy as np

from zconvex.exact.rationals import to_float
from zconvex.exact.rounded import Floats
from zconvex.problem.atom import Kind
from zconvex.problem.function import Function

_ONE_SIDED = (Kind.ENTROPY, Kind.RECIPROCAL, Kind.LOGARITHM)


class RealFunction(NamedTuple):
    """weight * kind(scale * t), for scale * t >= start. A reciprocal is a power here."""

    kind: Kind
    parameter: float
    weight: float
    scale: float
    start: float

    @classmethod
    def of(cls, function: Function) -> "RealFunction | None":
        """None unless it is one formula, on that formula's own domain."""
        if len(function._atoms) != 1 or function._upper is not None:
            return None
        kind, parameter, weight, scale, shift, first, last = function._atoms[0]
        if kind in (Kind.LINEAR, Kind.CALLABLE) or (shift, first, last) != (0, None, None):
            return None
        is_one_sided = kind in _ONE_SIDED or (kind == Kind.POWER and parameter < 1)
        if function._lower is None:
            if is_one_sided:
                return None
        elif scale != 1 or function._lower != (kind in _ONE_SIDED[1:] or (parameter or 0) < 0):
            return None
        kind, parameter = (Kind.POWER, -1) if kind == Kind.RECIPROCAL else (kind, parameter or 0)
        start = -math.inf if function._lower is None else 0.0
        return cls(kind, float(parameter), to_float(weight), to_float(scale), start)

    def values(self, t: Floats, slack: float) -> Floats:
        """Infinite where the argument is outside the domain by more than the slack."""
        inner = self.scale * t
        u = np.maximum(inner, self.start)
        with np.errstate(all="ignore"):
            return np.where(inner < self.start - slack, math.inf, self.weight * self._plain(u))

    def _plain(self, u: Floats) -> Floats:
        size, parameter = np.abs(u), self.parameter
        match self.kind:
            case Kind.POWER:
                return size**parameter
            case Kind.EXPONENTIAL:
                return np.exp(u)
            case Kind.ENTROPY:
                return np.where(u > 0, u * np.log(u), 0)
            case Kind.LOGARITHM:
                return np.log(u)
            case Kind.LOGISTIC:
                return np.asarray(np.logaddexp(0, u))
        return np.where(size <= parameter, u * u, parameter * (2 * size - parameter))

    def far_slopes(self, rates: Floats) -> Floats:
        """How fast a convex one grows at last, as its argument goes on at these rates."""
        falling, rising = {
            Kind.POWER: (1.0, 1.0) if self.parameter == 1 else (math.inf, math.inf if self.parameter > 1 else 0.0),
            Kind.EXPONENTIAL: (0.0, math.inf),
            Kind.ENTROPY: (math.inf, math.inf),
            Kind.LOGARITHM: (math.inf, 0.0),
            Kind.LOGISTIC: (0.0, 1.0),
            Kind.HUBER: (2 * self.parameter, 2 * self.parameter),
        }[self.kind]
        inner = self.scale * rates
        slopes = np.where(inner > 0, rising, np.where(inner < 0, falling if self.start < 0 else math.inf, 0))
        return np.asarray(abs(self.weight) * slopes * np.abs(inner))
