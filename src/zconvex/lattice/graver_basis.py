"""The result of `graver`."""

from dataclasses import dataclass, field
from typing import Any

from zconvex.errors import InputError
from zconvex.exact.integers import IntegerArray, exact_array
from zconvex.lattice.engine import hermite_basis
from zconvex.lattice.inputs import bound_list, integer_vector
from zconvex.lattice.queries import are_within, greedy_sum, holds, in_fixed_order, parts_below, signed_within
from zconvex.lattice.symmetry import Orbits, orbits_of
from zconvex.runtime.budget import Budget, OutOfTime
from zconvex.runtime.outcome import StopReason


@dataclass(frozen=True, eq=False)
class GraverBasis:
    """The conformally minimal nonzero vectors of a lattice, within bounds on their entries."""

    vectors: IntegerArray = field(repr=False)
    """One row for each pair g, -g, by rising 1-norm and then lexicographically. The first nonzero entry is positive,
    unless only the other vector is within the bounds. The dtype is int64, or object where an entry does not fit."""
    complete: bool
    """If not, the rows are lattice vectors within the bounds, but some of the basis may be missing."""
    stopped: StopReason
    lower: tuple[int | None, ...] = field(repr=False)
    upper: tuple[int | None, ...] = field(repr=False)
    _source: tuple[IntegerArray, bool] = field(repr=False)
    """A matrix, and whether the lattice is its kernel rather than its span."""

    def __len__(self) -> int:
        return len(self.vectors)

    def __contains__(self, vector: Any) -> bool:
        """Whether `vector` is in the basis. Both g and -g are, as far as they are within its bounds."""
        entries = integer_vector(vector, "the vector", len(self.lower))
        return self._bounds_allow(exact_array([entries], len(entries))).size > 0 and holds(self.vectors, entries)

    def within(self, lower: Any = None, upper: Any = None) -> IntegerArray:
        """Every vector g of the basis with lower <= g <= upper, with a row each for g and -g."""
        n = len(self.lower)
        found = signed_within(self.vectors, bound_list(lower, "lower", n), bound_list(upper, "upper", n))
        return in_fixed_order(self._bounds_allow(found))

    def decompose(self, vector: Any) -> list[tuple[int, IntegerArray]]:
        """Pairs (k, g) with k > 0 and g in the basis, such that the k g sum to `vector` and all lie in its orthant."""
        entries = integer_vector(vector, "the vector", len(self.lower))
        terms, rest = greedy_sum(self._bounds_allow(parts_below(self.vectors, entries)), entries)
        if not any(rest):
            return terms
        if not self.complete:
            raise InputError("no decomposition was found, but the basis is incomplete")
        if not self._bounds_allow(exact_array([rest], len(rest))).size:
            raise InputError("no decomposition was found, but the vector reaches beyond the bounds of the basis")
        raise InputError("the vector is not in the lattice")

    def orbits(self, symmetry: Any = None) -> Orbits:
        """One vector of each orbit of pairs, under all the lattice's symmetries or under the generators given."""
        if not self.complete:
            raise InputError("the basis is incomplete, so its orbits are not known")
        budget = Budget()
        matrix, kernel = self._source
        try:
            hermite = hermite_basis(matrix, len(self.lower), budget, kernel=kernel)
            return orbits_of(self.vectors, hermite, self.lower, self.upper, symmetry, budget)
        except OutOfTime:
            raise (KeyboardInterrupt if budget.interrupted else MemoryError) from None

    def _bounds_allow(self, vectors: IntegerArray) -> IntegerArray:
        return vectors[are_within(vectors, self.lower, self.upper)]

    def __repr__(self) -> str:
        state = "complete" if self.complete else f"incomplete: {self.stopped}"
        return f"<GraverBasis of {len(self)} pairs in {self.vectors.shape[1]} columns, {state}>"
