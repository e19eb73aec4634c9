"""A lower bound that needs no method: each cost and each monomial at its own minimum."""

import math

import numpy as np

from zconvex.canonical.program import NO_COST, Canonical, Cost
from zconvex.exact.interval import End, clamped, is_empty
from zconvex.exact.rationals import Number, exact_total, is_ordinary, to_float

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
    return exact_total([program.constant, *known]) if len(known) == len(parts) else None


def _least(cost: Cost, lower: End, upper: End) -> Number | None:
    if cost.has_callables or is_empty(lower, upper):
        return None  # It may be undefined at points that the other constraints rule out.
    if cost.atoms:
        first, last = clamped(lower, upper, -_FARTHEST), clamped(lower, upper, _FARTHEST)
        t = cost.least_point(first, last)
        if (t == first != lower) or (t == last != upper):
            return None
        errors = [-_ROUNDING * abs(to_float(atom.value(t))) for atom in cost.atoms if not atom.is_rational]
        return exact_total([cost.value(t), *errors])
    if cost.square:
        return cost.value(clamped(lower, upper, (cost.square - cost.slope) // (2 * cost.square)))
    end = lower if cost.slope > 0 else upper
    return None if end is None else cost.value(end)


def _least_monomials(program: Canonical) -> Number | None:
    form = program.quadratic
    if not len(form):
        return 0
    ends = np.array([[np.nan if end is None else to_float(end) for end in x[1:3]] for x in program.variables])
    coefficients = form.rounded_coefficients()
    if not is_ordinary(np.abs(coefficients).min()):
        return None
    with np.errstate(all="ignore"):
        corners = [coefficients * ends[form.rows, i] * ends[form.columns, j] for i in (0, 1) for j in (0, 1)]
        least = np.minimum.reduce(corners)
        bound = float(least.sum() - _ROUNDING * np.abs(least).sum())
    return bound if math.isfinite(bound) else None
