"""A linear program with epigraphs, in doubles, as the core takes it."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex._core.tangents import Shape
from zconvex.canonical.unfit import Unfit
from zconvex.exact.integers import Indices
from zconvex.exact.rounded import Floats, RoundedMatrix
from zconvex.exact.vectors import Mask

_LARGEST_NUMBER = 1e100
_LARGEST_PLAIN_WEIGHT = 1e4
# A limit that far out is dropped, which only widens the relaxation.
FARTHEST_LIMIT = 1e19


class Epigraphs(NamedTuple):
    """height >= shape(scale * argument + shift), or its perspective where there is a divisor."""

    kind: Shape
    parameter: Any
    heights: NDArray[np.int32]
    arguments: NDArray[np.int32]
    scales: Floats
    shifts: Floats
    divisors: NDArray[np.int32]


class Arrays(NamedTuple):
    costs: Floats
    is_integer: NDArray[np.uint8]
    lower: Floats
    upper: Floats
    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    values: Floats
    row_lower: Floats
    row_upper: Floats
    epigraphs: list[Epigraphs]


class Arguments(NamedTuple):
    """scale * column + shift, for each of some affine rows."""

    columns: Indices
    scales: Floats
    shifts: Floats

    def where(self, mask: Mask) -> "Arguments":
        return Arguments(self.columns[mask], self.scales[mask], self.shifts[mask])


class Lifted:
    """Grows by columns, rows and epigraphs."""

    def __init__(self) -> None:
        self.costs, self.lower, self.upper = np.zeros(0), np.zeros(0), np.zeros(0)
        self.is_integer = np.zeros(0, dtype=bool)
        self._rows: list[tuple[RoundedMatrix, Floats, Floats]] = []
        self.epigraphs: list[Epigraphs] = []

    def add_columns(
        self, count: int, lower: Any = -math.inf, upper: Any = math.inf, is_integer: Any = False
    ) -> Indices:
        first = len(self.costs)
        self.costs, self.lower, self.upper, self.is_integer = (
            np.concatenate([old, np.broadcast_to(new, count)])
            for old, new in ((self.costs, 0.0), (self.lower, lower), (self.upper, upper), (self.is_integer, is_integer))
        )
        return np.arange(first, first + count)

    def add_rows(self, matrix: RoundedMatrix, lower: Any, upper: Any) -> None:
        """No two entries may share a place."""
        self._rows.append((matrix, np.broadcast_to(lower, matrix.height), np.broadcast_to(upper, matrix.height)))

    def add_bounds_on(
        self, columns: Indices, matrix: RoundedMatrix, constants: Any, *, are_equal: bool = False
    ) -> None:
        """Each column is at least its row plus its constant."""
        joined = RoundedMatrix(
            np.concatenate([matrix.owners, np.arange(matrix.height)]),
            np.concatenate([matrix.columns, columns]),
            np.concatenate([-matrix.values, np.ones(matrix.height)]),
            matrix.height,
        )
        self.add_rows(joined, constants, constants if are_equal else math.inf)

    def arguments(self, matrix: RoundedMatrix, constants: Floats, contents: Floats | None = None) -> Arguments:
        """A row that is not one column gets its own. It is an integer where `contents` has a factor of the row."""
        is_single = np.bincount(matrix.owners, minlength=matrix.height) == 1
        columns, scales = np.zeros(matrix.height, dtype=np.int64), np.ones(matrix.height)
        own = is_single[matrix.owners]
        columns[matrix.owners[own]], scales[matrix.owners[own]] = matrix.columns[own], matrix.values[own]
        others = np.flatnonzero(~is_single)
        is_whole = np.zeros(matrix.height, dtype=bool) if contents is None else ~is_single & (contents != 0)
        scales = scales if contents is None else np.where(is_whole, contents, scales)
        columns[others] = self.add_columns(len(others), is_integer=is_whole[others])
        owners = matrix.owners[~own]
        values = matrix.values[~own] / scales[owners]
        values = np.where(is_whole[owners], np.rint(values), values)
        rest = RoundedMatrix(np.searchsorted(others, owners), matrix.columns[~own], values, len(others))
        self.add_bounds_on(columns[others], rest, 0.0, are_equal=True)
        return Arguments(columns, scales, constants)

    def add_epigraphs(
        self, kind: Shape, parameter: Any, heights: Indices, arguments: Arguments, divisors: Any = -1
    ) -> None:
        check_sizes(arguments.scales, arguments.shifts)
        if not arguments.scales.all():
            raise Unfit("a coefficient is too small for doubles")
        columns, scales, shifts = arguments
        own, inner, below = (np.broadcast_to(x, len(heights)).astype(np.int32) for x in (heights, columns, divisors))
        self.epigraphs.append(Epigraphs(kind, parameter, own, inner, scales.copy(), shifts.copy(), below))

    def add_squares(self, arguments: Arguments, weights: Floats) -> tuple[Indices, Floats]:
        """New heights, and the weights that they have. The core expects a square's argument to be near 1, so a weight
        that comes from the variables' units goes into that."""
        factors = np.where((weights < 1 / _LARGEST_PLAIN_WEIGHT) | (weights > _LARGEST_PLAIN_WEIGHT), weights, 1)
        roots, heights = np.ldexp(1.0, np.frexp(factors)[1] // 2), self.add_columns(len(weights), 0)
        columns, scales, shifts = arguments
        self.add_epigraphs(Shape.POWER, 2, heights, Arguments(columns, scales * roots, shifts * roots))
        return heights, weights / roots**2

    def arrays(self) -> Arrays:
        matrices, lowers, uppers = zip(*self._rows, strict=True)
        owners, columns, values, height = RoundedMatrix.stacked(matrices)
        order = np.argsort(owners, kind="stable")
        order = order[values[order] != 0]
        check_sizes(self.costs, values)
        return Arrays(
            self.costs,
            self.is_integer.astype(np.uint8),
            _limits(self.lower, -1),
            _limits(self.upper, 1),
            np.searchsorted(owners[order], np.arange(height + 1)).astype(np.int32),
            columns[order].astype(np.int32),
            values[order],
            _limits(np.concatenate(lowers), -1),
            _limits(np.concatenate(uppers), 1),
            self.epigraphs,
        )


def _limits(ends: Floats, side: int) -> Floats:
    check_sizes(np.minimum(side * ends, 0))
    return np.where(side * ends > FARTHEST_LIMIT, side * math.inf, ends)


def check_sizes(*arrays: Floats) -> None:
    if not all((np.abs(numbers) < _LARGEST_NUMBER).all() for numbers in arrays):
        raise Unfit("it works in doubles, and takes no number beyond 10^100")
