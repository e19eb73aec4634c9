"""Arrays of expressions, which follow NumPy's rules. `blocks/block.py` tells how they are held."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array, is_sparse
from zconvex.modeling.arrays import arithmetic, entrywise, reductions
from zconvex.modeling.arrays.arithmetic import NotWhole
from zconvex.modeling.arrays.blocks.block import View, object_array
from zconvex.modeling.arrays.blocks.kinds import Listed
from zconvex.modeling.arrays.blocks.values import values_in
from zconvex.modeling.arrays.comparisons import COMPARISONS, compared
from zconvex.modeling.arrays.conversion import is_scipy, stays_whole
from zconvex.modeling.arrays.numpy_functions import whole_function
from zconvex.modeling.expression import Expression, as_expression, check_known, maximum, minimum
from zconvex.modeling.node import Owner

FEWEST_WHOLE = 100
"""Fewer entries cost less one by one than NumPy's overhead does."""
_EXTREMES: dict[Any, Callable[..., Expression]] = {np.max: maximum, np.amax: maximum, np.min: minimum, np.amin: minimum}


class Array(NDArrayOperatorsMixin):
    """An array of expressions, with indexing, broadcasting, @ and NumPy's functions."""

    __slots__ = ("_view",)
    __pandas_priority__ = 10_000
    _is_symbolic = True

    def __init__(self, view: View) -> None:
        self._view = view

    @property
    def shape(self) -> tuple[int, ...]:
        return self._view.shape

    @property
    def ndim(self) -> int:
        return self._view.positions.ndim

    @property
    def size(self) -> int:
        return self._view.positions.size

    @property
    def T(self) -> "Array":
        return Array(View(self._view.block, self._view.positions.T))

    def reshape(self, *shape: Any) -> "Array":
        return Array(View(self._view.block, self._view.positions.reshape(*shape)))

    def flatten(self) -> "Array":
        return Array(self._view.flat())

    ravel = flatten

    def sum(self, axis: int | tuple[int, ...] | None = None, *, keepdims: bool = False) -> Any:
        if keepdims:
            return np.sum(self, axis=axis, keepdims=True)
        if self._is_whole:
            return _wrapped(reductions.summed(self._view, axis))
        return _wrapped(entrywise.summed(self._view.items(), axis), self._owner)

    def apply(self, function: Any) -> "Array":
        """`Expression.apply` on each entry."""
        if self._is_whole:
            return type(self)(arithmetic.applied(self._view, function))
        entries = [entry.apply(function) for entry in self._view.entries()]
        return type(self)(Listed(self._owner, entries).view(self.shape))

    _data = Expression._data

    @property
    def _owner(self) -> Owner | None:
        return self._view.block.owner

    @property
    def _is_whole(self) -> bool:
        return self.size >= FEWEST_WHOLE and self._owner is not None

    def __len__(self) -> int:
        return len(self._view.positions)

    def __iter__(self) -> Iterator[Any]:
        if self.ndim == 1:
            return iter(self._view.entries())
        return (Array(View(self._view.block, row)) for row in self._view.positions)

    def __getitem__(self, index: Any) -> Any:
        view = self._view
        positions = view.positions[index]
        return Array(View(view.block, positions)) if positions.ndim else view.block.entry(int(positions))

    def __mul__(self, other: Any) -> Any:
        return _starred(self, other)

    __imul__ = __mul__

    def __rmul__(self, other: Any) -> Any:
        return _starred(other, self)

    def __repr__(self) -> str:
        def shown(position: Any) -> str:
            return repr(self._view.block.entry(int(position)))

        return np.array2string(self._view.positions, separator=", ", threshold=100, formatter={"int": shown})

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[np.object_]:
        return object_array([self], ()) if stays_whole(self, sys._getframe(1)) else self._view.items()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, options, self._owner)

    def __array_function__(self, function: Callable[..., Any], _: Any, arguments: Any, options: Any) -> Any:
        if not any(map(_is_matrix, _leaves((arguments, options)))):
            return self._function(function, arguments, options)
        is_total = function in (np.sum, np.mean, np.linalg.norm) and len(arguments) == 1 and not options
        if not (is_total or function in (np.dot, np.ndim, np.size)):
            raise _unlike_a_matrix(f"numpy.{function.__name__}")
        return _as_matrix(self._function(function, arguments, options))

    def _function(self, function: Callable[..., Any], arguments: Any, options: Any) -> Any:
        if function is np.sum and options.keys() <= {"axis"} and len(arguments) <= 2:
            return self.sum(*arguments[1:], **options)
        if function is np.dot and not options and len(arguments) == 2 and all(map(np.ndim, arguments)):
            return _matrix_product(arguments, self._owner)
        if function is np.linalg.norm:
            return _norm(*arguments, **options)
        if function in _EXTREMES and len(arguments) <= 2 and options.keys() <= {"axis", "keepdims"}:
            return _wrapped(
                entrywise.extreme(_EXTREMES[function], self._view.items(), *arguments[1:], **options), self._owner
            )
        if function in (np.shape, np.ndim, np.size) and arguments:
            return function(self._view.positions, *arguments[1:], **options)
        if sum(x.size for x in _leaves((arguments, options)) if isinstance(x, Array)) >= FEWEST_WHOLE:
            given, named = _unwrapped((arguments, options), lambda view: view)
            with suppress(NotWhole):
                return _wrapped(whole_function(function, given, named, self._owner))
        given, named = _unwrapped((arguments, options), View.items)
        try:
            return _wrapped(function(*given, **named), self._owner)
        except (TypeError, AttributeError) as error:
            raise InputError(f"numpy.{function.__name__} cannot take expressions in this way: {error}") from None

    def _value_in(self, result: Any) -> NDArray[Any]:
        return values_in(result, self._view, whole=self._is_whole)


class _Matrix(Array):
    """What NumPy would return as a `numpy.matrix`. It refuses all that such a matrix does in a way of its own."""

    __slots__ = ()

    def _refuse(self, *_: Any) -> NoReturn:
        raise _unlike_a_matrix("indexing and reshaping")

    __getitem__ = __iter__ = __len__ = reshape = flatten = ravel = _refuse

    @property
    def T(self) -> Array:
        return self._refuse() if self.ndim == 1 else _Matrix(super().T._view)

    def sum(self, axis: int | tuple[int, ...] | None = None, *, keepdims: bool = False) -> Any:
        if axis is not None:
            raise _unlike_a_matrix("a sum along an axis")
        return super().sum()

    def __pow__(self, other: Any) -> Any:
        if self.ndim == 2 and self.shape[0] == self.shape[1] > 1:
            raise _unlike_a_matrix("**")
        return np.power(self, other)

    __ipow__ = __pow__

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[np.object_]:
        return object_array([self], ()) if is_scipy(sys._getframe(1)) else np.atleast_2d(self._view.items())


def _is_matrix(value: Any) -> bool:
    return isinstance(value, np.matrix | _Matrix)


def _is_sparse_matrix(value: Any) -> bool:
    """As opposed to SciPy's sparse arrays."""
    return is_sparse(value) and isinstance(value, sys.modules["scipy.sparse"].spmatrix)


def _as_matrix(result: Any) -> Any:
    if isinstance(result, Array) and result.ndim > 2:
        raise _unlike_a_matrix("broadcasting beyond two axes")
    return _Matrix(result._view) if isinstance(result, Array) else result


def _unlike_a_matrix(operation: str) -> InputError:
    return InputError(
        f"{operation} has a meaning of its own for a numpy.matrix, and for what is computed from one; "
        "convert the matrix with numpy.asarray or .toarray()"
    )


def _starred(left: Any, right: Any) -> Any:
    """left * right, which for SciPy's sparse matrices is the matrix product."""
    if _is_sparse_matrix(left) or _is_sparse_matrix(right):
        return np.matmul(left, right)
    _check_star(left, right)
    return np.multiply(left, right)


def _check_star(left: Any, right: Any) -> None:
    """With a number, or between two vectors, it can mean only one thing."""
    if (_is_matrix(left) or _is_matrix(right)) and np.ndim(left) * np.ndim(right) > 1:
        raise _unlike_a_matrix("*")


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: Any, owner: Owner | None) -> Any:
    """`x += y` arrives with `out`, and gives a new array."""
    is_in_place = all(isinstance(target, Array) for target in options.get("out", ()))
    if method != "__call__" or options.keys() - {"out"} or not is_in_place:
        return NotImplemented
    if ufunc is np.multiply and type(inputs[0]) is np.ndarray:  # NumPy's own * arrives in this way.
        _check_star(*inputs)
    result = _matrix_product(inputs, owner) if ufunc is np.matmul else _elementwise(ufunc, inputs, owner)
    is_dense_sum = ufunc in (np.add, np.subtract) and any(map(_is_sparse_matrix, inputs))
    return _as_matrix(result) if is_dense_sum or any(map(_is_matrix, inputs)) else result


def _elementwise(ufunc: np.ufunc, inputs: Sequence[Any], owner: Owner | None) -> Any:
    check_known(ufunc)
    operands = list(map(_operand, inputs))
    if _broadcast_size(operands) >= FEWEST_WHOLE:
        with suppress(NotWhole):
            if ufunc in COMPARISONS:
                return compared(ufunc, *operands, owner=owner)
            return _wrapped(arithmetic.elementwise(ufunc, operands, owner))
    results = entrywise.elementwise(ufunc, list(map(_items, operands)))
    return results if ufunc in COMPARISONS else _wrapped(results, owner)


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    is_of_vectors = x.ndim == 1 or isinstance(axis, int | np.integer)
    if ord not in ((None, 1, 2) if is_of_vectors else (None, "fro")):
        raise InputError("numpy.linalg.norm is known to zconvex as the 1-norm or the 2-norm of vectors")
    return abs(x).sum(axis, keepdims=keepdims) if ord == 1 else np.sqrt(np.square(x).sum(axis, keepdims=keepdims))


def _matrix_product(inputs: Sequence[Any], owner: Owner | None) -> Any:
    left, right = (value if is_sparse(value) else _operand(value) for value in inputs)
    if max(math.prod(left.shape), math.prod(right.shape)) >= FEWEST_WHOLE:
        with suppress(NotWhole):
            return _wrapped(reductions.matrix_product(left, right, owner))
    return _wrapped(entrywise.matrix_product(_items(left), _items(right)), owner)


def _operand(value: Any) -> View | NDArray[Any]:
    if isinstance(value, Array):
        return value._view
    return object_array([value], ()) if isinstance(value, Expression) else as_array(value, "an operand")


def _items(operand: Any) -> Any:
    return operand.items() if isinstance(operand, View) else operand


def _broadcast_size(operands: Sequence[View | NDArray[Any]]) -> int:
    """0 if they do not broadcast."""
    try:
        return np.broadcast(*(x.positions if isinstance(x, View) else x for x in operands)).size
    except ValueError:
        return 0


def _leaves(value: Any) -> Iterator[Any]:
    for item in value.values() if isinstance(value, dict) else value:
        yield from _leaves(item) if isinstance(item, list | tuple | dict) else (item,)


def _unwrapped(value: Any, converted: Callable[[View], Any]) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(_unwrapped(item, converted) for item in value)
    if isinstance(value, dict):
        return {name: _unwrapped(item, converted) for name, item in value.items()}
    return converted(value._view) if isinstance(value, Array) else value


def _wrapped(result: Any, owner: Owner | None = None) -> Any:
    """What the user gets for a view or for NumPy's array of expressions: an array, or with no axes its one entry."""
    if isinstance(result, list):
        return [_wrapped(item, owner) for item in result]
    if isinstance(result, np.ndarray) and result.dtype == object:
        result = Listed(owner, list(map(as_expression, result.flat))).view(result.shape)
    if not isinstance(result, View):
        return result
    return Array(result) if result.shape else result.entries()[0]
