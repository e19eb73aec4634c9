"""A term in one linear form as a `Function`, with its domain and the proof that it is convex there."""

import math
from typing import TYPE_CHECKING

from zconvex.errors import InputError
from zconvex.exact.decimals import number_text
from zconvex.exact.interval import Interval, intersection, is_empty, preimage
from zconvex.exact.rationals import SparseRow, quotient
from zconvex.modeling.curve import Curve, curve_of, line_along
from zconvex.modeling.expression import Expression
from zconvex.modeling.node import Op, parts
from zconvex.problem.atom import Atom, Kind
from zconvex.problem.function import Function

if TYPE_CHECKING:
    from zconvex.modeling.precise import PreciseFunction

_SHOWN_DIGITS = 17
WIDEST_RANGE_CHECKED = 4096
"""Where no rule shows the curvature of a term, its values are compared, if there are at most so many."""


def convex_everywhere(sign: int, term: Expression, form: SparseRow) -> Function | None:
    """sign * term as a function to minimise, if the core can evaluate it and it is convex whatever the bounds."""
    try:
        interval = _domain(term, form, (None, None))
    except InputError:
        return None
    curve = None if is_empty(*interval) else curve_of(sign * term, form, interval)
    if curve is None or curve.atoms is None or not curve.convex:
        return None
    return Function(str(term), tuple(curve.atoms), *interval)


def convex_within(bounds: Interval, sign: int, term: Expression, form: SparseRow) -> Function:
    """sign * term as a function to minimise, whose domain lies within the bounds on the form. It may be refused."""
    interval = _domain(term, form, bounds)
    if is_empty(*interval):  # No point is feasible.
        return Function(str(term), (), *interval)
    curve = curve_of(sign * term, form, interval)
    if curve.convex and curve.atoms is not None:
        return Function(str(term), tuple(curve.atoms), *interval)
    from zconvex.modeling.precise import PreciseFunction

    function = PreciseFunction(sign * term, form)
    if not curve.convex:
        _check_values(sign, curve, function, interval, term)
    return Function(str(term), (Atom(Kind.CALLABLE, function),), *interval)


def _check_values(sign: int, curve: Curve, function: "PreciseFunction", interval: Interval, term: Expression) -> None:
    shape, goal = ("concave", "maximise") if sign < 0 else ("convex", "minimise")
    lower, upper = interval
    if lower is None or upper is None or upper - lower >= WIDEST_RANGE_CHECKED:
        if curve.concave or curve.segments is not None:
            raise InputError(f"the term {term} is not {shape}, as it must be to {goal}")
        raise InputError(
            f"the term {term} is not known to be {shape}, as it must be to {goal}; bound its variables, "
            f"or give it as (...).apply(f) if it is {shape}"
        )
    try:
        is_finite = all(-math.inf < function(t) < math.inf for t in range(lower, upper + 1))
    except (ArithmeticError, ValueError):
        is_finite = False
    if not is_finite:
        raise InputError(f"the term {term} has no finite value at some points within the bounds")
    if points := function.bulge(lower, upper):
        values = ", ".join(number_text(sign * function(t), _SHOWN_DIGITS) for t in points)
        raise InputError(
            f"the term {term} is not {shape}, as it must be to {goal}: three evenly spaced values are {values}"
        )


def _domain(term: Expression, form: SparseRow, interval: Interval) -> Interval:
    ((_, node),) = parts(term).others
    return _within_domains(node, form, interval, term)


def _within_domains(node: Expression, form: SparseRow, interval: Interval, term: Expression) -> Interval:
    """Narrowed to where the logarithms, roots and quotients of affine rows are defined. 0 log 0 is 0."""
    for argument in node._arguments:
        for _, other in parts(argument).others:
            if node._op is Op.PRODUCT and _is_entropy(node, other, form):
                interval = intersection(interval, preimage(0, None, *line_along(parts(other._arguments[0]).row, form)))
            else:
                interval = _within_domains(other, form, interval, term)
    row, others = parts(node._arguments[0])
    slope, shift = line_along(row, form)
    if others or not slope:
        return interval
    step = quotient(1, slope.denominator * shift.denominator)  # No positive value of the row is smaller.
    positive, negative = preimage(step, None, slope, shift), preimage(None, -step, slope, shift)
    if node._op is Op.POWER and isinstance(node._detail, int) and node._detail < 0:
        sides = [side for half in (positive, negative) if not is_empty(*(side := intersection(interval, half)))]
        if len(sides) == 2:
            raise InputError(f"in the term {term}, the divisor {node._arguments[0]} can take both signs; bound it")
        return sides[0] if sides else intersection(interval, positive)
    if node._op is Op.LOG or (node._op is Op.POWER and not isinstance(node._detail, int)):
        is_zero_allowed = node._op is Op.POWER and node._detail > 0
        return intersection(interval, preimage(0, None, slope, shift) if is_zero_allowed else positive)
    if node._op is Op.FUNCTION:
        return intersection(interval, preimage(node._detail._lower, node._detail._upper, slope, shift))
    return interval


def _is_entropy(node: Expression, factor: Expression, form: SparseRow) -> bool:
    """Whether the product is a multiple of u log u, and the factor is its logarithm."""
    left, right = node._arguments
    if factor._op is not Op.LOG or not (factor is left or factor is right):
        return False
    argument, cofactor = parts(factor._arguments[0]), parts(right if factor is left else left)
    (slope, shift), (other_slope, other_shift) = line_along(argument.row, form), line_along(cofactor.row, form)
    is_multiple = slope != 0 != other_slope and slope * other_shift == shift * other_slope
    return is_multiple and not argument.others and not cofactor.others
