"""Room for the rounding that a modelling library did before zconvex saw the numbers.

CVXPY hands over 0.1x + 100000.1 <= 100000.4 as 0.1x <= 0.29999999998835847. The constants that cancelled are gone, so
the error cannot be told from the numbers that are left, and the room is absolute, as in other solvers.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from zconvex.exact.array_operations import (
    absolute,
    has_entry_in,
    larger,
    least_by_group,
    smaller,
    with_entries,
    with_values_at,
)
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Rational
from zconvex.exact.rounded import RoundedMatrix, rounded
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals
from zconvex.problem.constraints import Constraints
from zconvex.problem.defined_variables import Definitions
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.tolerance import NOISE_IN_ENTRIES, are_rounded

# Enough for constants of 10^9 that cancel, and less than the 10^-6 with which people write a strict inequality.
_ROOM = Rationals.of([Fraction(5, 10**7)])
# About four roundings of a side that is too large for that room.
_SHARE_OF_SIDE = Rationals.of([Fraction(1, 10**15)])
# In a row of tiny numbers, the room must stay far below one unit of any variable...
_SHARE_OF_SMALLEST = Rationals.of([Fraction(1, 1000)])
# ...but for a variable whose coefficient is itself noise, as cos(pi / 2) is.
_SHARE_OF_LARGEST = Rationals.of([Fraction(1, 10**12)])
_SHARE_OF_TERMS = 1e-14
_ZERO, _ONE = Rationals.of([0]), Rationals.of([1])


def rows_with_room(constraints: Constraints, tolerance: Rational | None) -> Constraints:
    """A given tolerance takes the place of the room."""
    rooms = _rooms(constraints.matrix, constraints.limits) if tolerance is None else Rationals.of([tolerance])
    return replace(constraints, limits=constraints.limits.widened(rooms))


def with_emptied_rows_scaled(constraints: Constraints, before: SparseMatrix) -> Constraints:
    """A row whose variables have cancelled no longer shows how tiny its numbers were, and would get the full room."""
    rows = np.flatnonzero((constraints.matrix.lengths == 0) & (before.lengths > 0))
    if not len(rows):
        return constraints
    some = before.selected(rows)
    largest = -least_by_group(some.owners, -absolute(some.values), len(rows))
    factors = larger(_ROOM / (_SHARE_OF_SMALLEST * largest), _ONE)
    limits = Limits(*(with_values_at(ends, rows, ends[rows] * factors) for ends in constraints.limits))
    return replace(constraints, limits=limits)


def with_rounding_of_definitions(
    constraints: Constraints, before: SparseMatrix, definitions: Definitions, is_integer: Mask
) -> Constraints:
    """Room for rows into which rounded definitions were put. What is left of their numbers may not look rounded.

    A row that repeats the definitions keeps only noise, and would count as one of tiny numbers.
    """
    units, matrix, constants = np.ones(before.width), definitions.values.matrix, definitions.values.constants
    with np.errstate(all="ignore"):
        terms = RoundedMatrix.of(before).sizes(RoundedMatrix.of(matrix).sizes(units) + np.abs(rounded(constants)))
        is_noise = RoundedMatrix.of(constraints.matrix).sizes(units) < NOISE_IN_ENTRIES * terms
        rooms = np.fmin(np.where(is_noise, NOISE_IN_ENTRIES, _SHARE_OF_TERMS) * terms, rounded(_ROOM))
    rooms *= has_entry_in(before, definitions.is_defined) & (constraints.matrix.lengths > 0)
    rooms *= is_noise | ~has_entry_in(constraints.matrix, ~is_integer)  # The others may become terms of the objective.
    return replace(constraints, limits=constraints.limits.widened(Rationals.of_floats(rooms)))


def bounds_with_room(program: MixedProgram, tolerance: Rational | None) -> Limits:
    """Gives room to the fractional bounds of integer variables. Those of continuous ones get it as rows."""

    def moved(ends: Rationals, outwards: Rationals) -> Rationals:
        places = np.flatnonzero(program.is_integer & (ends.denominators > 1))
        units, limits = SparseMatrix.of_units(places, program.n), Limits(ends[places], ends[places])
        rooms = _rooms(units, limits) if tolerance is None else Rationals.of([tolerance])
        return with_values_at(ends, places, ends[places] + outwards * rooms)

    return Limits(moved(program.bounds.lower, -_ONE), moved(program.bounds.upper, _ONE))


def _rooms(matrix: SparseMatrix, limits: Limits) -> Rationals:
    lower, upper = (ends.replaced(~ends.is_finite(), _ZERO) for ends in limits)
    # Typed coefficients and sides that fit them show no rounding, and room could turn an equation into a range.
    has_room = with_entries(matrix, are_rounded(matrix.values)).lengths > 0
    scales = with_entries(matrix, ~has_room[matrix.owners]).contents().denominators
    has_room |= (scales % lower.denominators != 0) | (scales % upper.denominators != 0)
    rows = np.flatnonzero(has_room)
    matrix = matrix.selected(rows)
    sizes = absolute(matrix.values)
    smallest = least_by_group(matrix.owners, sizes, len(rows))
    largest = -least_by_group(matrix.owners, -sizes, len(rows))
    wanted = larger(_SHARE_OF_SIDE * larger(absolute(lower[rows]), absolute(upper[rows])), _ROOM)
    allowed = larger(_SHARE_OF_SMALLEST * smaller(smallest, _ONE), smaller(_SHARE_OF_LARGEST * largest, _ROOM))
    return with_values_at(Rationals.filled(len(has_room), 0), rows, smaller(wanted, allowed))
