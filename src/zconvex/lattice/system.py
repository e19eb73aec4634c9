"""A linear system over the integers, and its minimal solutions."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zconvex.exact.integers import IntegerArray, exact_array
from zconvex.lattice.queries import in_fixed_order
from zconvex.runtime.outcome import StopReason


class LinearSystem(NamedTuple):
    matrix: IntegerArray
    is_lattice: bool
    """The matrix's rows generate a lattice that z lies in. There are no relations and no right-hand side."""
    relations: Sequence[int]
    """For each row: -1 for <=, 0 for =, 1 for >=."""
    rhs: Sequence[int]
    lower: Sequence[int | None]
    upper: Sequence[int | None]
    is_free: Sequence[bool]
    """Variables that do not count in what is minimal. One with a bound counts all the same."""

    def origin(self) -> list[int]:
        """Signs are counted from this point, which of all within the bounds is nearest to 0."""
        return [max(least or 0, 0) + min(most or 0, 0) for least, most in zip(self.lower, self.upper, strict=True)]


class MinimalSolutions(NamedTuple):
    inhomogeneous: IntegerArray
    pairs: IntegerArray
    """The homogeneous solutions, with one row for g and -g where both are solutions."""
    is_reversible: IntegerArray
    free: IntegerArray
    stopped: StopReason

    @classmethod
    def none(cls, n: int, stopped: StopReason) -> "MinimalSolutions":
        nothing = exact_array([], n)
        return cls(nothing, nothing, np.zeros(0, dtype=bool), nothing, stopped)

    def pairs_and_free(self) -> IntegerArray:
        return np.concatenate([self.pairs, self.free]) if len(self.free) else self.pairs

    def homogeneous(self) -> IntegerArray:
        if not self.is_reversible.any():
            return self.pairs
        return in_fixed_order(np.concatenate([self.pairs, -self.pairs[self.is_reversible]]))
