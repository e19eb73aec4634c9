"""Vectors that take little memory: one number that stands for all, and one array 0, 1, 2, ... that many share."""

from weakref import WeakValueDictionary

import numpy as np

from zconvex.exact.integers import Indices
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals

ZERO, UNIT = Rationals.of([0]), Rationals.of([1])
_FEWEST_SHARED = 1024
"""A shorter array is made faster than it is looked up."""
_countings: WeakValueDictionary[int, Indices] = WeakValueDictionary()


def counting(count: int) -> Indices:
    """0, 1, ..., count - 1, shared by all who hold it at one time. It must not be changed."""
    numbers = _countings.get(count) if count >= _FEWEST_SHARED else np.arange(count, dtype=np.int64)
    if numbers is None:
        numbers = _countings[count] = np.arange(count, dtype=np.int64)
    return numbers


def _is_counting(values: Indices) -> bool:
    """Whether these are the shared numbers, all and in order. Arrays that were never rearranged have such positions."""
    numbers = _countings.get(len(values)) if len(values) >= _FEWEST_SHARED else None
    return numbers is not None and (values is numbers or values.base is numbers) and values.strides == numbers.strides


def looked_up(table: Indices, positions: Indices) -> Indices:
    """table[positions], both flat, without a copy where either is a plain counting."""
    if _is_counting(table):
        return positions
    return table if len(positions) == len(table) and _is_counting(positions) else table[positions]


def picked(values: Rationals, which: Indices) -> Rationals:
    """Here and in the next two, a vector of one entry stands for any number of them."""
    return values if len(values) == 1 or (len(values) == len(which) and _is_counting(which)) else values[which]


def spread(values: Rationals, count: int) -> Rationals:
    return values if len(values) == count else Rationals.filled(count, values[0])


def times(left: Rationals, right: Rationals) -> Rationals:
    for factor, other in ((left, right), (right, left)):
        if not len(other):
            return other
        if len(factor) == 1 and factor[0] in (1, -1):
            return other if factor[0] == 1 else -other
    return left * right


def run_sums(values: Rationals, starts: Indices) -> Rationals:
    """The sums from each start up to the next."""
    return SparseMatrix(starts, counting(len(values)), values, len(values)) @ Rationals.filled(len(values), 1)
