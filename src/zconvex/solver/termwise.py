"""A lower bound that needs no method: each cost and each monomial at its own minimum."""

import math

import numpy as np

from zconvex.problem.atom import Kind
from zconvex.problem.interval import End, clamped
from zconvex.problem.rationals import Number, to_float, total
from zconvex.solver.canonical import NO_COST, Canonical, Cost

_MOST_ATOM_COSTS = 500
_FARTHEST = 2**64
_ROUNDING = 1e-9


def termwise_bound(program: Canonical) -> Number | None:
    """None where some term has no minimum that is quickly found."""
    costly = [x for x in program.coordinates if x.cost != NO_COST]
    if sum(bool(x.cost.atoms) for x in costly) > _MOST_ATOM_COSTS:
        return None
    parts = [_least_monomials(program), *(_least(x.cost, *program.interval(x)) for x in costly)]
    known = [part for part in parts if part is not None]
    if len(known) < len(parts):
        return None
    bound = total([program.constant, *known])
    return bound - _ROUNDING * sum(abs(to_float(part)) for part in known) if isinstance(bound, float) else bound


def _least(cost: Cost, lower: End, upper: End) -> Number | None:
    if any(atom.kind == Kind.CALLABLE for atom in cost.atoms):
        return None  # It may be undefined at points that the other constraints rule out.
    if cost.atoms:
        return _least_by_bisection(cost, lower, upper)
    if cost.square:
        return cost.value(clamped(lower, upper, (cost.square - cost.slope) // (2 * cost.square)))
    end = lower if cost.slope > 0 else upper
    return None if end is None else cost.value(end)


def _least_by_bisection(cost: Cost, lower: End, upper: End) -> Number | None:
    """Thirds are compared, not neighbours, whose rounded values may be equal far from the minimum."""
    first, last = clamped(lower, upper, -_FARTHEST), clamped(lower, upper, _FARTHEST)
    while last - first > 2:
        left, right = first + (last - first) // 3, last - (last - first) // 3
        at_left, at_right = cost.value(left), cost.value(right)
        if at_left == at_right == float("inf"):
            return None
        first, last = (first, right) if at_left <= at_right else (left, last)
    return None if max(-first, last) > _FARTHEST // 2 else min(map(cost.value, range(first, last + 1)))


def _least_monomials(program: Canonical) -> Number | None:
    form = program.quadratic
    if not len(form):
        return 0
    ends = np.array([[np.nan if end is None else to_float(end) for end in x[1:3]] for x in program.variables])
    coefficients = form.rounded_coefficients()
    with np.errstate(all="ignore"):
        corners = [coefficients * ends[form.rows, i] * ends[form.columns, j] for i in (0, 1) for j in (0, 1)]
        least = np.minimum.reduce(corners)
        bound = float(least.sum() - _ROUNDING * np.abs(least).sum())
    return bound if math.isfinite(bound) else None
