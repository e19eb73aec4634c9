"""Finds a quadratic assignment problem in a 0-1 program, whatever the order of its variables and rows."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex.canonical.coordinate import Coordinate
from zconvex.canonical.program import Canonical
from zconvex.canonical.squares import with_squares_multiplied_out
from zconvex.exact.integers import IntegerArray, exact_array, magnitude
from zconvex.exact.rationals import Rational, common_denominator
from zconvex.methods.assignment.instance import Instance
from zconvex.methods.assignment.matrices import LARGEST_SIZE
from zconvex.methods.shared.word_rows import is_unit_sum, slopes_at
from zconvex.problem.quadratic_form import QuadraticForm

_ROUNDING = 10**7
"""Costs that are products but for one part in so many of the largest are taken for rounded products."""


class Assignment(NamedTuple):
    instance: Instance
    """Its cost is the objective without the constant. It may have more facilities than the program, with no costs."""
    variables: NDArray[np.intp]
    """Variable [i, k] says that facility i stands at location k."""
    is_exact: bool

    def point(self, permutation: Sequence[int]) -> list[int]:
        point = np.zeros(self.variables.size, dtype=int)
        point[self.variables[np.arange(len(self.variables)), permutation[: len(self.variables)]]] = 1
        return list(point.tolist())

    def permutation(self, point: Sequence[int]) -> list[int]:
        taken = np.asarray(point)[self.variables].argmax(axis=1).tolist()
        return [*taken, *sorted(set(range(self.instance.size)) - set(taken))]


class _Factors(NamedTuple):
    """A matrix as scale * flow * distance', for vectors that are laid out as upper triangles."""

    flow: IntegerArray
    distance: IntegerArray
    scale: Rational
    is_exact: bool


def assignment_in(program: Canonical) -> Assignment | None:
    """With i < j and k < l, let d be the cost of i at k and j at l, and d' that of i at l and j at k. The costs come
    from flows and distances exactly when d + d' and d - d', as matrices over (ij, kl), have rank at most 1."""
    variables = _grid(program)
    if variables is None or not isinstance(program.constant, int | Fraction):
        return None
    size = variables.shape[1]
    slopes = slopes_at(program, [0] * program.n)
    quadratic = with_squares_multiplied_out(program).quadratic
    for (variable, _), square in quadratic.selected(quadratic.rows == quadratic.columns).monomials().items():
        slopes[variable] += square

    facility, location = np.divmod(np.argsort(variables.ravel()), size)
    first, second = quadratic.rows, quadratic.columns
    pairs = quadratic.selected((facility[first] != facility[second]) & (location[first] != location[second]))
    i, j, k, other = facility[pairs.rows], facility[pairs.columns], location[pairs.rows], location[pairs.columns]
    flow_places = np.minimum(i, j) * size + np.maximum(i, j)
    distance_places = size * size + np.minimum(k, other) * size + np.maximum(k, other)
    noise = magnitude(pairs.numerators) // _ROUNDING
    parts = []
    for values in (pairs.numerators, np.where((i < j) == (k < other), pairs.numerators, -pairs.numerators)):
        factors = _factors(QuadraticForm.from_numerators(flow_places, distance_places, values, 1), size, noise)
        if factors is None:
            return None
        parts.append(factors)

    even, odd = parts
    scales = [Fraction(part.scale, 4 * quadratic.denominator) for part in parts]
    denominator = common_denominator([*scales, *slopes])
    flow = int(scales[0] * denominator) * (even.flow + even.flow.T) + int(scales[1] * denominator) * (
        odd.flow - odd.flow.T
    )
    distance = even.distance + even.distance.T + odd.distance - odd.distance.T
    linear = np.zeros((size, size), dtype=object)
    linear[: len(variables)] = np.array([int(slope * denominator) for slope in slopes], dtype=object)[variables]
    instance = Instance(exact_array(flow, size), exact_array(distance, size), exact_array(linear, size), 0, denominator)
    return Assignment(instance, variables, even.is_exact and odd.is_exact)


def _grid(program: Canonical) -> NDArray[np.intp] | None:
    """The variables by facility and location, if the rows say just that each facility has a location of its own."""
    rows = [row for row in program.rows if (row.lower, row.upper) != (None, None)]
    if program.has_atoms or not rows or sum(len(row.form) for row in rows) != 2 * program.n:
        return None
    if not all(row.upper == 1 and is_unit_sum(program, row) for row in rows):
        return None
    first = max(rows, key=lambda row: (row.lower == 1, len(row.form)))
    members = {j for j, _ in first.form}
    facilities: list[Coordinate] = []
    locations: list[Coordinate] = []
    for row in rows:
        (facilities if row is first or members.isdisjoint(j for j, _ in row.form) else locations).append(row)
    if len(facilities) * len(locations) != program.n or not len(facilities) <= len(locations) <= LARGEST_SIZE:
        return None
    if any(row.lower != 1 for row in facilities):
        return None
    if len(facilities) < len(locations) and any(row.lower == 1 for row in locations):
        return None
    places = np.full((2, program.n), -1)
    for side, lines in enumerate((facilities, locations)):
        for number, row in enumerate(lines):
            places[side, [j for j, _ in row.form]] = number
    grid = np.full((len(facilities), len(locations)), -1)
    grid[places[0], places[1]] = np.arange(program.n)
    return grid if places.min() >= 0 and grid.min() >= 0 else None


def _factors(matrix: QuadraticForm, size: int, noise: int) -> _Factors | None:
    """Of a sparse matrix whose columns are numbered from size^2. Errors up to `noise` are put down to rounding."""
    vectors = np.zeros(2 * size * size, dtype=object)
    flow, distance = vectors.reshape(2, size, size)
    rows, columns, values = matrix.rows, matrix.columns, matrix.numerators
    if not len(matrix):
        return _Factors(flow, distance, 0, True)
    largest = int(np.argmax(abs(values)))
    pivot, in_column, in_row = values[largest], columns == columns[largest], rows == rows[largest]
    vectors[rows[in_column]], vectors[columns[in_row]] = values[in_column], values[in_row]
    error = magnitude(vectors[rows] * vectors[columns] - values * pivot)
    is_full = len(matrix) == int(in_column.sum()) * int(in_row.sum())
    if not (is_full and error <= noise * abs(pivot)):
        return _Factors(0 * flow, 0 * distance, 0, False) if abs(pivot) <= noise else None
    flow_factor, distance_factor = math.gcd(*values[in_column]), math.gcd(*values[in_row])
    scale = Fraction(flow_factor * distance_factor, pivot)
    return _Factors(flow // flow_factor, distance // distance_factor, scale, not error)
