"""A lower bound that needs no method: each cost and each monomial at its own minimum."""

import math

import numpy as np

from zconvex.canonical.coordinate import Cost
from zconvex.canonical.program import Canonical
from zconvex.exact.interval import End, clamped
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Number, exact_total, is_ordinary, to_float
from zconvex.exact.vectors import Rationals

_MOST_ATOM_COSTS = 500
_FARTHEST = 2**64
_ROUNDING = 1e-9


def termwise_bound(program: Canonical) -> Number | None:
    """None where some term has no minimum that is quickly found."""
    implied = Limits(*(Rationals(*ends) for ends in program.body.implied_intervals()))
    within = Limits.joined([program.limits.selected(slice(program.n)), implied])
    reach = Limits(*map(program.limits.clamped, within))
    has_atoms = np.diff(program.body.term_starts()) > 0
    # A callable may be undefined at points that the other constraints rule out.
    if program.has_callables or has_atoms.sum() > _MOST_ATOM_COSTS:
        return None
    plain = ~has_atoms & ((program.squares.tops != 0) | (program.slopes.tops != 0))
    parts = [
        _least_monomials(program),
        _least_polynomials(program.squares[plain], program.slopes[plain], reach.selected(plain)),
    ]
    parts += [
        _least(program.coordinate(k).cost, reach.lower[k], reach.upper[k]) for k in np.flatnonzero(has_atoms).tolist()
    ]
    known = [part for part in parts if part is not None]
    return exact_total([program.constant, *known]) if len(known) == len(parts) else None


def _least_polynomials(squares: Rationals, slopes: Rationals, limits: Limits) -> Number | None:
    is_straight = squares.tops == 0
    vertices = ((squares - slopes) / (squares + squares).replaced(is_straight, Rationals.of([1]))).floor()
    ends = limits.upper.replaced(slopes.tops > 0, limits.lower)
    points = limits.clamped(vertices).replaced(is_straight, ends)
    return (squares * points + slopes) @ points if points.is_finite().all() else None


def _least(cost: Cost, lower: End, upper: End) -> Number | None:
    first, last = clamped(lower, upper, -_FARTHEST), clamped(lower, upper, _FARTHEST)
    t = cost.least_point(first, last)
    if (t == first != lower) or (t == last != upper):
        return None
    errors = [-_ROUNDING * abs(to_float(atom.value(t))) for atom in cost.atoms if not atom.is_rational]
    return exact_total([cost.value(t), *errors])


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
