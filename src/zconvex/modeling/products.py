"""What the products in an expression amount to: a quadratic form, u log u, or a product of powers."""

from collections.abc import Iterable
from typing import NamedTuple

from zconvex.exact.rationals import ONE, Rational, SparseRow, quotient
from zconvex.exact.vectors import Rationals
from zconvex.modeling.expression import Expression
from zconvex.modeling.node import Op, parts
from zconvex.problem.draft import add_multiple
from zconvex.problem.mixed.cones import Square
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm


class Polynomial(NamedTuple):
    """The part of a sum that is of the second degree, times the way."""

    row: SparseRow
    squares: list[Square]
    form: QuadraticForm
    others: list[tuple[Rational, Expression]]


def polynomial_of(expression: Expression, way: int) -> Polynomial:
    linear, nodes = parts(expression)
    row = {j: way * value for j, value in linear.items()}
    squares, products, others = [], [], []
    for weight, node in nodes:
        is_square = node._op is Op.POWER and node._detail == 2
        arguments = [parts(x) for x in node._arguments] if is_square or node._op is Op.PRODUCT else []
        if not arguments or any(argument.others for argument in arguments):
            others.append((weight, node))
        elif arguments[0].row == arguments[-1].row and way * weight > 0:
            squares.append((way * weight, arguments[0].row))
        else:
            products.append((way * weight, arguments[0].row, arguments[-1].row))
    return Polynomial(row, squares, multiplied_out(products, row), others)


def multiplied_out(products: Iterable[tuple[Rational, SparseRow, SparseRow]], row: SparseRow) -> QuadraticForm:
    """The second degree of the sum of weight * left * right. The rest is added to the row."""
    firsts: list[int] = []
    seconds: list[int] = []
    values: list[Rational] = []
    for weight, *factors in products:
        shorter, longer = sorted(factors, key=len)
        variables = {j: value for j, value in longer.items() if j != ONE}
        for i, coefficient in shorter.items():
            factor = weight * coefficient
            if i == ONE:
                add_multiple(row, factor, longer)
                continue
            add_multiple(row, factor, {i: longer.get(ONE, 0)})
            firsts += [i] * len(variables)
            seconds += variables
            values += variables.values() if factor == 1 else [factor * value for value in variables.values()]
    return QuadraticForm.from_coefficients(firsts, seconds, Rationals.of(values)) if values else NO_QUADRATIC


def as_entropy(node: Expression) -> tuple[Rational, Expression] | None:
    """The weight and the u, if the product is weight * u * log(u) for a linear u."""
    for factor, other in (node._arguments, node._arguments[::-1]):
        (row, inner), (rest, logarithms) = parts(factor), parts(other)
        if inner or rest or len(logarithms) != 1 or logarithms[0][1]._op is not Op.LOG:
            continue
        weight, argument = logarithms[0][0], logarithms[0][1]._arguments[0]
        own, inner = parts(argument)
        if not inner and own and own.keys() == row.keys():
            ratios = {quotient(row[j], value) for j, value in own.items()}
            return (weight * ratios.pop(), argument) if len(ratios) == 1 else None
    return None


def as_powers(node: Expression) -> tuple[Rational, list[tuple[Expression, Rational]]]:
    """A product as a weight and powers of its factors."""
    weight: Rational = 1
    powers: list[tuple[Expression, Rational]] = []
    stack: list[tuple[Expression, Rational]] = [(node, 1)]
    while stack:
        factor, exponent = stack.pop()
        row, others = parts(factor)
        # Only these powers pass to the factors with no thought of signs and rounding.
        if row or len(others) != 1 or others[0][1]._op not in (Op.PRODUCT, Op.POWER) or exponent not in (1, -1):
            powers.append((factor, exponent))
            continue
        scale, inner = others[0]
        weight = weight * scale if exponent == 1 else quotient(weight, scale)
        own = exponent if inner._op is Op.PRODUCT else exponent * inner._detail
        stack += [(argument, own) for argument in inner._arguments]
    return weight, powers
