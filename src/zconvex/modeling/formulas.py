"""Expressions as the quantities of a mixed statement, by the rules of composition (Boyd and Vandenberghe, 3.2.4).

A `way` of 1 asks for a convex expression, and -1 for a concave one.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from zconvex.errors import InputError
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import ONE, Rational, SparseRow
from zconvex.exact.vectors import Rationals
from zconvex.modeling.expression import Expression, weighted_sum
from zconvex.modeling.node import Op, parts
from zconvex.modeling.objective import Objective, nesting_checked
from zconvex.modeling.products import Polynomial, as_entropy, as_powers, multiplied_out, polynomial_of
from zconvex.modeling.ranges import Ranges
from zconvex.modeling.signs import Signs
from zconvex.problem import functions
from zconvex.problem.atom import Kind
from zconvex.problem.constraints import Constraint, Constraints
from zconvex.problem.draft import Draft, add_multiple
from zconvex.problem.function import Function
from zconvex.problem.mixed.assembly import Assembly
from zconvex.problem.mixed.cones import as_cone
from zconvex.problem.mixed.programs import narrowed, side_of
from zconvex.problem.mixed.real_function import RealFunction
from zconvex.problem.mixed.statement import MixedStatement


class Formula(NamedTuple):
    """A constraint that is not linear."""

    body: Expression
    lower: Rational | None
    upper: Rational | None
    name: str


class _NotConvex(Exception):
    """With the reason, as a clause."""


def formulas_statement(
    assembly: Assembly,
    linear: Constraints,
    formulas: Iterable[Formula],
    objective: Expression,
    *,
    maximize: bool,
    has_floats: bool,
    room: Rational = 0,
) -> MixedStatement:
    """The terms are convex, and defined, also where the linear constraints are missed by `room`."""
    wider = replace(linear, limits=linear.limits.widened(Rationals.of([room]))) if room else linear
    converter = _Converter(assembly, narrowed(assembly.hull(), wider), wider)
    with nesting_checked():
        rows = [converter.constraint(formula) for formula in formulas]
        costs = converter.whole(objective, -1 if maximize else 1, "the objective")
    constraints = Constraints.joined([linear, Constraints.of(rows, assembly.width)], assembly.width)
    dense = Rationals.of([costs.get(j, 0) for j in range(assembly.width)])
    return assembly.statement(constraints, dense, costs.get(ONE, 0), maximize=maximize, has_floats=has_floats)


class _Converter:
    def __init__(self, assembly: Assembly, bounds: Limits, linear: Constraints) -> None:
        self._assembly, self._bounds, self._name = assembly, bounds, ""
        self._signs, self._ranges = Signs(bounds, linear), Ranges(*bounds, linear)
        self._known: dict[tuple[int, int], tuple[Expression, SparseRow]] = {}
        """By the node's id, which each entry keeps taken, and the way."""

    def constraint(self, formula: Formula) -> Constraint:
        body, lower, upper, name = formula
        if not (side := side_of(Constraint({}, lower, upper, name))):
            return Constraint({}, None, None, name)
        polynomial = polynomial_of(body, side)
        if not polynomial.others:
            affine = polynomial.row | {ONE: polynomial.row.get(ONE, 0) - side * (upper or lower or 0)}
            if cone := as_cone(self._assembly, self._bounds, polynomial.squares, polynomial.form, affine, name):
                return Constraint(cone, None, 0, name)
        row = self.whole(body, side, name, polynomial)
        shift = row.pop(ONE, 0)
        return Constraint(row, None if lower is None else lower - shift, None if upper is None else upper - shift, name)

    def whole(self, expression: Expression, way: int, name: str, polynomial: Polynomial | None = None) -> SparseRow:
        self._name = name
        try:
            return self._row(expression, way, polynomial)
        except _NotConvex as failure:
            raise InputError(f"{name} is not known to be convex: {failure}") from None

    def _row(self, expression: Expression, way: int, polynomial: Polynomial | None = None) -> SparseRow:
        row, squares, form, others = polynomial or polynomial_of(expression, way)
        if len(form):
            # Squares that share variables with the products may be what makes those convex.
            tied = {*form.rows.tolist(), *form.columns.tolist()}
            joined = [square for square in squares if not tied.isdisjoint(square[1])]
            squares = [square for square in squares if tied.isdisjoint(square[1])]
            form += multiplied_out(((weight, x, x) for weight, x in joined), row)
            add_multiple(row, 1, {self._assembly.quadratic(form, self._name): 1})
        for weight, argument in squares:
            row[self._assembly.applied(functions.square, argument)] = weight
        result = row if way > 0 else {j: -value for j, value in row.items()}
        for weight, node in others:
            add_multiple(result, weight, self._node(node, way if weight > 0 else -way))
        return result

    def _node(self, node: Expression, way: int) -> SparseRow:
        if (id(node), way) not in self._known:
            try:
                row = self._composed(node, way)
            except _NotConvex:
                if (on_integers := self._on_integers(node, way)) is None:
                    raise
                row = on_integers
            self._known[id(node), way] = node, row
        return self._known[id(node), way][1]

    def _composed(self, node: Expression, way: int) -> SparseRow:
        first = node._arguments[0]
        match node._op:
            case Op.MAXIMUM if way > 0:
                return {self._assembly.maximum([self._row(argument, 1) for argument in node._arguments]): 1}
            case Op.ABS if way < 0 and (sign := self._signs.of(first)):
                return self._row(weighted_sum([sign], [first]), way)
            case Op.ABS:
                return self._applied(node, functions.absolute, first, way, self._signs.of(first))
            case Op.EXP:
                return self._applied(node, functions.exp, first, way, 1)
            case Op.LOG:
                return self._applied(node, -functions.negative_log, first, way, 1)
            case Op.POWER if node._detail < 0 and len(as_powers(node)[1]) > 1:
                return self._product(node, way)
            case Op.POWER:
                return self._power(node, first, node._detail, way)
            case Op.PRODUCT:
                return self._product(node, way)
            case Op.FUNCTION:
                return self._applied(node, node._detail, first, way, _trend(node._detail, self._signs.of(first)))
        raise _wrong_way(node, way)

    def _applied(self, node: Expression, function: Function, argument: Expression, way: int, trend: int) -> SparseRow:
        """`trend` is 1 where the function never falls on the argument's values, -1 where it never rises, or else 0."""
        if not (function._convex if way > 0 else function._concave):
            raise _wrong_way(node, way)
        row, inner = parts(argument)
        if inner and not trend:
            raise _NotConvex(f"in {node}, the argument is not linear, and the function both falls and rises")
        row = self._row(argument, way * trend) if inner else row
        return {self._assembly.applied(function if way > 0 else -function, row): way}

    def _power(self, node: Expression, base: Expression, exponent: Rational, way: int) -> SparseRow:
        if exponent == Fraction(1, 2) and way > 0:
            return self._norm(node, base)
        sign = self._signs.of(base)
        if isinstance(exponent, int) and exponent > 0 and exponent % 2 == 0:
            return self._applied(node, functions.power(exponent), base, way, sign)
        trend = 1 if exponent > 0 else -1
        if not isinstance(exponent, int) or sign > 0:
            if exponent > 1 and sign <= 0 and parts(base).others:
                raise _NotConvex(f"in {node}, the base is not linear, and may be negative")
            return self._applied(node, functions.power_of_positive(exponent), base, way, trend)
        if not sign:
            raise _NotConvex(f"in {node}, {base} can take both signs; bound it")
        factor = -1 if exponent % 2 else 1
        return self._applied(node, functions.power_of_positive(exponent) * factor, -base, way, trend * factor)

    def _norm(self, node: Expression, radicand: Expression) -> SparseRow:
        row, squares, form, others = polynomial_of(radicand, 1)
        if row.keys() - {ONE} or row.get(ONE, 0) < 0:
            raise _wrong_way(node, 1)
        for weight, other in others:
            sign = self._signs.of(other._arguments[0])
            if weight < 0 or other._op is not Op.POWER or other._detail != 2 or not sign:
                raise _wrong_way(node, 1)
            squares.append((weight, self._row(other._arguments[0], sign)))
        if len(form):
            plain = [square for square in squares if all(0 <= j < len(self._bounds.lower) for j in square[1])]
            squares = [square for square in squares if not any(square is other for other in plain)]
            form += multiplied_out(((weight, x, x) for weight, x in plain), {})
            squares.append((1, {self._assembly.quadratic(form, self._name, is_rooted=True): 1}))
        squares += [(row[ONE], {ONE: 1})] if row else []
        return {self._assembly.norm([x for _, x in squares], [weight for weight, _ in squares]): 1}

    def _product(self, node: Expression, way: int) -> SparseRow:
        if node._op is Op.PRODUCT and (entropy := as_entropy(node)) is not None:
            weight, argument = entropy
            return self._applied(node, functions.xlogx * weight, argument, way, 0)
        # A product of negative powers of positive numbers is e to a sum of their negated logarithms.
        weight, powers = as_powers(node)
        if weight * way < 0 or not all(exponent < 0 and self._signs.of(base) > 0 for base, exponent in powers):
            raise _NotConvex(f"{node} is a product, and not of two linear expressions")
        exponents: SparseRow = {}
        for base, exponent in powers:
            add_multiple(exponents, -exponent, {self._assembly.applied(functions.negative_log, self._row(base, -1)): 1})
        return {self._assembly.applied(functions.exp, exponents): weight}

    def _on_integers(self, node: Expression, way: int) -> SparseRow | None:
        """A term in one whole form need be convex only on the integers, as in a program with no other variables."""
        if not all(self._assembly.is_integer[j] for j in variables_in(node)):
            return None
        draft = Draft(maximize=way < 0)
        objective = Objective(draft, self._ranges)
        try:
            objective.add({}, [(1, node)])
        except InputError:
            return None
        objective.finish()
        if len(draft.quadratic):
            return None
        row = {**draft.linear, ONE: draft.constant}
        for term in (summand.as_term() for summand in draft.summands):
            sign = 1 if term.weight * way > 0 else -1
            column = self._assembly.applied(term.function * sign, {**term.form, ONE: term.offset})
            row[column] = term.weight * sign
        return row


def _trend(function: Function, sign: int) -> int:
    """Of a function on arguments of a sign, which is 0 for either."""
    if function._lines:
        slopes = [slope for slope, _ in function._lines]
        return 1 if min(slopes) >= 0 else -1 if max(slopes) <= 0 else 0
    if (real := RealFunction.of(function)) is None or real.kind == Kind.ENTROPY:
        return 0
    outer = int(math.copysign(1, real.weight))
    if real.kind == Kind.HUBER or (real.kind == Kind.POWER and real.parameter >= 1):
        return outer * sign
    return outer * int(math.copysign(1, real.scale)) * (-1 if real.parameter < 0 else 1)


def variables_in(*nodes: Expression) -> set[int]:
    found: set[int] = set()
    stack, seen = list(nodes), set()
    while stack:
        row, others = parts(stack.pop())
        found.update(row)
        for _, other in others:
            if id(other) not in seen:
                seen.add(id(other))
                stack += other._arguments
    return found - {ONE}


def _wrong_way(node: Expression, way: int) -> _NotConvex:
    return _NotConvex(f"{node} would have to be {'convex' if way > 0 else 'concave'} there")
