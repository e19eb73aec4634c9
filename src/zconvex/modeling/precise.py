"""The values of a term in one form, in ball arithmetic, which neither cancellation nor a slight bend deceives."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any, TypeAlias

from flint import arb, ctx

from zconvex.exact.rationals import Number, SparseRow, simplified
from zconvex.modeling.curve import line_along
from zconvex.modeling.evaluation import operation
from zconvex.modeling.expression import Expression
from zconvex.modeling.node import Op, parts

_Real: TypeAlias = Any
"""A rational number where the value is known to be one, and otherwise a ball that holds it."""
_PRECISIONS = (192, 4096)
_BITS_OF_A_FLOAT = 53
_ERROR_OF_A_CALLABLE = 2.0**-48
_STRIDES = (1, 8, 64, 512)


class PreciseFunction:
    """Every affine row in the expression must be parallel to the form, whose value is the argument."""

    def __init__(self, expression: Expression, form: SparseRow) -> None:
        self.__name__ = str(expression)
        self._value = _compiled(expression, form)

    def __call__(self, t: int) -> Number:
        """Exact or correctly rounded, and infinite after an overflow."""
        for bits in _PRECISIONS:
            with _precision(bits):
                value = self._value(t)
            if not isinstance(value, arb):
                return simplified(value)
            if value.rel_accuracy_bits() >= _BITS_OF_A_FLOAT:
                break
        return float(value.mid()) if value.is_finite() else math.inf

    def bulge(self, first: int, last: int) -> tuple[int, int, int] | None:
        """Three points that show it not to be convex. Long strides add up what a callable's rounding hides."""
        with _precision(_PRECISIONS[-1] // 8):
            values = [self._value(t) for t in range(first, last + 1)]
            for stride in _STRIDES:
                for at in range(stride, len(values) - stride):
                    if _sum([values[at - stride], -2 * values[at], values[at + stride]]) < 0:
                        return first + at - stride, first + at, first + at + stride
        return None


@contextmanager
def _precision(bits: int) -> Iterator[None]:
    previous, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = previous


def _compiled(expression: Expression, form: SparseRow) -> Callable[[int], _Real]:
    row, others = parts(expression)
    slope, shift = line_along(row, form)
    nodes = [(weight, node, [_compiled(inner, form) for inner in node._arguments]) for weight, node in others]

    def value(t: int) -> _Real:
        summands = [_product(weight, _operation(node, [f(t) for f in inner])) for weight, node, inner in nodes]
        return _sum([slope * t + shift, *summands])

    return value


def _operation(node: Expression, arguments: Sequence[_Real]) -> _Real:
    first, is_exact = arguments[0], not any(isinstance(argument, arb) for argument in arguments)
    match node._op:
        case Op.PRODUCT:
            return _product(first, arguments[1])
        case Op.EXP:
            return _ball(first).exp()
        case Op.LOG:
            return _ball(first).log()
        case Op.POWER if not (is_exact and isinstance(node._detail, int)):
            base, exponent = _ball(first), _ball(node._detail)
            if node._detail > 0 and not isinstance(node._detail, int) and base.contains(0):
                return arb(0) if base == 0 else (base.abs_upper() ** exponent).union(0)
            return base**exponent
        case Op.ABS if not is_exact:
            return abs(first)
        case Op.MAXIMUM if not is_exact:
            return reduce(arb.max, map(_ball, arguments))
    value = operation(node, [float(x.mid()) if isinstance(x, arb) else x for x in arguments])
    return arb(value, abs(value) * _ERROR_OF_A_CALLABLE) if isinstance(value, float) else value


def _ball(value: _Real) -> Any:
    return value if isinstance(value, arb) else arb(value.numerator) / value.denominator


def _product(left: _Real, right: _Real) -> _Real:
    if not (isinstance(left, arb) or isinstance(right, arb)):
        return left * right
    return arb(0) if left == 0 or right == 0 else _ball(left) * _ball(right)  # 0 log 0 is 0.


def _sum(values: Sequence[_Real]) -> _Real:
    return sum(map(_ball, values)) if any(isinstance(value, arb) for value in values) else sum(values)
