"""Picking, moving and combining the entries of exact vectors and matrices."""

from itertools import pairwise

import numpy as np

from zconvex.exact.integers import Indices
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals

_MULTIPLICATIONS_AT_A_TIME = 10**6


def with_entries(matrix: SparseMatrix, is_kept: Mask) -> SparseMatrix:
    starts = np.concatenate([[0], is_kept.cumsum()])[matrix.starts]
    return SparseMatrix(starts, matrix.columns[is_kept], matrix.values[is_kept], matrix.width)


def in_columns(matrix: SparseMatrix, is_kept: Mask) -> SparseMatrix:
    """With zeros in the other columns."""
    return with_entries(matrix, is_kept[matrix.columns])


def has_entry_in(matrix: SparseMatrix, is_wanted: Mask) -> Mask:
    """For each row, whether it has an entry in one of the wanted columns."""
    return np.bincount(matrix.owners[is_wanted[matrix.columns]], minlength=len(matrix)) > 0


def transposed(matrix: SparseMatrix) -> SparseMatrix:
    return SparseMatrix.of_entries((matrix.width, len(matrix)), matrix.columns, matrix.owners, matrix.values)


def product(left: SparseMatrix, right: SparseMatrix) -> SparseMatrix:
    """left @ right, some rows at a time, as Ctrl-C is heard only between calls of the core."""
    work_before = np.concatenate([[0], right.lengths[left.columns].cumsum()])[left.starts[:-1]]
    at_a_time = max(_MULTIPLICATIONS_AT_A_TIME, len(right.columns))  # Each call copies `right`.
    firsts = np.flatnonzero(np.diff(work_before // at_a_time, prepend=-1)).tolist()
    if len(firsts) <= 1:
        return left @ right
    pieces = [left.selected(np.arange(first, end)) @ right for first, end in pairwise([*firsts, len(left)])]
    return SparseMatrix.stacked(pieces, right.width)


def absolute(values: Rationals) -> Rationals:
    return Rationals(abs(values.tops), values.bottoms)


def smaller(first: Rationals, second: Rationals) -> Rationals:
    return first.replaced(first.compare(second) > 0, second)


def larger(first: Rationals, second: Rationals) -> Rationals:
    return first.replaced(first.compare(second) < 0, second)


def sources_after_setting(count: int, places: Indices) -> Indices:
    """For `count` old items followed by a new one for each of the places, the item that each place then holds."""
    sources = np.arange(count)
    sources[places] = count + np.arange(len(places))
    return sources


def with_values_at(values: Rationals, places: Indices, others: Rationals) -> Rationals:
    return Rationals.joined([values, others])[sources_after_setting(len(values), places)]


def sums_by_group(groups: Indices, values: Rationals, count: int) -> Rationals:
    matrix = SparseMatrix.of_entries((count, 1), groups, np.zeros_like(groups), values)
    return matrix @ Rationals.of([1])


def least_by_group(groups: Indices, values: Rationals, count: int) -> Rationals:
    """The least of the values in each of the groups 0 to count - 1, and infinity for an empty one."""
    order = np.argsort(groups, kind="stable")
    groups, values = groups[order], values[order]
    # Each value plays against its neighbours in the group, and at most every other one wins both matches.
    while len(lefts := np.flatnonzero(groups[:-1] == groups[1:])):
        has_won = np.ones(len(groups), dtype=bool)
        has_won[lefts + (values[lefts].compare(values[lefts + 1]) <= 0)] = False
        groups, values = groups[has_won], values[has_won]
    return with_values_at(Rationals.filled(count, None), groups, values)
