"""Arrays of expressions, which follow NumPy's rules."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array, has_fractional_floats, is_sparse, sparse_matrix
from zconvex.exact.integers import integer_array
from zconvex.modeling.expression import Expression, as_expression, logarithm, maximum, minimum, weighted_sum
from zconvex.problem import functions

_OPERATIONS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.power: operator.pow,
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.absolute: abs,
    np.fabs: abs,
    np.square: lambda x: x**2,
    np.sqrt: lambda x: x ** Fraction(1, 2),
    np.reciprocal: lambda x: 1 / x,
    np.exp: lambda x: x.apply(functions.exp),
    np.cosh: lambda x: (x.apply(functions.exp) + (-x).apply(functions.exp)) / 2,
    np.log: logarithm,
    np.maximum: lambda x, y: maximum(x, as_expression(y)),
    np.minimum: lambda x, y: minimum(x, as_expression(y)),
    np.less_equal: operator.le,
    np.greater_equal: operator.ge,
    np.equal: operator.eq,
    np.less: operator.lt,
    np.greater: operator.gt,
    np.not_equal: operator.ne,
}
_REFLECTED: dict[np.ufunc, Callable[..., Any]] = {np.less_equal: operator.ge, np.greater_equal: operator.le}


class Array(NDArrayOperatorsMixin):
    """An array of expressions, with indexing, broadcasting, @ and NumPy's functions."""

    __slots__ = ("_items",)
    __pandas_priority__ = 10_000
    _is_symbolic = True

    def __init__(self, items: NDArray[Any]) -> None:
        self._items = items

    @property
    def shape(self) -> tuple[int, ...]:
        return self._items.shape

    @property
    def ndim(self) -> int:
        return self._items.ndim

    @property
    def size(self) -> int:
        return self._items.size

    @property
    def T(self) -> "Array":
        return Array(self._items.T)

    def reshape(self, *shape: Any) -> "Array":
        return Array(self._items.reshape(*shape))

    def flatten(self) -> "Array":
        return Array(self._items.flatten())

    ravel = flatten

    def sum(self, axis: int | tuple[int, ...] | None = None) -> Any:
        axes = tuple(range(self.ndim)) if axis is None else (axis,) if isinstance(axis, int | np.integer) else axis
        moved = np.moveaxis(self._items, axes, range(-len(axes), 0))
        kept = moved.shape[: self.ndim - len(axes)]
        groups = moved.reshape(math.prod(kept), math.prod(moved.shape[len(kept) :])).tolist()
        return wrapped(object_array([weighted_sum([1] * len(group), group) for group in groups], kept))

    def apply(self, function: Any) -> "Array":
        """`Expression.apply` on each entry."""
        return Array(object_array([item.apply(function) for item in self._items.flat], self.shape))

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Any]:
        return map(wrapped, self._items)

    def __getitem__(self, index: Any) -> Any:
        return wrapped(self._items[index])

    def __repr__(self) -> str:
        return np.array2string(self._items, separator=", ", threshold=100)

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[np.object_]:
        """One opaque object: only then do SciPy's sparse matrices leave `matrix @ self` to this class."""
        return object_array([self], ())

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Callable[..., Any], _: Any, arguments: Any, options: Any) -> Any:
        if function is np.sum and options.keys() <= {"axis"} and len(arguments) <= 2:
            return self.sum(*arguments[1:], **options)
        if function is np.dot and not options and len(arguments) == 2 and not any(map(np.isscalar, arguments)):
            return _matrix_product(*arguments)
        result = function(*_unwrapped(arguments), **options)
        if isinstance(result, np.ndarray) and result.dtype == object:
            return wrapped(object_array([as_expression(item) for item in result.flat], result.shape))
        return [wrapped(item) for item in result] if isinstance(result, list) else result

    def _value_in(self, result: Any) -> NDArray[Any]:
        values = [item._value_in(result) for item in self._items.flat]
        if all(isinstance(value, int) for value in values):
            return integer_array(values).reshape(self.shape)
        is_exact = not any(isinstance(value, float) for value in values)
        return np.array(values, dtype=object if is_exact else float).reshape(self.shape)


def object_array(items: Sequence[Any], shape: tuple[int, ...]) -> NDArray[np.object_]:
    return np.fromiter(items, dtype=object, count=len(items)).reshape(shape)


def wrapped(items: Any) -> Any:
    if not isinstance(items, np.ndarray) or items.dtype != object:
        return items
    return Array(items) if items.ndim else items[()]


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: dict[str, Any]) -> Any:
    """`x += y` arrives with `out`, and gives a new array."""
    if method == "reduce" and ufunc is np.add and isinstance(inputs[0], Expression):
        return inputs[0]
    is_in_place = all(isinstance(target, Array) for target in options.get("out", ()))
    if method != "__call__" or options.keys() - {"out"} or not is_in_place:
        return NotImplemented
    if ufunc is np.matmul:
        return _matrix_product(*inputs)
    if ufunc not in _OPERATIONS:
        raise InputError(f"numpy.{ufunc.__name__} is not known to zconvex; for a convex function f, use x.apply(f)")
    if all(isinstance(value, Expression | np.number | int | float) for value in inputs):
        return _entry(ufunc, *inputs)
    operands = [_items_of(value) for value in inputs]
    try:
        entries = np.broadcast(*operands)
    except ValueError:
        raise InputError(f"the shapes {' and '.join(str(x.shape) for x in operands)} do not broadcast") from None
    results = object_array([_entry(ufunc, *values) for values in entries], entries.shape)
    return results if ufunc in (np.less_equal, np.greater_equal, np.equal) else wrapped(results)


def _entry(ufunc: np.ufunc, first: Any, *rest: Any) -> Any:
    if ufunc in _REFLECTED and not isinstance(first, Expression):  # It may be infinite.
        return _REFLECTED[ufunc](as_expression(rest[0]), first)
    if rest and not isinstance(rest[0], Expression) and not (ufunc in _REFLECTED and isinstance(rest[0], float)):
        rest = (as_expression(rest[0]),)
    return _OPERATIONS[ufunc](as_expression(first), *rest)


def _items_of(value: Any) -> NDArray[Any]:
    if isinstance(value, Array):
        return value._items
    return object_array([value], ()) if isinstance(value, Expression) else as_array(value, "an operand")


def _unwrapped(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(map(_unwrapped, value))
    return value._items if isinstance(value, Array) else value


def _matrix_product(left: Any, right: Any) -> Any:
    first, second = (value if is_sparse(value) else _items_of(value) for value in (left, right))
    if not (1 <= first.ndim <= 2 and 1 <= second.ndim <= 2 and first.shape[-1] == second.shape[0]):
        raise InputError(f"the shapes {first.shape} and {second.shape} do not fit for @")
    shape = first.shape[:-1] + second.shape[1:]
    if _holds_numbers(first):
        entries = _numbers_times(first, second)
    elif _holds_numbers(second):
        entries = _numbers_times(second.T, first.T).T
    else:
        products = np.atleast_2d(first)[:, None, :] * np.atleast_2d(second.T)[None, :, :]
        entries = Array(products).sum(axis=2)._items
    return wrapped(entries.reshape(shape))


def _holds_numbers(matrix: Any) -> bool:
    return bool(matrix.dtype != object or not any(isinstance(item, Expression) for item in matrix.flat))


def _numbers_times(matrix: Any, items: NDArray[np.object_]) -> NDArray[np.object_]:
    """The product as a matrix, with no work for the zeros of the first factor."""
    rows = sparse_matrix(matrix if matrix.ndim == 2 else matrix.reshape((1, -1)), "a matrix in an expression")[0].rows()
    columns = np.atleast_2d(items.T).tolist()
    sums = [weighted_sum(list(row.values()), [column[j] for j in row]) for row in rows for column in columns]
    if has_fractional_floats(matrix):
        for entry in sums:
            entry._has_floats = True
    return object_array(sums, (len(rows), len(columns)))
