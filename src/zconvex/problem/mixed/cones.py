"""Quadratic constraints that bound a 2-norm. They are convex, though their quadratic forms are not."""

from collections.abc import Sequence
from fractions import Fraction

from zconvex.exact.limits import Limits
from zconvex.exact.rationals import ONE, Rational, SparseRow, quotient
from zconvex.problem.mixed.assembly import Assembly
from zconvex.problem.quadratic_form import QuadraticForm

# A file that multiplies (x - a)^2 out has rounded a^2.
_ROUNDING_OF_CONSTANTS = Fraction(1, 10**13)

Square = tuple[Rational, SparseRow]
"""weight * row^2, with a positive weight."""


def as_cone(
    assembly: Assembly, bounds: Limits, squares: Sequence[Square], form: QuadraticForm, row: SparseRow, name: str
) -> SparseRow | None:
    """A row that is at most 0 just where the squares + the form + the affine row are, if that is a cone.

    It is one if the only part that is not convex is -t^2 or -y z, for variables that keep their signs and stand in no
    other monomial. Then x^2 <= t^2 is |x| <= t, and x^2 <= y z is x^2 + ((y - z) / 2)^2 <= ((y + z) / 2)^2.
    """
    if not (form.numerators < 0).any():
        return None
    monomials = form.monomials()
    squared = {i for (i, j), value in monomials.items() if i == j and value > 0}
    outer = [place for place in monomials if not squared.issuperset(place)]
    if len(outer) != 1 or squared.intersection(outer[0]):
        return None
    ((y, z),) = outer
    y_sign, z_sign = _sign(bounds, y), _sign(bounds, z)
    size = -y_sign * z_sign * monomials.pop((y, z))
    if size <= 0:
        return None
    is_diagonal, slopes = all(i == j for i, j in monomials), {j: value for j, value in row.items() if j != ONE}
    if slopes and not (is_diagonal and squared.issuperset(slopes)):
        return None
    shifts = {j: quotient(value, 2 * monomials[j, j]) for j, value in slopes.items()}
    completed = sum(monomials[j, j] * shift * shift for j, shift in shifts.items())
    if (constant := row.get(ONE, 0) - completed) < -_ROUNDING_OF_CONSTANTS * completed:
        return None
    half = Fraction(1, 2)
    radius: SparseRow = {y: y_sign} if y == z else {y: half * y_sign, z: half * z_sign}
    inner = [(quotient(weight, size), argument) for weight, argument in squares]
    inner += [(quotient(constant, size), {ONE: 1})] if constant > 0 else []
    inner += [(1, {y: half * y_sign, z: -half * z_sign})] if y != z else []
    if is_diagonal:
        inner += [(quotient(value, size), {j: 1, ONE: shifts.get(j, 0)}) for (j, _), value in monomials.items()]
    else:
        rest = QuadraticForm.from_monomials({place: quotient(value, size) for place, value in monomials.items()})
        inner.append((1, {assembly.quadratic(rest, name, is_rooted=True): 1}))
    norm = assembly.norm([argument for _, argument in inner], [weight for weight, _ in inner])
    return {norm: 1} | {j: -value for j, value in radius.items()}


def _sign(bounds: Limits, variable: int) -> int:
    lower, upper = bounds.lower[variable], bounds.upper[variable]
    return 1 if lower is not None and lower >= 0 else -1 if upper is not None and upper <= 0 else 0
