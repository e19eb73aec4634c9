"""The result of `graver`."""

from dataclasses import dataclass, field

from zconvex.lattice.inputs import IntegerArray
from zconvex.outcome import StopReason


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

    def __len__(self) -> int:
        return len(self.vectors)

    def __repr__(self) -> str:
        state = "complete" if self.complete else f"incomplete: {self.stopped}"
        return f"<GraverBasis of {len(self)} pairs in {self.vectors.shape[1]} columns, {state}>"
