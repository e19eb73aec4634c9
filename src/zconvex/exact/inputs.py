"""Users' numbers and arrays as exact rationals. A float means its shortest decimal: 0.1 is 1/10."""

import math
import sys
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Rational as AnyRational
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.rationals import Rational, SparseRow, quotient, simplified, without_zeros
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals

_LARGEST_DECIMAL_EXPONENT = 10_000
_FEW = 8


def rational(value: Any, name: str) -> Rational:
    if type(value) is int:
        return value
    if isinstance(value, float | np.floating):
        if not math.isfinite(value):
            raise InputError(f"{name} is {'NaN' if math.isnan(value) else 'infinite'}; it must be a finite number")
        return int(value) if value.is_integer() else Fraction(*Decimal(str(value)).as_integer_ratio())
    if isinstance(value, int | np.integer | np.bool_):
        return int(value)
    if isinstance(value, Fraction):
        return simplified(value)
    if isinstance(value, Decimal):
        if not value.is_finite():
            raise InputError(f"{name} is {value}; it must be a finite number")
        if abs(value.adjusted()) > _LARGEST_DECIMAL_EXPONENT:
            raise InputError(f"{name} has an exponent beyond {_LARGEST_DECIMAL_EXPONENT}")
        return simplified(Fraction(value))
    if isinstance(value, AnyRational):
        return quotient(int(value.numerator), int(value.denominator))
    if isinstance(value, np.ndarray) and value.ndim == 0 and value.dtype.kind in "biuf":
        return rational(_unmasked(value, name)[()], name)
    raise InputError(f"{name} must be a real number, not {value!r:.60}")


def is_sparse(values: Any) -> bool:
    return hasattr(values, "tocoo")


def as_array(values: Any, name: str) -> NDArray[Any]:
    """A dense array. Lists become object arrays, since NumPy would round large integers that stand beside floats."""
    if is_sparse(values):
        return np.asarray(values.toarray())
    if hasattr(values, "__array__"):
        return np.asarray(_unmasked(values, name))
    try:
        array = np.array(values, dtype=object)
    except ValueError:
        array = None
    if array is None or (array.ndim == 1 and any(isinstance(row, list | tuple | np.ndarray) for row in array)):
        raise InputError(f"the rows of {name} differ in length")
    _check_rows(values, array.ndim, name)
    return array


def _unmasked(values: Any, name: str) -> Any:
    """Converting a masked array would bring back the numbers under its mask."""
    if (masked := sys.modules.get("numpy.ma")) and isinstance(values, masked.MaskedArray):
        if masked.is_masked(values):
            raise InputError(f"{name} is a masked array with masked entries; fill them in or leave them out")
        return values.data
    return values


def _check_rows(values: Any, depth: int, name: str) -> None:
    if depth > 1 and isinstance(values, list | tuple):
        for row in values:
            _check_rows(_unmasked(row, name), depth - 1, name)


def flat_array(values: Any, name: str) -> NDArray[Any]:
    """A one-dimensional array, from that or from a single row or column."""
    array = as_array(values, name)
    if array.ndim > 2 or (array.ndim == 2 and 1 not in array.shape):
        raise InputError(f"{name} must be a vector, but has shape {array.shape}")
    return array.reshape(-1)


def rationals(array: NDArray[Any], name: str, *positions: NDArray[Any]) -> list[Rational]:
    """The entries of a flat array. `positions` are their indices in the user's array, for messages."""
    if array.dtype.kind in "iu":
        return list(array.tolist())
    if array.dtype.kind == "f" and np.all((np.abs(array) < 2.0**15) & (array == np.rint(array))):
        return list(array.astype(np.int64).tolist())
    values = array.tolist() if array.dtype == np.float64 else list(array)
    try:
        return [rational(value, name) for value in values]
    except InputError:
        for index, value in enumerate(values):
            place = ", ".join(str(axis[index]) for axis in positions) or index
            rational(value, f"{name}[{place}]")
        raise


def exact_entries(array: NDArray[Any], name: str, *positions: NDArray[Any]) -> Rationals:
    """As `rationals`, but as a whole array."""
    if array.dtype.kind in "biu":
        return Rationals.of_integers(array)
    if array.dtype == object and len(array) > _FEW and set(map(type, array)) == {float}:
        array = array.astype(np.float64)
    if array.dtype == np.float64 and np.isfinite(array).all():
        return Rationals.of_floats(array)
    return Rationals.of(rationals(array, name, *positions))


def rational_vector(values: Any, name: str) -> Rationals:
    return exact_entries(flat_array(values, name), name)


def _nonzero(array: NDArray[Any]) -> tuple[NDArray[np.intp], ...]:
    return np.nonzero(array != 0)  # Unlike np.nonzero(array), this keeps None and "", to be refused by name.


def matrix_entries(matrix: Any, name: str) -> tuple[tuple[int, int], NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The shape, and the row, column and unchecked value of each entry. A sparse matrix may repeat a place."""
    if is_sparse(matrix) and len(matrix.shape) == 2:
        entries = matrix.tocoo()
        return entries.shape, entries.row, entries.col, entries.data
    array = as_array(matrix, name)
    if array.shape == (0,):
        array = array.reshape(0, 0)
    if array.ndim != 2:
        raise InputError(f"{name} must be a matrix (a list of rows), but has shape {array.shape}")
    rows, columns = _nonzero(array)
    return (array.shape[0], array.shape[1]), rows, columns, array[rows, columns]


def sparse_matrix(matrix: Any, name: str) -> tuple[SparseMatrix, int | None]:
    """A dense or sparse matrix and its number of columns, which `[]` leaves open."""
    shape, rows, columns, values = matrix_entries(matrix, name)
    result = SparseMatrix.of_entries(shape, rows, columns, exact_entries(values, name, rows, columns))
    return result, None if shape == (0, 0) else shape[1]


def sparse_vector(values: Any, name: str) -> tuple[SparseRow, int | None]:
    """A vector's nonzero entries and its length, which a mapping from index to entry leaves open."""
    if is_sparse(values):
        if len(values.shape) == 2 and 1 not in values.shape:
            raise InputError(f"{name} must be a vector, but has shape {values.shape}")
        matrix, length = sparse_matrix(values.reshape((1, -1)), name)
        return matrix.row(0), length
    if isinstance(values, Mapping):
        for index in values:
            if not isinstance(index, int | np.integer) or index < 0:
                raise InputError(f"{name} has the key {index!r}; keys are variables' indices, from 0")
        return without_zeros({int(index): rational(value, name) for index, value in values.items()}), None
    array = flat_array(values, name)
    (indices,) = _nonzero(array)
    return dict(zip(indices.tolist(), rationals(array[indices], name, indices), strict=True)), len(array)


def has_fractional_floats(*arrays: Any) -> bool:
    """Whether any of these numbers or arrays, already known to be well-formed, holds a float that is not whole."""
    for values in arrays:
        array = np.asarray(values.tocoo().data) if is_sparse(values) else as_array(values, "an array")
        if array.dtype.kind == "f" and np.any(array != np.rint(array)):
            return True
        if array.dtype == object and any(isinstance(x, float | np.floating) and x % 1 for x in array.flat):
            return True
    return False
