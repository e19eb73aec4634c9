"""A mixed program as its author stated it. Every result is checked against this, within a tolerance."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import count

import numpy as np

from zconvex.exact.array_operations import with_values_at
from zconvex.exact.decimals import number_text
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Rational
from zconvex.exact.rounded import Floats, RoundedMatrix, rounded
from zconvex.exact.vectors import Mask, Rationals
from zconvex.problem.constraints import Constraints
from zconvex.problem.mixed.layers import Layer, without_noise
from zconvex.problem.mixed.rounding import ROUNDING_OF_VARIABLES, rounding_of_quantities, rounding_of_rows
from zconvex.problem.names import Names, Selected, first_few

FEASIBILITY_TOLERANCE = 1e-6
# A row of tiny numbers gets less room, in proportion to its terms and to this share of its largest coefficient.
_SHARE_OF_COEFFICIENT = 0.01
_SHOWN_DIGITS = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class MixedStatement:
    """Optimise constant + linear · v within the bounds and constraints, for v = the variables and the quantities.

    Every quantity is convex, and stands only where less of it is never worse.
    """

    names: Names
    bounds: Limits
    """Whole numbers for the integers."""
    is_integer: Mask
    may_be_zero: Mask
    """The semi-continuous variables, whose bounds leave out 0."""
    layers: tuple[Layer, ...]
    constraints: Constraints
    linear: Rationals
    constant: Rational
    maximize: bool
    has_floats: bool

    @property
    def n(self) -> int:
        return len(self.is_integer)

    @property
    def width(self) -> int:
        return len(self.linear)

    def name(self, variable: int) -> str:
        return self.names[variable]

    @cached_property
    def matrix(self) -> RoundedMatrix:
        return RoundedMatrix.of(self.constraints.matrix)

    @cached_property
    def objective_row(self) -> RoundedMatrix:
        return RoundedMatrix(np.zeros(self.width, dtype=np.intp), np.arange(self.width), rounded(self.linear), 1)

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        return rounded(self.constraints.limits.lower), rounded(self.constraints.limits.upper)

    def widened(self, room: Rational | None) -> "MixedStatement":
        """With each constraint's limits moved outwards."""
        if not room:
            return self
        limits = self.constraints.limits.widened(Rationals.of([room]))
        return replace(self, constraints=replace(self.constraints, limits=limits))

    def why_not_integer(self) -> str:
        """A clause on what keeps the methods for integers from it."""
        if len(continuous := np.flatnonzero(~self.is_integer)):
            return f"{first_few(Selected(self.names, continuous), 'variable')} continuous"
        if len(semi := np.flatnonzero(self.may_be_zero)):
            return f"{first_few(Selected(self.names, semi), 'variable')} semi-integer"
        if len(rows := self.matrix.owners[self.matrix.columns >= self.n]):
            return f"{self.constraints.names[int(rows[0])]} is not linear"
        return "the objective is not a sum of functions of one linear expression each"

    def extended(self, x: Floats) -> Floats:
        """The point followed by its quantities, in doubles."""
        values = np.concatenate([x, np.zeros(self.width - self.n)])
        with np.errstate(all="ignore"):
            for layer in self.layers:
                values[layer.outputs] = layer.at(values)
        return values

    def exactly_extended(self, x: Rationals) -> Rationals | None:
        """None outside the functions' domains."""
        values = Rationals.joined([x, Rationals.filled(self.width - self.n, 0)])
        for layer in self.layers:
            with np.errstate(all="ignore"):
                quantities = layer.exactly_at(values)
            if quantities is None:
                return None
            values = with_values_at(values, layer.outputs, quantities)
        return values

    def tolerances(self, values: Floats) -> Floats:
        """By how much each constraint may be missed at an extended point, whatever its rounding."""
        scales = np.minimum(1, self.matrix.sizes(values) + _SHARE_OF_COEFFICIENT * self._largest_coefficients)
        return FEASIBILITY_TOLERANCE * scales

    def violations(self, x: Rationals) -> Iterator[str]:
        """A sentence for each thing that x violates. Integers are held to their bounds exactly."""
        for j in np.flatnonzero(self.is_integer & (x.denominators != 1)).tolist():
            yield f"{self.name(j)} is {_text(x[j])}, not an integer"
        for_size = np.minimum(ROUNDING_OF_VARIABLES * np.abs(rounded(x)), 1)
        rooms = Rationals.of_floats(np.where(self.is_integer, 0, FEASIBILITY_TOLERANCE + for_size))
        for j in self.bounds.widened(rooms).missed_by(x).tolist():
            if not (self.may_be_zero[j] and abs(x[j]) <= rooms[j]):
                needed = "0, or " * bool(self.may_be_zero[j]) + _range(self.bounds, j)
                yield f"{self.name(j)} is {_text(x[j])}, but its bounds need {needed}"
        if (values := self.exactly_extended(x)) is None:
            yield "a function is not defined at it, or overflows"
            return
        activities, limits, near = self.constraints.matrix @ values, self.constraints.limits, rounded(values)
        with np.errstate(all="ignore"):
            allowed = np.nan_to_num(self.tolerances(near), nan=0, posinf=0)
        if len(missed := limits.widened(Rationals.of_floats(allowed)).missed_by(activities)):
            allowed += rounding_of_rows(self.matrix, self.layers, self.is_integer, near)
            missed = limits.widened(Rationals.of_floats(allowed)).missed_by(activities)
        for i in missed.tolist():
            yield f"{self.constraints.names[i]} is {_text(activities[i])}, but must be {_range(limits, i)}"

    def tolerance_met(self, x: Rationals) -> float:
        """For a point without violations: the usual tolerance, or the power of ten that its rounding needs."""
        values = self.exactly_extended(x)
        assert values is not None
        activities, limits = self.constraints.matrix @ values, self.constraints.limits
        with np.errstate(all="ignore"):
            errors = self.matrix.sizes(rounding_of_quantities(self.layers, rounded(values)))
        doubts = Rationals.of_floats(np.nan_to_num(errors, nan=0, posinf=0))

        def suffices(tolerance: float) -> bool:
            room = Rationals.of([Fraction(tolerance)])
            rooms = Rationals.filled(len(doubts), Fraction(tolerance)) - doubts
            is_off = self.may_be_zero & (np.abs(rounded(x)) <= tolerance)
            is_within_bounds = is_off[self.bounds.widened(room).missed_by(x)].all()
            return bool(is_within_bounds) and not len(limits.widened(rooms).missed_by(activities))

        return next(filter(suffices, (float(f"1e{k}") for k in count(round(math.log10(FEASIBILITY_TOLERANCE))))))

    def value(self, x: Rationals) -> Rational:
        """The objective at a feasible point, in the problem's own sense."""
        values = self.exactly_extended(x)
        assert values is not None
        return self.constant + self.linear @ values

    def far_slope(self, ray: Floats) -> float:
        """How fast the objective, as one to minimise, rises at most along a ray. Infinite if that is not feasible."""
        rates = np.concatenate([ray, np.zeros(self.width - self.n)])
        with np.errstate(all="ignore"):
            for layer in self.layers:
                rates[layer.outputs] = layer.far_slopes(rates)
        if not np.isfinite(rates).all():
            return math.inf
        of_rows = without_noise(self.matrix.times(rates), self.matrix.sizes(rates))
        for moves, limits in ((ray, self.bounds), (of_rows, self.constraints.limits)):
            if (limits.upper.is_finite() & (moves > 0)).any() or (limits.lower.is_finite() & (moves < 0)).any():
                return math.inf
        terms = self.objective_row.values * rates * (-1 if self.maximize else 1)
        return float(without_noise(terms.sum(keepdims=True), np.abs(terms).sum(keepdims=True))[0])

    @cached_property
    def _largest_coefficients(self) -> Floats:
        largest = np.zeros(len(self.constraints))
        np.maximum.at(largest, self.matrix.owners, np.abs(self.matrix.values))
        return np.where(largest > 0, largest, 1 / _SHARE_OF_COEFFICIENT)


def _text(value: Rational) -> str:
    return number_text(float(value) if isinstance(value, Fraction) and abs(value) < 10**300 else value, _SHOWN_DIGITS)


def _range(limits: Limits, index: int) -> str:
    lower, upper = limits.lower[index], limits.upper[index]
    if lower is None or upper is None:
        return f"at most {_text(upper)}" if lower is None else f"at least {_text(lower)}"
    return _text(lower) if lower == upper else f"from {_text(lower)} to {_text(upper)}"
