"""Exact integer arrays: int64 where the entries fit, Python integers in an object array where they do not."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

IntegerArray = NDArray[Any]
Indices = NDArray[np.int64]
Rows = Sequence[Sequence[int]]

ROOMY = 2**62
"""Two int64 entries below this size can be added, subtracted or negated."""
EXACT_IN_DOUBLES = 2**53


def integer_array(values: Any) -> IntegerArray:
    """Integers as users get them: of int64 wherever they fit."""
    try:
        is_unsigned = isinstance(values, np.ndarray) and values.dtype == np.uint64
        return np.asarray(values.astype(object) if is_unsigned else values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)


def roomy_array(values: Any) -> IntegerArray:
    """Integers to compute with: of int64 only if every entry is below ROOMY in size."""
    array = integer_array(values)
    return array if array.dtype == object or magnitude(array) < ROOMY else array.astype(object)


def exact_array(rows: Rows | IntegerArray, width: int) -> IntegerArray:
    """The rows as a roomy matrix."""
    return roomy_array(rows).reshape(len(rows), width)


def magnitude(array: IntegerArray) -> int:
    """The largest absolute value of an entry."""
    return max(int(array.max()), -int(array.min())) if array.size else 0


def exact_product(left: IntegerArray, right: IntegerArray) -> IntegerArray:
    """The matrix product, laid out as by `exact_array`."""
    bound = max(1, magnitude(left)) * max(1, magnitude(right)) * left.shape[1]
    if bound < EXACT_IN_DOUBLES:
        return (left.astype(np.float64) @ right.astype(np.float64)).astype(np.int64)
    if bound < ROOMY:
        return left.astype(np.int64) @ right.astype(np.int64)
    # Python integers are slow, so the zeros on the right are passed over.
    left, product = left.astype(object), np.zeros((len(left), right.shape[1]), dtype=object)
    for j, column in enumerate(right.T):
        if len(places := np.flatnonzero(column)):
            product[:, j] = left[:, places] @ column[places].astype(object)
    return exact_array(product, right.shape[1])


def exact_multiples(left: IntegerArray, right: IntegerArray | int) -> IntegerArray:
    """The product entry by entry, with broadcasting."""
    factors = right if isinstance(right, np.ndarray) else roomy_array([right])
    kind = np.int64 if max(1, magnitude(left)) * max(1, magnitude(factors)) < ROOMY else object
    return np.asarray(left.astype(kind, copy=False) * factors.astype(kind, copy=False))


def exact_sum(left: IntegerArray, right: IntegerArray | int) -> IntegerArray:
    """Of roomy arrays, entry by entry, with broadcasting."""
    return roomy_array(left + (right if isinstance(right, np.ndarray) else roomy_array([right])))


def sum_of_entries(array: IntegerArray) -> int:
    if array.dtype == object:
        return int(array.sum())
    return (int((array >> 31).sum()) << 31) + int((array & (2**31 - 1)).sum())


def inner_product(left: IntegerArray, right: IntegerArray) -> int:
    """Of roomy arrays of one shape. Long entries are split in halves, which is faster than Python's integers."""
    if left.dtype == object or right.dtype == object or magnitude(left) * magnitude(right) < ROOMY:
        return sum_of_entries(left * right)
    lefts, rights = ([(array >> 31, 31), (array & (2**31 - 1), 0)] for array in (left, right))
    return sum(sum_of_entries(a * b) << (a_shift + b_shift) for a, a_shift in lefts for b, b_shift in rights)
