"""The value of an expression at a point."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from zconvex.errors import InputError
from zconvex.exact.inputs import rational
from zconvex.exact.rationals import ONE, Number, Rational, quotient, simplified, to_float, total
from zconvex.exact.vectors import Rationals
from zconvex.modeling.node import Node, Op, Owner, Parts, parts, total_of
from zconvex.problem.function import Function
from zconvex.problem.mixed.real_function import RealFunction


def point_of(result: Any, owner: Owner | None) -> Sequence[Any]:
    """The point of a result, which must be of the model that `owner` stands for."""
    if owner is not None and getattr(getattr(result._statement, "names", None), "owner", None) is not owner:
        raise InputError("the expression and the result are not of the same model")
    point: Sequence[Any] = result.x if result._point is None else result._point
    return point


def value_at(expression: Node, point: Sequence[Any]) -> Number:
    is_mixed = isinstance(point, Rationals)
    row, others = parts(expression) if is_mixed else _parts_at(expression, point)
    if max(row, default=ONE) >= len(point):
        raise InputError(f"{expression} has a variable that was added after the solve")
    values: list[Number] = [
        weight if j == ONE else weight * (point[j] if is_mixed else int(point[j])) for j, weight in row.items()
    ]
    for weight, other in others:
        arguments = [value_at(argument, point) for argument in other._arguments]
        try:
            values.append(weight * operation(other, arguments))
        except OverflowError:
            values.append(math.inf if weight > 0 else -math.inf)
        except (ValueError, ZeroDivisionError):
            raise InputError(f"{other} is not defined at this point") from None
    value = total(values)
    return to_float(value) if expression._has_floats else value


def _parts_at(expression: Node, point: Sequence[Any]) -> Parts[Node]:
    """With the values of the totals in the row's constant, if whole arrays can tell them all."""
    row, others = parts(expression, keep_totals=True)
    shift: Rational = 0
    for weight, other in others:
        if weight and other._op is Op.TOTAL:
            if (value := total_of(other).exact_value(point)) is None:
                return parts(expression)
            shift += weight * value
    rest = [(weight, other) for weight, other in others if weight and other._op is not Op.TOTAL]
    return Parts({**row, ONE: row.get(ONE, 0) + shift} if shift else row, rest)


def operation(node: Node, arguments: Sequence[Number]) -> Number:
    """Of a node that is not a sum, given its arguments' values. Exact where it can be."""
    first = arguments[0]
    match node._op:
        case Op.PRODUCT:
            return first * arguments[1]
        case Op.POWER:
            return _power(first, node._detail)
        case Op.ABS:
            return max(first, -first)
        case Op.EXP:
            return math.exp(to_float(first))
        case Op.LOG:
            return math.log(first)
        case Op.MAXIMUM:
            return max(arguments)
        case _:
            return _applied(node._detail, rational(first, "an argument"))


def _applied(function: Function, t: Rational) -> Number:
    """A function's own domain and pieces are those on the integers."""
    if function._lines and not isinstance(t, int):
        heights = sorted(slope * t + intercept for slope, intercept in function._lines)
        return heights[-1] if function._convex else heights[0]
    is_inside = not isinstance(t, int) and t > 0 and RealFunction.of(function) is not None
    value: Number = (replace(function, _lower=None) if is_inside else function)(t)
    return value


def _power(base: Number, exponent: Rational) -> Number:
    if isinstance(base, float) or not isinstance(exponent, int):
        return math.pow(base, exponent)
    exact: Rational = base ** abs(exponent)
    return simplified(exact) if exponent > 0 else quotient(1, exact)
