"""Keeps the best point. The core's points are judged by the problem as it was stated, never by its relaxation."""

import numpy as np

from zconvex.exact.rationals import Rational, to_float
from zconvex.exact.rounded import ONE_ROUNDING, Floats, rounded
from zconvex.exact.vectors import Rationals
from zconvex.methods.tangents.gaps import GapRule
from zconvex.problem.mixed.rounding import rounding_of_rows
from zconvex.problem.mixed.statement import MixedStatement

# The exact check at the end must not be left with a tie.
_SHARE_USED = 0.9
_LARGEST_SIZE_IN_DOUBLES = 1e6
# A point that misses a large row by no more than this share of its terms is worth the exact check.
_NOISE_IN_ROWS = 1e-12


class Judge:
    """Values are those of the objective as one to minimise, less `constant`."""

    def __init__(
        self,
        stated: MixedStatement,
        centred: MixedStatement,
        origin: Floats,
        lifted_costs: Floats,
    ) -> None:
        self._stated, self._centred, self._origin = stated, centred, origin
        self._sign = -1 if stated.maximize else 1
        self._costs, self._lifted_costs = self._sign * rounded(centred.linear), lifted_costs
        self._lower, self._upper = map(rounded, centred.bounds)
        self.constant: Rational = self._sign * centred.constant
        self.x: Floats | None = None
        self.near_miss: Floats | None = None
        """The last point that only the exact check refused."""
        self.value, self._allowed = np.inf, 0.0
        self._rule = GapRule(centred, lifted_costs)

    def consider(self, columns: Floats, unit_cost: float, *, is_from_core: bool) -> tuple[float, float, float] | None:
        """The value of a feasible point, how close a bound should come to it, and how close one can."""
        given = columns[: self._stated.n]
        if not np.isfinite(given).all():
            return None
        inside = np.clip(given, self._lower, self._upper)
        moves = np.where(self._stated.may_be_zero & (np.abs(given) < np.abs(given - inside)), 0, inside)
        x, value = moves + self._origin, self._value_if_feasible(moves)
        if value is None:
            return None
        # What a point gains over the relaxation it owes to rounding, and that must not cut off a better one.
        value = max(value, float(self._lifted_costs @ columns)) if is_from_core else value
        gaps = self._rule.gaps(value, columns, unit_cost)
        if value < self.value:
            self.x, self.value, self._allowed = x, value, gaps.allowed
        return value, _SHARE_USED * gaps.allowed, gaps.noise

    def is_proof(self, gap: float) -> bool:
        """Whether a bound this close to the best point makes it optimal."""
        if self.x is None:
            return False
        if gap > self._allowed and not self._rule.is_negligible(gap, self.value):
            return False
        # Under huge costs that cancel, a point can owe its value to missing an equation by one rounding.
        stated, values = self._stated, self._stated.extended(self.x)
        if ONE_ROUNDING * stated.objective_row.sizes(values)[0] <= self._allowed:
            return True
        blur = rounding_of_rows(stated.objective_row, stated.layers, stated.is_integer, values, ONE_ROUNDING)[0]
        return bool(blur <= self._allowed or self._rule.is_negligible(blur))

    def exact_value(self, x: Floats) -> Rational | None:
        point = Rationals.of_floats(x)
        if any(self._stated.violations(point)):
            return None
        return self._sign * self._stated.value(point) - self.constant

    def _value_if_feasible(self, moves: Floats) -> float | None:
        centred = self._centred
        values = centred.extended(moves)
        if not np.isfinite(values).all():
            return None
        activities, (lower, upper) = centred.matrix.times(values), centred.limits
        sizes = centred.matrix.sizes(values)
        largest = max(np.abs(moves).max(initial=0) ** 2, sizes.max(initial=0))
        are_doubles_enough = largest <= _LARGEST_SIZE_IN_DOUBLES and not self._origin.any()
        rooms = _SHARE_USED * centred.tolerances(values) + (0 if are_doubles_enough else _NOISE_IN_ROWS * sizes)
        if (np.maximum(lower - activities, activities - upper) > rooms).any():
            return None
        value = float(self._costs @ values)
        if not are_doubles_enough and not value > self.value:  # Only a better point is worth the exact check.
            if (exact := self.exact_value(moves + self._origin)) is None:
                self.near_miss = moves + self._origin
                return None
            value = to_float(exact)
        return value if np.isfinite(value) else None
