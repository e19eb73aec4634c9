"""A program in the floats and 64-bit integers that the search works with: the twin of cpp/methods/search/model.hpp."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex._core import search as core
from zconvex.canonical.coordinate import Coordinate, Cost
from zconvex.canonical.program import Canonical
from zconvex.exact.integers import IntegerArray, magnitude
from zconvex.exact.rationals import Rational, to_float
from zconvex.methods.shared.starts import Batch, Found, Report
from zconvex.methods.shared.word_rows import WordRow, one_of_groups, slopes_at, word_row
from zconvex.runtime.budget import Budget

REACH = 2**30
"""How far from the origin a variable may go."""

_LONGEST_FLOAT_BITS = 300
_MOST_PRODUCTS_OF_SQUARES = 4_000_000

Words = NDArray[np.int64]
Floats = NDArray[np.float64]
_Monomials = tuple[Words, Words, Floats]


class Sparse(NamedTuple):
    starts: Words
    indices: Words
    values: NDArray[Any]

    @classmethod
    def of(cls, height: int, rows: Any, columns: Any, values: NDArray[Any]) -> "Sparse":
        """From entries that are sorted by row and column."""
        starts = np.searchsorted(rows, np.arange(height + 1)).astype(np.int64)
        return cls(starts, np.ascontiguousarray(columns, dtype=np.int64), np.ascontiguousarray(values))


class Curve(NamedTuple):
    row: int
    coordinate: Coordinate
    origin: int
    stride: int


class SearchModel(NamedTuple):
    """In the distances from `origin`."""

    origin: list[int]
    lower: Words
    upper: Words
    start: Words
    slope: Floats
    square: Floats
    products: Sparse
    rows: Sparse
    row_lower: Words
    row_upper: Words
    groups: list[list[int]]
    curves: list[Curve]
    curve_scale: float
    directions: Sparse

    def run(self, batch: Batch, budget: Budget, report: Report) -> Found:
        return Found(*core.run(self, batch, budget, report))

    def point(self, distances: Sequence[int]) -> list[int]:
        return [at + distance for at, distance in zip(self.origin, distances, strict=True)]


def model_of(program: Canonical, start: Sequence[int], directions: IntegerArray, budget: Budget) -> SearchModel:
    """`start` must lie within the variables' bounds."""
    variables = program.variables
    origin = [x.lower if x.lower is not None and x.width == 1 else at for x, at in zip(variables, start, strict=True)]
    lower = [-REACH if x.lower is None else max(-REACH, x.lower - at) for x, at in zip(variables, origin, strict=True)]
    upper = [REACH if x.upper is None else min(REACH, x.upper - at) for x, at in zip(variables, origin, strict=True)]
    groups = one_of_groups(program)
    first_point = np.array([at - zero for at, zero in zip(start, origin, strict=True)], dtype=np.int64)
    for group in groups.values():
        chosen = group[int(first_point[group].argmax())]
        first_point[group] = 0
        first_point[chosen] = 1

    squared = [x for x in program.rows if x.cost.square]
    if min(sum(len(x.form) ** 2 for x in squared), program.n**2) > _MOST_PRODUCTS_OF_SQUARES:
        squared = []
    multiplied_out = {x.form for x in squared}
    reach = [max(-least, most) for least, most in zip(lower, upper, strict=True)]
    rows: list[WordRow] = []
    curves: list[Curve] = []
    for x in program.coordinates:
        budget.check()
        is_row = len(x.form) > 1
        square = x.cost.square if is_row and x.form not in multiplied_out else 0
        if square or x.cost.atoms or (is_row and x[1:3] != (None, None) and x.form not in groups):
            rows.append(word_row(x, origin, reach, inwards=True))
        if square or x.cost.atoms:
            # The square's slope at the origin is already among the variables' slopes.
            cost = Cost(square, -2 * square * rows[-1].at_origin, x.cost.atoms)
            domain = Coordinate(x.form, *program.interval(x), cost)
            curves.append(Curve(len(rows) - 1, domain, rows[-1].at_origin, 1 << rows[-1].cut))

    slopes = slopes_at(program, origin)
    scale = _scale(program, slopes)
    slope = _floats(slopes, scale)
    square_of, products = _products(_monomials(program, squared, scale), list(groups.values()), program.n)
    entries = np.array([(i, j, word) for i, row in enumerate(rows) for j, word in row.form], np.int64).reshape(-1, 3)
    directions = directions[(abs(directions) <= np.subtract(upper, lower)).all(axis=1)].astype(np.int64)
    directions = directions[np.argsort(abs(directions).sum(axis=1), kind="stable")]
    directions = directions[directions.any(axis=1)]
    owners, moved = np.nonzero(directions)
    return SearchModel(
        origin,
        np.array(lower, dtype=np.int64),
        np.array(upper, dtype=np.int64),
        first_point,
        slope,
        square_of + _floats([x.cost.square for x in variables], scale),
        products,
        Sparse.of(len(rows), entries[:, 0], entries[:, 1], entries[:, 2]),
        np.array([row.lower for row in rows], dtype=np.int64),
        np.array([row.upper for row in rows], dtype=np.int64),
        list(groups.values()),
        curves,
        to_float(scale),
        Sparse.of(len(directions), owners, moved, directions[owners, moved]),
    )


def _scale(program: Canonical, slopes: list[Rational]) -> Rational:
    """A power of two that brings the objective into the range of floats."""
    sizes: list[Rational] = [
        max(slopes),
        -min(slopes),
        Fraction(magnitude(program.quadratic.numerators), program.quadratic.denominator),
    ]
    sizes += [x.cost.square * max(a * a for _, a in x.form) for x in program.coordinates if x.cost.square]
    largest = max(sizes)
    bits = largest.numerator.bit_length() - largest.denominator.bit_length()
    if abs(bits) <= _LONGEST_FLOAT_BITS or (bits < 0 and program.has_atoms):
        return 1
    return Fraction(2) ** -bits


def _floats(values: Sequence[Rational], scale: Rational) -> Floats:
    return np.array(values if scale == 1 else [value * scale for value in values], dtype=np.float64)


def _monomials(program: Canonical, squared: list[Coordinate], scale: Rational) -> _Monomials:
    """The multiplied-out part and the squares of rows, in any order and with repeats."""
    quadratic = program.quadratic
    values = (quadratic.numerators * scale.numerator / (quadratic.denominator * scale.denominator)).astype(np.float64)
    if not squared:
        return quadratic.rows, quadratic.columns, values
    from scipy.sparse import coo_array

    largest = [max(abs(a) for _, a in x.form) for x in squared]
    entries = np.array([(i, j, a / largest[i]) for i, x in enumerate(squared) for j, a in x.form])
    forms = coo_array((entries[:, 2], tuple(entries[:, :2].T.astype(np.int64))), (len(squared), program.n)).tocsr()
    weights = _floats([x.cost.square * size * size for x, size in zip(squared, largest, strict=True)], scale)
    product = (forms.T @ forms.multiply(weights[:, None])).tocoo()
    return (
        np.concatenate([quadratic.rows, product.row]),
        np.concatenate([quadratic.columns, product.col]),
        np.concatenate([values, product.data]),
    )


def _products(monomials: _Monomials, groups: list[list[int]], n: int) -> tuple[Floats, Sparse]:
    """The squares' coefficients, and a symmetric matrix of the products that can be nonzero."""
    rows, columns, values = monomials
    squares = np.bincount(rows[rows == columns], values[rows == columns], n).astype(np.float64)
    leader = np.arange(n)
    for group in groups:
        leader[group] = group[0]
    kept = leader[rows] != leader[columns]
    rows, columns, values = rows[kept], columns[kept], values[kept]
    places, owners = np.unique(np.concatenate([rows * n + columns, columns * n + rows]), return_inverse=True)
    sums = np.bincount(owners, np.concatenate([values, values])).astype(np.float64)
    return squares, Sparse.of(n, places // n, places % n, sums)
