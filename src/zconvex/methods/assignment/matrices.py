"""Exact arithmetic on square matrices, in int64 while the entries fit and in Python integers beyond."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array, rationals
from zconvex.exact.integers import ROOMY, IntegerArray, exact_array, magnitude
from zconvex.exact.rationals import common_denominator

LARGEST_SIZE = 2048
_DECIMAL_DIGITS = 15


def exact_matrix(values: Any, name: str) -> tuple[IntegerArray, int]:
    """A user's square matrix as integers and their common denominator."""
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
    entries = rationals(array.ravel(), name, *np.divmod(np.arange(n * n), n or 1))
    denominator = common_denominator(entries)
    numerators = [entry.numerator * (denominator // entry.denominator) for entry in entries]
    return exact_array(np.array(numerators, dtype=object).reshape(n, n), n), denominator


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


def times(left: IntegerArray, right: IntegerArray | int) -> IntegerArray:
    """Entry by entry, with broadcasting."""
    size = abs(right) if isinstance(right, int) else magnitude(right)
    fits = max(1, magnitude(left)) * size < ROOMY
    return (left if fits else left.astype(object)) * right


def plus(left: IntegerArray, right: IntegerArray | int) -> IntegerArray:
    size = abs(right) if isinstance(right, int) else magnitude(right)
    return (left if magnitude(left) + size < ROOMY else left.astype(object)) + right


def total(array: IntegerArray) -> int:
    if array.dtype == object:
        return int(array.sum())
    return (int((array >> 31).sum()) << 31) + int((array & (2**31 - 1)).sum())


def inner_product(left: IntegerArray, right: IntegerArray) -> int:
    if left.dtype == object or right.dtype == object or magnitude(left) * magnitude(right) < ROOMY:
        return total(left * right)
    lefts, rights = ([(array >> 31, 31), (array & (2**31 - 1), 0)] for array in (left, right))
    return sum(total(a * b) << (a_shift + b_shift) for a, a_shift in lefts for b, b_shift in rights)


def common_factor(array: IntegerArray) -> int:
    """The greatest common divisor of the entries: 0 if all are 0."""
    factor = 0
    for row in array:
        factor = math.gcd(factor, *row.tolist())
        if factor == 1:
            break
    return factor


def divided(array: IntegerArray, factor: int) -> IntegerArray:
    """By a common factor, or by 0 if all entries are 0."""
    return exact_array(array // factor if factor > 1 else array, len(array))
