"""How close a bound must come to a value to prove it optimal. That is a share of the value, unless it is near 0."""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zconvex.exact.rationals import to_float
from zconvex.exact.rounded import Floats, rounded, sums
from zconvex.problem.mixed.statement import MixedStatement

OPTIMALITY_TOLERANCE = 1e-6
# For a value near 0: this share of the largest cost, or of the terms that cancel, within the tolerance above.
_SHARE_OF_LARGEST_COST, _SHARE_OF_TERMS, _SHARE_OF_TERMS_AT_ORIGIN = 1e-9, 1e-11, 1e-12
_NOISE_IN_BOUNDS, _NOISE_IN_COSTS = 1e-13, 1e-14
_TERMS_THAT_CANCEL, _NOISE_IN_CONSTANTS = 10, 1e-12
_MOST_ITERATIONS = 1000


class Gaps(NamedTuple):
    allowed: float
    noise: float
    """No bound can be expected to come closer."""


class GapRule:
    """Values are those of the objective as one to minimise, less its constant."""

    def __init__(self, statement: MixedStatement, lifted_costs: Floats) -> None:
        self._statement, self._costs = statement, lifted_costs

    def gaps(self, value: float, columns: Floats, unit_cost: float) -> Gaps:
        """`unit_cost` is the largest cost in the core's scaling, which a variable in tiny units inflates less."""
        size = max(float(np.abs(self._costs * columns).sum()), abs(value))  # A start has no heights.
        whole = self._whole(value)
        of_costs = _SHARE_OF_LARGEST_COST * min(1, unit_cost or 1, np.abs(self._costs).max(initial=0) or 1)
        of_terms = min(_SHARE_OF_TERMS * size, OPTIMALITY_TOLERANCE)
        widest = np.inf
        if max(of_costs, of_terms) > OPTIMALITY_TOLERANCE * whole:  # Costs that cancel must not widen the gap.
            of_costs, of_terms = (min(x, OPTIMALITY_TOLERANCE * self._free_cost) for x in (of_costs, of_terms))
        if size > _TERMS_THAT_CANCEL * whole:  # Nor must they let a large constant do that.
            free_size = self._free_cost * max(1, np.abs(columns).sum())
            widest = max(OPTIMALITY_TOLERANCE * free_size, _NOISE_IN_CONSTANTS * whole)
        if min(whole, size) > of_costs:  # Costs grow with the variables' units, and this value is not 0.
            of_costs = min(of_costs, _SHARE_OF_TERMS_AT_ORIGIN * self._size_at_origin)
        floor = max(of_terms, of_costs)
        allowed = max(OPTIMALITY_TOLERANCE * min(whole, size), floor)
        return Gaps(min(allowed, widest), max(floor, _NOISE_IN_BOUNDS * size))

    def is_negligible(self, error: float, value: float | None = None) -> bool:
        """Beside 1, the costs and the whole objective. Where all terms vanish, `gaps` asks for far more than that."""
        return error <= OPTIMALITY_TOLERANCE * min(1, 1 if value is None else self._whole(value), self._free_cost)

    def _whole(self, value: float) -> float:
        sign = -1 if self._statement.maximize else 1
        return abs(to_float(sign * self._statement.constant + Fraction(value)))

    @cached_property
    def _size_at_origin(self) -> float:
        """What cancels within the arguments, as b does in a close fit |Ax - b|^2."""
        values = self._statement.extended(np.zeros(self._statement.n))
        return float(self._statement.objective_row.sizes(np.where(np.isfinite(values), values, 0))[0])

    @cached_property
    def _free_cost(self) -> float:
        return _largest_free_cost(self._statement, self._costs)


def _largest_free_cost(statement: MixedStatement, lifted_costs: Floats) -> float:
    """The largest cost after multiples of the equations are taken out. Infinite if only noise is left.

    Under x = y, the costs 1.000000001 x - y come to about 10^-9. A range below 1 scales its cost down.
    """
    n, matrix, (lower, upper) = statement.n, statement.matrix, statement.limits
    is_free = (statement.bounds.lower.compare(statement.bounds.upper) != 0) | statement.may_be_zero
    costs = lifted_costs[:n] * is_free
    noise = _NOISE_IN_COSTS * np.abs(costs).max(initial=0)
    used = np.flatnonzero((lower == upper)[matrix.owners] & (matrix.columns < n))
    used = used[is_free[matrix.columns[used]]]
    if len(used) and noise:
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import lsqr

        owners, entries = matrix.owners[used], matrix.values[used]
        entries = entries / np.sqrt(sums(owners, entries**2, matrix.height))[owners]
        normals = csr_array((entries, (matrix.columns[used], owners)), shape=(n, matrix.height))
        size = np.abs(costs).max()
        prices = lsqr(normals, costs / size, atol=0, btol=0, iter_lim=_MOST_ITERATIONS)[0]
        costs = costs - size * (normals @ prices)
    widths = rounded(statement.bounds.upper) - rounded(statement.bounds.lower)
    left = np.abs(costs) * (np.abs(costs) > noise) * np.where(statement.may_be_zero, 1, np.minimum(widths, 1))
    return float(max(left.max(initial=0), np.abs(lifted_costs[n:]).max(initial=0))) or np.inf
