"""The paper's auxiliary program: a convex cost becomes a chain of segments with rising slopes, filled in order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex.methods.shared.highs.constraints import FloatConstraints
from zconvex.methods.shared.highs.run import Entries, Floats, Indices, LinearModel


class Segment(NamedTuple):
    """A stretch of a coordinate's way up (direction 1) or down (-1), from `start` to `end` off its centre."""

    coordinate: int
    direction: int
    start: float
    end: float
    slope: float


class Layout:
    """A model's columns: the variables' moves, the moves of the rows that cost something, and the segments.

    `slopes`, like the limits, has an entry for each coordinate. `offsets` are the rows' moves when no variable moves.
    """

    def __init__(self, constraints: FloatConstraints, slopes: Floats, segments: list[Segment], offsets: Floats) -> None:
        self._constraints, self._offsets = constraints, offsets
        table = np.array(segments, dtype=np.float64).reshape(-1, len(Segment._fields))
        self._owners: Indices = table[:, 0].astype(np.int64)
        self.directions, self._starts, self._ends = table[:, 1], table[:, 2], table[:, 3]
        self._chained = np.unique(self._owners)
        has_column = (np.arange(len(slopes)) < constraints.n) | (slopes != 0)
        has_column[self._chained] = True
        self.coordinates: Indices = np.flatnonzero(has_column)
        self.costs: Floats = np.concatenate([slopes[self.coordinates], table[:, 4]])

    def model(self, costs: Floats, lower: Floats, upper: Floats, *, integral: bool) -> LinearModel:
        n, m = self._constraints.n, len(self._offsets)
        moves, chains, count = len(self.coordinates), len(self._chained), len(self._owners)
        own_rows = self.coordinates[n:] - n
        parts = [
            self._constraints.entries,
            (own_rows, np.arange(n, moves), np.full(moves - n, -1.0)),
            (m + np.arange(chains), np.searchsorted(self.coordinates, self._chained), np.ones(chains)),
            (m + np.searchsorted(self._chained, self._owners), moves + np.arange(count), -self.directions),
        ]
        row_lower, row_upper = lower[n:].copy(), upper[n:].copy()
        row_lower[own_rows] = row_upper[own_rows] = 0
        is_whole: NDArray[np.bool_] = np.zeros(moves + count, dtype=bool)
        is_whole[:moves] = integral & (self._constraints.margins[self.coordinates] == 0)
        return LinearModel(
            costs,
            np.concatenate([lower[self.coordinates], np.zeros(count)]),
            np.concatenate([upper[self.coordinates], self._ends - self._starts]),
            Entries(*(np.concatenate(pieces) for pieces in zip(*parts, strict=True))),
            np.concatenate([row_lower - self._offsets, np.zeros(chains)]),
            np.concatenate([row_upper - self._offsets, np.zeros(chains)]),
            is_whole,
        )

    def moves(self, x: Floats) -> Floats:
        """Those of all coordinates, at a point of the model."""
        rows, columns, values = self._constraints.entries
        of_rows = np.bincount(rows, values * x[columns], minlength=len(self._offsets)) + self._offsets
        return np.concatenate([x[: self._constraints.n], of_rows])

    def point(self, moves: Floats) -> Floats:
        """The inverse of `moves`."""
        fills = np.clip(moves[self._owners] * self.directions, self._starts, self._ends) - self._starts
        return np.concatenate([moves[self.coordinates], fills])
