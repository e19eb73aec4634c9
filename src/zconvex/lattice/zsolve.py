"""All integer solutions of a linear system."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from zconvex.exact.integers import IntegerArray
from zconvex.lattice.engine import LiftProgress
from zconvex.lattice.linear_system import FREE, checked_system, minimal_solutions
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import StopReason


@dataclass(frozen=True, eq=False, repr=False)
class Solutions:
    """Each solution is one row of `inhomogeneous`, plus a sum of rows of `homogeneous`, plus an integer combination
    of the rows of `free`. Each such sum that is within `lower` and `upper` is a solution."""

    inhomogeneous: IntegerArray
    homogeneous: IntegerArray
    free: IntegerArray
    complete: bool
    """If not, rows may be missing, and an empty `inhomogeneous` proves nothing."""
    stopped: StopReason

    def __repr__(self) -> str:
        return (
            f"<Solutions: {len(self.inhomogeneous)} inhomogeneous, {len(self.homogeneous)} homogeneous, "
            f"{len(self.free)} free, {'complete' if self.complete else f'incomplete: {self.stopped}'}>"
        )


def zsolve(
    A: Any = None,
    b: Any = None,
    *,
    lattice: Any = None,
    relations: Any = None,
    signs: Any = FREE,
    lower: Any = None,
    upper: Any = None,
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    progress: Callable[[LiftProgress], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = 60.0,
) -> Solutions:
    """The integer solutions of Az = b, or the points of the lattice that the rows of `lattice` span.

    Args:
        b: By default, zero.
        relations: "<=", "=" or ">=", one for all rows or one for each. By default, equations.
        signs: 1 for z >= 0, -1 for z <= 0, 0 for a free variable, and 2 for one of either sign that counts in what is
            minimal, as in a Graver basis. One for all variables or one for each.
        lower, upper: Bounds on z, which hold beside the signs. None means no bound.

    The other arguments are those of `graver`.
    """
    budget = Budget(time_limit, threads)
    found = minimal_solutions(
        checked_system(A, b, lattice, relations, signs, lower, upper),
        budget,
        memory_limit=memory_limit,
        progress=progress,
        checkpoint=checkpoint,
        checkpoint_interval=checkpoint_interval,
    )
    complete = found.stopped == StopReason.FINISHED
    return Solutions(found.inhomogeneous, found.homogeneous(), found.free, complete, found.stopped)
