"""The values of an array of expressions at a point."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.integers import Indices, integer_array
from zconvex.exact.vectors import Rationals
from zconvex.modeling.arrays.blocks.block import View
from zconvex.modeling.arrays.blocks.compact import run_sums, times
from zconvex.modeling.arrays.blocks.expansion import expanded
from zconvex.modeling.arrays.blocks.kinds import Nonlinear, Unknowns
from zconvex.modeling.evaluation import point_of
from zconvex.modeling.node import Op


def values_in(result: Any, view: View, *, whole: bool) -> NDArray[Any]:
    """Integers if all are, floats if any is, and otherwise objects."""
    if (
        whole
        and result._point is None
        and (exact := exact_values(view, point_of(result, view.block.owner))) is not None
    ):
        if view.floats.any():
            return exact.to_floats().reshape(view.shape)
        is_integral = exact.bottoms is None or (exact.bottoms == 1).all()
        return (integer_array(exact.tops) if is_integral else np.array(exact.tolist(), object)).reshape(view.shape)
    values = [entry._value_in(result) for entry in view.entries()]
    if all(isinstance(value, int) for value in values):
        return integer_array(values).reshape(view.shape)
    is_exact = not any(isinstance(value, float) for value in values)
    return np.array(values, dtype=object if is_exact else float).reshape(view.shape)


def exact_values(view: View, point: Sequence[Any]) -> Rationals | None:
    """None if an entry may be irrational or undefined, or has a variable that the point lacks."""
    try:
        return _values(view, point)
    except RecursionError:  # Single entries fold a long chain of maxima into one.
        return None


def _values(view: View, point: Sequence[Any]) -> Rationals | None:
    block, z = view.block, np.asarray(point)
    if isinstance(block, Unknowns) and block.first + len(block.floats) <= len(z):
        return Rationals.of_integers(z[block.first :][view.positions.reshape(-1)])
    rows, nonlinear, singles = expanded(view)
    matrix, constants = rows.matrix, rows.constants
    if singles or matrix.columns.max(initial=-1) >= len(z):
        return None
    values = run_sums(matrix.values * Rationals.of_integers(z[matrix.columns]), matrix.starts) + constants
    for block, flow in nonlinear:
        if (summands := _operation(block, flow.positions, point)) is None:
            return None
        values += run_sums(times(flow.weights, summands), np.searchsorted(flow.rows, np.arange(len(values) + 1)))
    return values


def _operation(block: Nonlinear, positions: Indices, point: Sequence[Any]) -> Rationals | None:
    is_polynomial = block.op is Op.POWER and isinstance(block.data, int) and block.data > 0
    if not (is_polynomial or block.op in (Op.PRODUCT, Op.ABS, Op.MAXIMUM)):
        return None
    arguments = [_values(view.picked(positions), point) for view in block.operands]
    first, last = arguments[0], arguments[-1]
    if first is None or last is None:
        return None
    if block.op is Op.ABS:
        return Rationals(abs(first.tops), first.bottoms)
    if block.op is Op.MAXIMUM:
        return first.replaced(first.compare(last) < 0, last)
    for _ in range(block.data - 1 if is_polynomial else 1):
        first *= last
    return first
