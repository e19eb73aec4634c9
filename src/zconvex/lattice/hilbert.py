"""Hilbert bases of cones."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from zconvex.errors import InputError
from zconvex.exact.integers import IntegerArray
from zconvex.lattice.engine import LiftProgress
from zconvex.lattice.linear_system import NOT_NEGATIVE, checked_system, minimal_solutions
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import StopReason


@dataclass(frozen=True, eq=False, repr=False)
class HilbertBasis:
    """Each integer point of the cone is a sum of rows of `vectors` plus an integer combination of those of `free`."""

    vectors: IntegerArray
    free: IntegerArray
    """A basis of the lattice of lines in the cone. It has no rows where the cone is pointed."""
    complete: bool
    stopped: StopReason

    def __len__(self) -> int:
        return len(self.vectors)

    def __repr__(self) -> str:
        state = "complete" if self.complete else f"incomplete: {self.stopped}"
        return f"<HilbertBasis of {len(self)} vectors and {len(self.free)} free ones, {state}>"


def hilbert(
    A: Any = None,
    *,
    lattice: Any = None,
    relations: Any = None,
    signs: Any = NOT_NEGATIVE,
    lower: Any = None,
    upper: Any = None,
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[LiftProgress], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = 60.0,
) -> HilbertBasis:
    """The Hilbert basis of {z >= 0 : Az = 0}, or of the points z >= 0 of the lattice that the rows of `lattice` span.

    `relations` and `signs` give other cones, as for `zsolve`. `lower` <= 0 <= `upper` keep the vectors within them.
    """
    budget = Budget(time_limit, threads)
    system = checked_system(A, None, lattice, relations, signs, lower, upper)
    if any((bound or 0) > 0 for bound in system.lower) or any((bound or 0) < 0 for bound in system.upper):
        raise InputError("bounds on a basis's entries need lower <= 0 <= upper; zsolve takes any bounds")
    found = minimal_solutions(
        system,
        budget,
        memory_limit=memory_limit,
        progress=progress,
        checkpoint=checkpoint,
        checkpoint_interval=checkpoint_interval,
    )
    return HilbertBasis(found.homogeneous(), found.free, found.stopped == StopReason.FINISHED, found.stopped)
