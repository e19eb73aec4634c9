"""Removes, by whole arrays, the continuous variables that stand for |u| or for max(u, c), with an affine u.

These are what CVXPY adds for abs, norm1, pos and neg. `interfaces/_envelopes.py` has the same rule, and takes
the other cases one by one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.array_operations import has_entry_in, in_columns, larger, sums_by_group, with_values_at
from zconvex.exact.integers import Indices
from zconvex.exact.vectors import Mask, Rationals
from zconvex.problem import functions
from zconvex.problem.atom import Atom, Kind
from zconvex.problem.function import Function
from zconvex.problem.mixed.epigraph import Epigraph
from zconvex.problem.term_table import TermTable

_POSITIVE_PART = Function("pos", (Atom(Kind.LINEAR, first=0),))
_SQUARE_OF_POSITIVE_PART = Function("square of pos", (Atom(Kind.POWER, 2, first=0),))


class PairedLines(NamedTuple):
    """Each variable is the larger of its two lines, of which the second is the first one's negative or a constant."""

    variables: Indices
    first: AffineRows
    second: AffineRows

    def selected(self, which: Mask) -> "PairedLines":
        places = np.flatnonzero(which)
        return PairedLines(self.variables[places], self.first.selected(places), self.second.selected(places))

    def filled_in(self, point: Rationals) -> Rationals:
        return with_values_at(point, self.variables, larger(self.first(point), self.second(point)))


def without_paired_lines(epigraph: Epigraph) -> tuple[Epigraph, PairedLines]:
    program, squares = epigraph.program, epigraph.squares
    pairs, ceilings, capped, had_third = _candidates(epigraph)
    is_absolute = _are_zero(pairs.first - pairs.second.scaled(Rationals.of([-1])))
    is_hinge = (pairs.second.matrix.lengths == 0) & ~had_third
    curvatures, is_squared, is_plainly_squared = _curvatures(epigraph, pairs.variables)
    # A square never falls as its variable rises only if that is at least 0.
    is_square_sound = ~is_squared | (is_plainly_squared & (is_absolute | _are_zero(pairs.second)))
    is_taken = (is_absolute | is_hinge) & (pairs.first.matrix.lengths > 0) & is_square_sound
    pairs, curvatures, is_absolute = pairs.selected(is_taken), curvatures[is_taken], is_absolute[is_taken]

    is_gone = np.zeros(program.n, dtype=bool)
    is_gone[pairs.variables] = True
    ceilings = ceilings.selected(np.flatnonzero(is_gone[capped]))
    below = np.searchsorted(pairs.variables, capped[is_gone[capped]])
    rows = [
        epigraph.rows.selected(np.flatnonzero(~has_entry_in(epigraph.rows.matrix, is_gone))),
        ceilings - pairs.first.selected(below),
        ceilings - pairs.second.selected(below),
    ]
    slopes, floors = program.linear[pairs.variables], pairs.second.constants
    terms = [
        _terms(functions.absolute, pairs.first, slopes, is_absolute),
        _terms(functions.square, pairs.first, curvatures, is_absolute),
        _terms(_POSITIVE_PART, pairs.first - pairs.second, slopes, ~is_absolute),
        _terms(_SQUARE_OF_POSITIVE_PART, pairs.first, curvatures, ~is_absolute),
    ]
    program = replace(
        program,
        linear=program.linear.replaced(is_gone, Rationals.of([0])),
        terms=(*program.terms, *terms),
        constant=program.constant + slopes[~is_absolute] @ floors[~is_absolute],
    )
    squares = squares.selected(np.flatnonzero(~has_entry_in(squares.rows.matrix, is_gone)))
    return Epigraph(program, epigraph.is_free & ~is_gone, AffineRows.stacked(rows, program.n), squares), pairs


def _candidates(epigraph: Epigraph) -> tuple[PairedLines, AffineRows, Indices, Mask]:
    """The lines of the variables that may be such maxima, then the free variables' upper bounds and whose each is.

    Such a variable has two lower bounds and at most one upper one, shares no row with another free variable, and has
    no negative linear cost. A third lower bound of at most 0 says nothing to an absolute value; the mask is for those.
    """
    n, rows = epigraph.program.n, epigraph.rows
    free = in_columns(rows.matrix, epigraph.is_free)
    is_fit = epigraph.is_free & ~epigraph.is_entangled() & (epigraph.program.linear.tops >= 0)
    is_fit[free.columns[free.lengths[free.owners] > 1]] = False
    is_floor = free.values.tops > 0
    is_fit &= np.bincount(free.columns[~is_floor], minlength=n) <= 1

    # Row k, a * t + rest >= 0, bounds its variable t by -rest / a.
    rests = AffineRows(in_columns(rows.matrix, ~epigraph.is_free), rows.constants).selected(free.owners)
    lines = rests.scaled(Rationals.of([-1]) / free.values)
    has_three = np.bincount(free.columns[is_floor], minlength=n) == 3
    is_idle = has_three[free.columns] & (lines.matrix.lengths == 0) & (lines.constants.tops <= 0)
    is_fit &= np.bincount(free.columns[is_floor & ~is_idle], minlength=n) == 2
    floors = np.flatnonzero(is_floor & ~is_idle & is_fit[free.columns])
    floors = floors[np.lexsort((lines.matrix.lengths[floors] == 0, free.columns[floors]))]
    pairs = PairedLines(np.flatnonzero(is_fit), lines.selected(floors[0::2]), lines.selected(floors[1::2]))
    return pairs, lines.selected(np.flatnonzero(~is_floor)), free.columns[~is_floor], has_three[is_fit]


def _curvatures(epigraph: Epigraph, wanted: Indices) -> tuple[Rationals, Mask, Mask]:
    """For each variable t: the factor of t^2, whether t is in a square, and whether each is w * t^2 with w >= 0."""
    (rows, weights), n = epigraph.squares, epigraph.program.n
    matrix = in_columns(rows.matrix, epigraph.is_free)
    variables, owners, scales = matrix.columns, matrix.owners, matrix.values
    is_squared, is_plain = np.bincount(variables, minlength=n) > 0, np.ones(n, dtype=bool)
    is_plain[variables[((rows.constants.tops != 0) | (weights.tops < 0))[owners]]] = False
    return sums_by_group(variables, weights[owners] * scales * scales, n)[wanted], is_squared[wanted], is_plain[wanted]


def _are_zero(rows: AffineRows) -> Mask:
    return np.asarray((rows.matrix.lengths == 0) & (rows.constants.tops == 0))


def _terms(function: Function, arguments: AffineRows, weights: Rationals, where: Mask) -> TermTable:
    places = np.flatnonzero(where & (weights.tops != 0))
    rows, weights = arguments.selected(places), weights[places]
    if function._degree:
        return TermTable.of_rows(function, rows.matrix, rows.constants, weights)
    # A function in pieces takes no fractional offset, so each constant goes in as a shift.
    scales, zeros = rows.matrix.contents(), np.zeros(len(rows), dtype=np.int64)
    forms = rows.matrix.scaled(Rationals.of([1]) / scales)
    return TermTable([function], zeros, forms, Rationals(zeros), weights, scales, rows.constants)
