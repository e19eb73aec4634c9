"""Checks integer matrices, vectors and bounds, however they are written."""

import math
from collections.abc import Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.integers import IntegerArray, integer_array

"""Of dtype int64, or of dtype object, holding Python integers, where an entry does not fit."""

MOST_ENTRIES = 10**8
_LARGEST = 2**63 - 1


def integer_matrix(value: Any, name: str, columns: int | None = None) -> IntegerArray:
    """A dense or sparse array or a list of rows, as a 2-D array. An empty list has `columns` columns, if given."""
    if hasattr(value, "toarray"):
        if math.prod(value.shape) > MOST_ENTRIES:
            raise InputError(f"{name} has shape {value.shape}: more than the limit of {MOST_ENTRIES:,} entries")
        value = value.toarray()
    elif not isinstance(value, np.ndarray | list | tuple):
        if hasattr(value, "__array__"):
            value = np.asarray(value)
        elif hasattr(value, "tolist"):
            value = value.tolist()
    if isinstance(value, np.ndarray) and (value.ndim == 2 or (value.dtype != object and value.shape != (0,))):
        matrix = _from_array(np.asarray(value), name)
    else:
        matrix = _from_rows(_items(value, name, "a matrix"), name, columns)
    if columns is not None and matrix.shape[1] != columns:
        raise InputError(f"{name} has {matrix.shape[1]} columns, where {columns} are needed")
    return matrix


def integer_vector(value: Any, name: str, length: int | None = None) -> list[int]:
    entries = _items(value, name, "a list of integers", length)
    return [entry if type(entry) is int else _integer(entry, f"{name}[{j}]") for j, entry in enumerate(entries)]


def bound_list(value: Any, name: str, length: int) -> list[int | None]:
    """One bound for all coordinates, or one for each. None means no bound.

    So does -inf if `name` starts with "lower", and +inf otherwise.
    """
    if value is None:
        return [None] * length
    endless = -math.inf if name.startswith("lower") else math.inf

    def bound(entry: Any, place: str) -> int | None:
        return None if entry is None or (not _is_list(entry) and entry == endless) else _integer(entry, place)

    if not _is_list(value):
        return [bound(value, name)] * length
    return [bound(entry, f"{name}[{j}]") for j, entry in enumerate(_items(value, name, "a list of bounds", length))]


def _from_array(array: NDArray[Any], name: str) -> IntegerArray:
    if array.ndim != 2:
        raise InputError(f"{name} must be a matrix, with 2 dimensions, but has shape {array.shape}")
    kind = array.dtype.kind
    if kind in "bi" or (kind == "u" and int(array.max(initial=0)) <= _LARGEST):
        return array.astype(np.int64, copy=False)
    if kind == "f" and float(np.abs(array).max(initial=0)) <= 2**53 and (array == np.rint(array)).all():
        return array.astype(np.int64)
    return _from_rows(array.tolist(), name, array.shape[1])


def _from_rows(rows: list[Any], name: str, columns: int | None) -> IntegerArray:
    if not rows and columns is None:
        raise InputError(f"{name} is an empty list, which has no number of columns: pass an array of shape (0, n)")
    checked = [integer_vector(row, f"{name}[{i}]") for i, row in enumerate(rows)]
    for i, row in enumerate(checked):
        if len(row) != len(checked[0]):
            raise InputError(f"{name} is ragged: row {i} has {len(row)} entries, and row 0 has {len(checked[0])}")
    return integer_array(checked).reshape(len(checked), len(checked[0]) if checked else columns or 0)


def _is_list(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return True
    return (
        hasattr(value, "__len__")
        and getattr(value, "ndim", 1) > 0
        and not isinstance(value, str | bytes | Mapping | Set)
    )


def _items(value: Any, name: str, expected: str, length: int | None = None) -> list[Any]:
    if not _is_list(value):
        raise InputError(f"{name} must be {expected}, not {_shown(value)}")
    items = value.tolist() if isinstance(value, np.ndarray) else list(value)
    if length is not None and len(items) != length:
        raise InputError(f"{name} has {len(items)} entries, where {length} are needed")
    return list(items)


def _integer(entry: Any, place: str) -> int:
    if not (_is_list(entry) or isinstance(entry, str | bytes | complex)):
        try:
            if (whole := int(entry)) == entry:
                return whole
        except (TypeError, ValueError, ArithmeticError):
            if entry != entry:
                raise InputError(f"{place} is NaN, not an integer") from None
    raise InputError(f"{place} must be an integer, not {_shown(entry)}")


def _shown(value: Any) -> str:
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
