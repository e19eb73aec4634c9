"""From an expression to the linear part, the quadratic part and the terms of an objective."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from zconvex.errors import InputError
from zconvex.exact.decimals import number_text
from zconvex.exact.forms import Form, primitive
from zconvex.exact.inputs import rational
from zconvex.exact.interval import End, Interval, intersection, is_empty, preimage
from zconvex.exact.rationals import Rational, SparseRow, quotient
from zconvex.modeling.curve import Curve, curve_of, line_along
from zconvex.modeling.evaluation import value_at
from zconvex.modeling.expression import Expression, Op, parts, weighted_sum
from zconvex.problem import functions
from zconvex.problem.atom import Atom, Kind
from zconvex.problem.constraints import Constraint
from zconvex.problem.draft import ONE, Draft, Summand, add_multiple
from zconvex.problem.function import Function

if TYPE_CHECKING:
    from zconvex.modeling.precise import PreciseFunction

_SHOWN_DIGITS = 17
WIDEST_RANGE_CHECKED = 4096
"""Where no rule shows the curvature of a term, its values are compared, if there are at most so many."""


def add_objective(draft: Draft, expression: Expression, constraints: Sequence[Constraint]) -> None:
    """Adds an expression in the draft's integer variables. It must be convex only within bounds and inequalities."""
    objective = _Objective(draft, constraints)
    try:
        objective.add(expression)
    except RecursionError:
        raise InputError("the objective's functions are nested too deeply") from None
    draft.add_products(*objective.products)
    draft.constant += draft.linear.pop(ONE, 0)
    draft.has_floats |= expression._has_floats


class _Objective:
    def __init__(self, draft: Draft, constraints: Sequence[Constraint]) -> None:
        self._draft, self._constraints = draft, constraints
        self._sign = -1 if draft.maximize else 1
        self.products: tuple[list[int], list[int], list[Rational]] = ([], [], [])

    def add(self, expression: Expression) -> None:
        row, others = parts(expression)
        add_multiple(self._draft.linear, 1, row)
        for weight, node in others:
            arguments = [parts(argument) for argument in node._arguments]
            rows = [row for row, inner in arguments if not inner]
            if len(rows) < len(arguments) or not self._add_plain(weight, node, rows):
                self._add_composite(weight, node)

    def _add_plain(self, weight: Rational, node: Expression, rows: list[SparseRow]) -> bool:
        """Takes a product, or a well-known function, of affine rows. Returns whether the node is one."""
        is_convex = self._sign * weight > 0
        if node._op is Op.PRODUCT or (node._op is Op.POWER and node._data == 2 and not is_convex):
            self._add_product(weight, rows[0], rows[-1])
            return True
        function = _plain_function(node)
        if function is None or not (function._convex if is_convex else function._concave):
            return False
        form = dict(rows[0])
        self._draft.summands.append(Summand(function, form, form.pop(ONE, 0), weight))
        return True

    def _add_product(self, weight: Rational, left: SparseRow, right: SparseRow) -> None:
        left, right = dict(left), dict(right)
        left_shift, right_shift = left.pop(ONE, 0), right.pop(ONE, 0)
        if left_shift or right_shift:
            add_multiple(self._draft.linear, weight * right_shift, {**left, ONE: left_shift})
            add_multiple(self._draft.linear, weight * left_shift, right)
        if len(left) > 1 and left.keys() == right.keys() and primitive(left)[0] == primitive(right)[0]:
            ratio = line_along(right, left)[0]
            if self._sign * weight * ratio > 0:
                self._draft.summands.append(Summand(functions.square, left, 0, weight * ratio))
                return
        firsts, seconds, values = self.products
        shorter, longer = sorted((left, right), key=len)
        for i, coefficient in shorter.items():
            factor = weight * coefficient
            firsts += [i] * len(longer)
            seconds += longer
            values += longer.values() if factor == 1 else [factor * value for value in longer.values()]

    def _add_composite(self, weight: Rational, node: Expression) -> None:
        term = node if weight == 1 else weighted_sum((weight,), (node,))
        forms = {primitive(row)[0] for row in map(_without_constant, _rows_within(node)) if row}
        if not forms:
            value = value_at(term, ())
            self._draft.constant += rational(value, str(term))
            self._draft.has_floats |= isinstance(value, float)
            return
        if len(forms) > 1:
            raise InputError(
                f"the term {term} is outside zconvex's class: it is neither a product of two linear expressions, "
                "nor a function of a single one"
            )
        (form,) = forms
        row: SparseRow = dict(form)
        function = self._convex_everywhere(term, row) or self._convex_within(self._interval(form), term, row)
        self._draft.summands.append(Summand(function, row, 0, self._sign))

    def _convex_everywhere(self, term: Expression, form: SparseRow) -> Function | None:
        """The term as a function to minimise, if the core can evaluate it and it is convex whatever the bounds."""
        try:
            interval = _domain(term, form, (None, None))
        except InputError:
            return None
        curve = None if is_empty(*interval) else curve_of(self._sign * term, form, interval)
        if curve is None or curve.atoms is None or not curve.convex:
            return None
        return Function(str(term), tuple(curve.atoms), *interval)

    def _convex_within(self, bounds: Interval, term: Expression, form: SparseRow) -> Function:
        interval = _domain(term, form, bounds)
        if is_empty(*interval):  # No point is feasible.
            return Function(str(term), (), *interval)
        curve = curve_of(self._sign * term, form, interval)
        if curve.convex and curve.atoms is not None:
            return Function(str(term), tuple(curve.atoms), *interval)
        from zconvex.modeling.precise import PreciseFunction

        function = PreciseFunction(self._sign * term, form)
        if not curve.convex:
            self._check_values(curve, function, interval, term)
        return Function(str(term), (Atom(Kind.CALLABLE, function),), *interval)

    def _check_values(self, curve: Curve, function: "PreciseFunction", interval: Interval, term: Expression) -> None:
        shape, goal = ("concave", "maximise") if self._draft.maximize else ("convex", "minimise")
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
            values = ", ".join(number_text(self._sign * function(t), _SHOWN_DIGITS) for t in points)
            raise InputError(
                f"the term {term} is not {shape}, as it must be to {goal}: three evenly spaced values are {values}"
            )

    def _interval(self, form: Form) -> Interval:
        ends: list[End] = [0, 0]
        for j, coefficient in form:
            bounds = preimage(self._draft.lower[j], self._draft.upper[j], 1)
            bounds = intersection(bounds, self._inequalities.get(((j, 1),), (None, None)))
            for side, bound in enumerate(bounds if coefficient > 0 else reversed(bounds)):
                end = ends[side]
                ends[side] = None if end is None or bound is None else end + coefficient * bound
        return intersection((ends[0], ends[1]), self._inequalities.get(form, (None, None)))

    @cached_property
    def _inequalities(self) -> dict[Form, Interval]:
        """Equations are left out, since `solve_many` changes their right-hand sides."""
        intervals: dict[Form, Interval] = {}
        for row, lower, upper, _ in self._constraints:
            if lower != upper and (entries := _without_constant(row)):
                form, scale = primitive(entries)
                intervals[form] = intersection(intervals.get(form, (None, None)), preimage(lower, upper, scale))
        return intervals


def _plain_function(node: Expression) -> Function | None:
    match node._op:
        case Op.POWER if node._data > 0 and node._data % 2 == 0:
            return functions.square if node._data == 2 else functions.power(node._data)
        case Op.ABS:
            return functions.absolute
        case Op.EXP:
            return functions.exp
        case Op.FUNCTION:
            function: Function = node._data
            return function
    return None


def _without_constant(row: SparseRow) -> SparseRow:
    return {j: value for j, value in row.items() if value and j != ONE}


def _rows_within(node: Expression) -> Iterator[SparseRow]:
    for argument in node._arguments:
        row, others = parts(argument)
        yield row
        for _, other in others:
            yield from _rows_within(other)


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
    if node._op is Op.POWER and isinstance(node._data, int) and node._data < 0:
        sides = [side for half in (positive, negative) if not is_empty(*(side := intersection(interval, half)))]
        if len(sides) == 2:
            raise InputError(f"in the term {term}, the divisor {node._arguments[0]} can take both signs; bound it")
        return sides[0] if sides else intersection(interval, positive)
    if node._op is Op.LOG or (node._op is Op.POWER and not isinstance(node._data, int)):
        is_zero_allowed = node._op is Op.POWER and node._data > 0
        return intersection(interval, preimage(0, None, slope, shift) if is_zero_allowed else positive)
    if node._op is Op.FUNCTION:
        return intersection(interval, preimage(node._data._lower, node._data._upper, slope, shift))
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
