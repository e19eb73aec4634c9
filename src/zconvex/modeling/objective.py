"""From an expression to the linear part, the quadratic part and the terms of an objective."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from zconvex.errors import InputError
from zconvex.exact.forms import primitive
from zconvex.exact.inputs import rational
from zconvex.exact.rationals import ONE, Rational, SparseRow
from zconvex.modeling.convexity import convex_everywhere, convex_within
from zconvex.modeling.curve import line_along
from zconvex.modeling.evaluation import value_at
from zconvex.modeling.expression import Expression, weighted_sum
from zconvex.modeling.node import Op, parts
from zconvex.modeling.ranges import Ranges
from zconvex.problem import functions
from zconvex.problem.constraints import Constraint
from zconvex.problem.draft import Draft, Summand, add_multiple
from zconvex.problem.function import Function


def add_objective(draft: Draft, expression: Expression, constraints: Sequence[Constraint]) -> None:
    """Adds an expression in the draft's integer variables. It must be convex only within bounds and inequalities."""
    objective = Objective(draft, Ranges(draft.lower, draft.upper, constraints))
    with nesting_checked():
        objective.add(*parts(expression))
    objective.finish()
    draft.has_floats |= expression._has_floats


@contextmanager
def nesting_checked() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError("the functions are nested too deeply") from None


class Objective:
    """Adds to a draft's objective, term by term."""

    def __init__(self, draft: Draft, ranges: Ranges) -> None:
        self._draft, self._ranges = draft, ranges
        self._sign = -1 if draft.maximize else 1
        self._products: tuple[list[int], list[int], list[Rational]] = ([], [], [])

    def finish(self) -> None:
        self._draft.add_products(*self._products)
        self._draft.constant += self._draft.linear.pop(ONE, 0)

    def add(self, row: SparseRow, others: Iterable[tuple[Rational, Expression]]) -> None:
        add_multiple(self._draft.linear, 1, row)
        for weight, node in others:
            arguments = [parts(argument) for argument in node._arguments]
            rows = [row for row, inner in arguments if not inner]
            if len(rows) < len(arguments) or not self._add_plain(weight, node, rows):
                self._add_composite(weight, node)

    def _add_plain(self, weight: Rational, node: Expression, rows: list[SparseRow]) -> bool:
        """Takes a product, or a well-known function, of affine rows. Returns whether the node is one."""
        is_convex = self._sign * weight > 0
        if node._op is Op.PRODUCT or (node._op is Op.POWER and node._detail == 2 and not is_convex):
            self._add_product(weight, rows[0], rows[-1])
            return True
        function = plain_function(node._op, node._detail)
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
        firsts, seconds, values = self._products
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
        function = convex_everywhere(self._sign, term, row)
        function = function or convex_within(self._ranges.of_form(form), self._sign, term, row)
        self._draft.summands.append(Summand(function, row, 0, self._sign))


def plain_function(op: Op, data: Any) -> Function | None:
    match op:
        case Op.POWER if data > 0 and data % 2 == 0:
            return functions.square if data == 2 else functions.power(data)
        case Op.ABS:
            return functions.absolute
        case Op.EXP:
            return functions.exp
        case Op.FUNCTION:
            function: Function = data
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
