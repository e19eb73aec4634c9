"""Operations on NumPy's arrays of expressions, entry by entry: for small arrays, and for what is not done whole."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.inputs import has_fractional_floats, sparse_matrix
from zconvex.modeling.arrays.blocks.block import object_array
from zconvex.modeling.expression import Expression, ufunc_value, weighted_sum

MATRIX_NAME = "a matrix in an expression"


def elementwise(ufunc: np.ufunc, operands: list[NDArray[Any]]) -> NDArray[np.object_]:
    try:
        entries = np.broadcast(*map(_with_plain_numbers, operands))
    except ValueError:
        raise InputError(f"the shapes {' and '.join(str(x.shape) for x in operands)} do not broadcast") from None
    return object_array([ufunc_value(ufunc, *values) for values in entries], entries.shape)


def _with_plain_numbers(array: NDArray[Any]) -> NDArray[Any]:
    """Python's integers are read faster than NumPy's."""
    return array.astype(object) if array.dtype.kind in "iu" else array


def summed_last(array: NDArray[Any], axis: Any) -> tuple[NDArray[Any], tuple[int, ...]]:
    """A row for each sum over the axes, and the shape of the sums."""
    if axis is None:
        return array.reshape(1, array.size), ()
    axes = (axis,) if isinstance(axis, int | np.integer) else axis
    moved = np.moveaxis(array, axes, range(-len(axes), 0))
    kept = moved.shape[: array.ndim - len(axes)]
    return moved.reshape(math.prod(kept), math.prod(moved.shape[len(kept) :])), kept


def summed(items: NDArray[Any], axis: Any) -> NDArray[np.object_]:
    groups, kept = summed_last(items, axis)
    return object_array([weighted_sum([1] * len(group), group) for group in groups.tolist()], kept)


def extreme(
    of: Callable[..., Expression], items: NDArray[Any], axis: Any = None, keepdims: bool = False
) -> NDArray[np.object_]:
    shape = np.zeros(items.shape).max(axis, keepdims=keepdims).shape
    return object_array([of(*group) for group in summed_last(items, axis)[0].tolist()], shape)


def product_shape(left: tuple[int, ...], right: tuple[int, ...]) -> tuple[int, ...]:
    if not (1 <= len(left) <= 2 and 1 <= len(right) <= 2 and left[-1] == right[0]):
        raise InputError(f"the shapes {left} and {right} do not fit for @")
    return left[:-1] + right[1:]


def matrix_product(left: Any, right: Any) -> NDArray[np.object_]:
    """Either may be a sparse matrix."""
    shape = product_shape(left.shape, right.shape)
    if holds_numbers(left):
        return _numbers_times(left, right).reshape(shape)
    if holds_numbers(right):
        return _numbers_times(right.T, left.T).T.reshape(shape)
    return summed(np.atleast_2d(left)[:, None, :] * np.atleast_2d(right.T)[None, :, :], 2).reshape(shape)


def holds_numbers(matrix: Any) -> bool:
    return bool(matrix.dtype != object or not any(isinstance(item, Expression) for item in matrix.flat))


def _numbers_times(matrix: Any, items: NDArray[np.object_]) -> NDArray[np.object_]:
    """The product as a matrix, with no work for the zeros of the first factor."""
    rows = sparse_matrix(matrix if matrix.ndim == 2 else matrix.reshape((1, -1)), MATRIX_NAME)[0].rows()
    columns = np.atleast_2d(items.T).tolist()
    sums = [weighted_sum(list(row.values()), [column[j] for j in row]) for row in rows for column in columns]
    if has_fractional_floats(matrix):
        for entry in sums:
            entry._has_floats = True
    return object_array(sums, (len(rows), len(columns)))
