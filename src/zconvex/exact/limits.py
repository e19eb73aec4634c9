"""Vectors of intervals."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.integers import Indices
from zconvex.exact.rationals import Rational
from zconvex.exact.vectors import Mask, Rationals


class Limits(NamedTuple):
    lower: Rationals
    upper: Rationals

    @classmethod
    def of(cls, lower: Iterable[Rational | None], upper: Iterable[Rational | None]) -> "Limits":
        return cls(Rationals.of(lower, -1), Rationals.of(upper, 1))

    @classmethod
    def joined(cls, pieces: Sequence["Limits"]) -> "Limits":
        return cls(Rationals.joined([x.lower for x in pieces]), Rationals.joined([x.upper for x in pieces]))

    def selected(self, which: slice | NDArray[Any]) -> "Limits":
        return Limits(self.lower[which], self.upper[which])

    def is_fixed(self) -> Mask:
        return np.asarray(self.lower.compare(self.upper) == 0)

    def is_bounded(self) -> Mask:
        return self.lower.is_finite() & self.upper.is_finite()

    def missed_by(self, values: Rationals) -> Indices:
        """The places of the values that lie outside."""
        return ((self.lower.compare(values) > 0) | (self.upper.compare(values) < 0)).nonzero()[0]

    def whole(self) -> "Limits":
        """The narrowest with the same integers in them."""
        return Limits(self.lower.ceil(), self.upper.floor())

    def shifted(self, amounts: Rationals) -> "Limits":
        return Limits(self.lower + amounts, self.upper + amounts)

    def widened(self, rooms: Rationals) -> "Limits":
        return Limits(self.lower - rooms, self.upper + rooms)

    def clamped(self, values: Rationals) -> Rationals:
        values = values.replaced(values.compare(self.lower) < 0, self.lower)
        return values.replaced(values.compare(self.upper) > 0, self.upper)
