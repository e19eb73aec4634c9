"""Arithmetic on whole arrays. Each operation mirrors the one on single expressions in `expression.py`."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array, exact_entries
from zconvex.exact.rationals import Rational
from zconvex.exact.vectors import Mask, Rationals
from zconvex.modeling.arrays.blocks.block import View
from zconvex.modeling.arrays.blocks.compact import UNIT, counting, picked
from zconvex.modeling.arrays.blocks.expansion import expanded
from zconvex.modeling.arrays.blocks.kinds import Chained, Listed, Nonlinear, Numbers, Rows, Weighted
from zconvex.modeling.expression import LARGEST_EXPONENT, Expression, as_expression
from zconvex.modeling.node import Op, Owner
from zconvex.problem import functions
from zconvex.problem.function import as_function

_MINUS = -UNIT
_DEPTH_ADDED_UP = 8
"""A loop such as stock = stock - demand[t] makes a chain of blocks, which each constraint would walk to its end."""
_LONGEST_ROW_KEPT = 8
"""On average. Rows that grow with the chain are not added up, as that would make Python's sum() quadratic."""


class NotWhole(Exception):
    """The operation is left to the single entries, which also know how to refuse it."""


def as_view(value: Any, owner: Owner | None) -> View:
    """Of a view, an expression, or anything that NumPy takes for an array of numbers and expressions."""
    try:
        view = value if isinstance(value, View) else _new_view(value, owner)
    except InputError:
        raise NotWhole from None
    if owner is None or view.block.owner is not owner:
        raise NotWhole
    return view


def _new_view(value: Any, owner: Owner | None) -> View:
    if isinstance(value, Expression):
        return Listed(owner, [value]).view(())
    array = as_array(value, "an operand")
    flat = array.flatten()  # A copy, as the user may change the array later.
    kinds = set(map(type, flat)) if flat.dtype == object else {flat.dtype.type}
    if Expression in kinds:
        return Listed(owner, list(map(as_expression, flat))).view(array.shape)
    values = exact_entries(flat, "an operand")
    floats = np.zeros(len(flat), dtype=bool) if values.bottoms is None else values.bottoms != 1
    if floats.any() and not all(issubclass(kind, float | np.floating) for kind in kinds):
        floats &= [isinstance(x, float | np.floating) for x in flat]
    return Numbers(owner, values, floats).view(array.shape)


def elementwise(ufunc: np.ufunc, inputs: Sequence[Any], owner: Owner | None) -> View:
    if ufunc not in _OPERATIONS:
        raise NotWhole
    views = [as_view(value, owner) for value in inputs]
    try:
        shape = np.broadcast_shapes(*(view.shape for view in views))
    except ValueError:
        raise NotWhole from None
    if not math.prod(shape):
        raise NotWhole
    flat = (View(view.block, np.broadcast_to(view.positions, shape).reshape(-1)) for view in views)
    return _OPERATIONS[ufunc](*flat).reshaped(shape)


def difference(left: Any, right: Any, open_end: float | None, owner: Owner | None) -> View:
    """The body of a constraint: left - right, but 0 where right is the infinity `open_end`."""
    limits = None if open_end is None or isinstance(right, View | Expression) else _float_array(right)
    if limits is None or not (is_open := limits == open_end).any():
        return elementwise(np.subtract, (left, right), owner)
    body = elementwise(np.subtract, (left, np.where(is_open, 0, limits)), owner)
    chained = Chained([body.flat(), as_view([0], owner)])
    return View(chained, np.where(is_open, body.positions.size, counting(body.positions.size).reshape(body.shape)))


def _float_array(values: Any) -> NDArray[Any] | None:
    array = as_array(values, "an operand")
    is_plain = array.dtype == object and set(map(type, array.flat)) <= {int, float}
    return array if is_plain or array.dtype == np.float64 else None


def applied(view: View, function: Any) -> View:
    if function is functions.square:
        return _raised(view.flat(), 2).reshaped(view.shape)
    if function is functions.absolute or function is functions.exp:
        return _node(Op.EXP if function is functions.exp else Op.ABS, None, view.flat()).reshaped(view.shape)
    return _node(Op.FUNCTION, as_function(function, "what is applied"), view.flat()).reshaped(view.shape)


def _node(op: Op, data: Any, *operands: View) -> View:
    return Nonlinear(op, data, operands).view((-1,))


def _sum(weights: Sequence[Rationals], *operands: View, floats: Mask | bool = False) -> View:
    block = Weighted(weights, operands, floats)
    if block.depth == _DEPTH_ADDED_UP and not block.span:
        rows = expanded(block.view((-1,))).affine
        if len(rows.matrix.columns) <= _LONGEST_ROW_KEPT * len(rows.matrix):
            return Rows(block.owner, rows, block.floats).view((-1,))
    return block.view((-1,))


def _negated(view: View) -> View:
    return _sum([_MINUS], view)


def _numbers(view: View) -> Rationals | None:
    """If the view is of numbers: those, or one that stands for all."""
    return picked(view.block.values, view.positions) if isinstance(view.block, Numbers) else None


def _single_number(view: View) -> Rational:
    values = _numbers(view)
    if values is None or values.compare(values[:1]).any():
        raise NotWhole
    value: Rational = values[0]
    return value


def _check_varying(view: View) -> None:
    """Entries that are plain numbers are special: 1 / 0 is refused, 2 ** 3 is exact, and 3 * f is no product."""
    expansion = expanded(view)
    is_varying = expansion.affine.matrix.lengths > 0
    for _, flow in expansion.nonlinear:
        is_varying[flow.rows] = True
    if not is_varying.all():
        raise NotWhole


def _product(left: View, right: View) -> View:
    for factor, other in ((left, right), (right, left)):
        if (weights := _numbers(factor)) is not None:
            return _sum([weights], other, floats=factor.floats)
    for factor, other in ((left, right), (right, left)):
        if other.block.span:
            _check_varying(factor)
    return _node(Op.PRODUCT, None, left, right)


def _quotient(left: View, right: View) -> View:
    if (divisors := _numbers(right)) is None:
        return _product(left, _raised(right, -1))
    if (divisors.tops == 0).any():
        raise NotWhole
    return _sum([UNIT / divisors], left, floats=right.floats)


def _raised(base: View, exponent: Rational) -> View:
    if not exponent or not -LARGEST_EXPONENT <= exponent <= LARGEST_EXPONENT:
        raise NotWhole
    if exponent == -1:
        _check_varying(base)
    return base if exponent == 1 else _node(Op.POWER, exponent, base)


def _power(base: View, exponent: View) -> View:
    if isinstance(exponent.block, Numbers):
        return _raised(base, _single_number(exponent))
    if (number := _single_number(base)) <= 0:
        raise NotWhole
    _check_varying(exponent)
    return _node(Op.EXP, None, elementwise(np.multiply, (math.log(number), exponent), base.block.owner))


def _cosh(x: View) -> View:
    both = _sum([UNIT, UNIT], _node(Op.EXP, None, x), _node(Op.EXP, None, _negated(x)))
    return _sum([Rationals.of([Fraction(1, 2)])], both)


_OPERATIONS: dict[np.ufunc, Callable[..., View]] = {
    np.add: lambda x, y: _sum([UNIT, UNIT], x, y),
    np.subtract: lambda x, y: _sum([UNIT, _MINUS], x, y),
    np.multiply: _product,
    np.divide: _quotient,
    np.power: _power,
    np.negative: _negated,
    np.positive: lambda x: x,
    np.absolute: lambda x: _node(Op.ABS, None, x),
    np.fabs: lambda x: _node(Op.ABS, None, x),
    np.square: lambda x: _raised(x, 2),
    np.sqrt: lambda x: _raised(x, Fraction(1, 2)),
    np.reciprocal: lambda x: _sum([UNIT], _raised(x, -1)),
    np.exp: lambda x: _node(Op.EXP, None, x),
    np.cosh: _cosh,
    np.log: lambda x: _node(Op.LOG, None, x),
    np.maximum: lambda x, y: _node(Op.MAXIMUM, None, x, y),
    np.minimum: lambda x, y: _negated(_node(Op.MAXIMUM, None, _negated(x), _negated(y))),
}
