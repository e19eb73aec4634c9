"""What `modeling/ranges.py` finds for one form, for all the rows of a matrix."""

from functools import cached_property

import numpy as np

from zconvex.exact.integers import Indices
from zconvex.exact.limits import Limits
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.modeling.arrays.blocks.compact import UNIT, ZERO, counting, run_sums
from zconvex.problem.constraints import Constraints

_PRIME, _MIXER = 2**31 - 1, np.uint64(0x9E3779B97F4A7C15)


class ArrayRanges:
    def __init__(self, bounds: Limits, inequalities: Constraints) -> None:
        self._given_bounds, self._inequalities = bounds, inequalities

    def of_forms(self, forms: SparseMatrix) -> Limits:
        """The forms are primitive, and none is empty."""
        lower, upper = self._bounds.selected(forms.columns)
        is_negative = forms.values.tops < 0
        least, most = lower.replaced(is_negative, upper), upper.replaced(is_negative, lower)
        ranges = Limits(_end(forms, least, -1), _end(forms, most, 1))
        rows, limits = self._primitive_rows
        alike = np.flatnonzero(np.isin(rows.lengths, forms.lengths) & (rows.lengths > 1))
        if not len(alike):
            return ranges
        both = SparseMatrix.stacked([forms, rows.selected(alike)], len(self._bounds.lower))
        labels = _first_equal_rows(both)
        all_ranges = Limits.joined([ranges, limits.selected(alike)])
        return _narrowed(all_ranges, labels, all_ranges).selected(labels[: len(forms)])

    @cached_property
    def _primitive_rows(self) -> tuple[SparseMatrix, Limits]:
        rows, contents = self._inequalities.matrix.primitive()
        (lower, upper), is_negative = self._inequalities.limits, contents.tops < 0
        sizes = UNIT / Rationals(abs(contents.tops), contents.bottoms)
        limits = Limits(lower.replaced(is_negative, -upper) * sizes, upper.replaced(is_negative, -lower) * sizes)
        return rows, limits.whole()

    @cached_property
    def _bounds(self) -> Limits:
        rows, limits = self._primitive_rows
        lone = np.flatnonzero(rows.lengths == 1)
        return _narrowed(self._given_bounds, rows.columns[rows.starts[lone]], limits.selected(lone))


def _end(forms: SparseMatrix, values: Rationals, side: int) -> Rationals:
    is_open = ~values.is_finite()
    sums = run_sums(forms.values * values.replaced(is_open, ZERO), forms.starts)
    return sums.replaced(np.logical_or.reduceat(is_open, forms.starts[:-1]), Rationals.of([None], side))


def _narrowed(limits: Limits, places: Indices, others: Limits) -> Limits:
    """Whole limits, of which number places[k] is narrowed to others[k] for each k."""
    return Limits(-_lowered(-limits.lower, places, -others.lower), _lowered(limits.upper, places, others.upper))


def _lowered(ends: Rationals, places: Indices, others: Rationals) -> Rationals:
    places, values = places[others.is_finite()], others.tops[others.is_finite()]
    tops, bottoms = ends.tops.astype(np.result_type(ends.tops, values)), ends.denominators.copy()
    was_open = bottoms[places] == 0
    tops[places[was_open]], bottoms[places] = values[was_open], 1
    np.minimum.at(tops, places, values)
    return Rationals(tops, bottoms)


def _first_equal_rows(forms: SparseMatrix) -> Indices:
    """For each row, one that equals it: the first, unless hashes collide, which only leaves a range wider."""
    mixed = (forms.columns.astype(np.uint64) << np.uint64(31) | (forms.values.tops % _PRIME).astype(np.uint64)) * _MIXER
    mixed = (mixed ^ mixed >> np.uint64(32)) * _MIXER
    hashes = np.add.reduceat(mixed ^ mixed >> np.uint64(32), forms.starts[:-1])
    _, firsts, labels = np.unique(hashes, return_index=True, return_inverse=True)
    return np.where(forms.equals(forms.selected(firsts[labels])), firsts[labels], counting(len(forms)))
