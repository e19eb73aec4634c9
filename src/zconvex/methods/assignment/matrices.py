"""A user's square matrix as integers over one denominator."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array, exact_entries
from zconvex.exact.integers import IntegerArray, exact_array

LARGEST_SIZE = 2048
_DECIMAL_DIGITS = 15


def exact_matrix(values: Any, name: str) -> tuple[IntegerArray, int]:
    shape = values.shape if hasattr(values, "shape") else (values := as_array(values, name)).shape
    if shape != (0,) and (len(shape) != 2 or shape[0] != shape[1]):
        raise InputError(f"{name} must be a square matrix, but has shape {shape}")
    n = shape[0]
    if n > LARGEST_SIZE:
        raise InputError(f"{name} has {n} rows; the limit is {LARGEST_SIZE}")
    array = as_array(values, name).reshape(n, n)
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries")
    if array.dtype.kind in "biu":
        return exact_array(array, n), 1
    if array.dtype.kind == "f" and array.dtype.itemsize <= 8 and np.isfinite(array).all():
        return _from_floats(array.astype(np.float64))
    entries = exact_entries(array.ravel(), name, *np.divmod(np.arange(n * n), n or 1))
    numerators, denominator = entries.over_one_denominator()
    return numerators.reshape(n, n), denominator


def _from_floats(array: NDArray[np.float64]) -> tuple[IntegerArray, int]:
    """As decimals if all are short ones. Otherwise at their binary values, which need no work for each entry."""
    largest = float(np.abs(array).max(initial=0))
    for scale in (10**digits for digits in range(_DECIMAL_DIGITS + 1)):
        if largest * scale >= 10**_DECIMAL_DIGITS:
            break
        if all(np.array_equal(np.rint(part * scale) / scale, part) for part in (array[:2], array)):
            return np.rint(array * scale).astype(np.int64), scale
    fractions, exponents = np.frexp(array)
    mantissas = np.ldexp(fractions, 53).astype(np.int64)
    lowest_bits = exponents - 54 + np.frexp(mantissas & -mantissas)[1]
    places = -int(lowest_bits[array != 0].min(initial=0))
    if int(exponents.max()) + places <= 62:
        return np.ldexp(array, places).astype(np.int64), 1 << places
    return (mantissas.astype(object) << (exponents + places).clip(0).astype(object)) >> 53, 1 << places
