"""The conformally minimal vectors of a lattice, on which Graver bases, Hilbert bases and test sets all rest."""

import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from zconvex._core import lattice as core
from zconvex.errors import InputError
from zconvex.exact.integers import IntegerArray
from zconvex.lattice.checkpoint import Checkpoint
from zconvex.lattice.memory import memory_in_bytes
from zconvex.lattice.symmetry import check_generators, read_generators
from zconvex.runtime.budget import Budget, OutOfTime
from zconvex.runtime.outcome import StopReason

Rows = Sequence[Sequence[int]] | IntegerArray
Bounds = Sequence[int | None] | None


class LiftProgress(NamedTuple):
    """How far a completion is. The last few coordinates take nearly all the time."""

    seconds: float
    lifted: int
    """Coordinates done, out of `columns`."""
    columns: int
    vectors: int
    """Vectors held for the coordinate being lifted."""
    paired: int
    """Those of them that are done with."""


class MinimalVectors(NamedTuple):
    vectors: IntegerArray
    complete: bool
    stopped: StopReason


def minimal_vectors(
    basis: Rows,
    n: int,
    lower: Bounds,
    upper: Bounds,
    budget: Budget,
    *,
    kernel: bool = False,
    symmetry: Any = True,
    memory_limit: float | None = None,
    progress: Callable[[LiftProgress], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = 60.0,
) -> MinimalVectors:
    """The minimal nonzero vectors within lower <= 0 <= upper of the lattice in Z^n that the rows of `basis` span.

    With `kernel`, the lattice is the integer kernel of those rows. There is one row for each pair g, -g: the one whose
    first nonzero entry is positive, unless only the other is within the bounds. Rows are sorted by 1-norm, then
    lexicographically. A run that meets a limit or Ctrl-C returns lattice vectors within the bounds, marked incomplete.
    """
    if n > core.MOST_COLUMNS:
        raise InputError(f"the lattice has {n} columns, more than the limit of {core.MOST_COLUMNS}")
    memory = memory_in_bytes(memory_limit)
    lower, upper = _around_zero(lower, "lower", -1, n), _around_zero(upper, "upper", 1, n)
    rows = _as_lists(basis)
    generators = []
    if not isinstance(symmetry, bool | np.bool_):
        generators = read_generators(symmetry, n)
        with suppress(OutOfTime):
            check_generators(generators, hermite_basis(rows, n, budget, kernel=kernel), lower, upper)
        symmetry = bool(generators)
    engine = core.Engine(rows, kernel, lower, upper, bool(symmetry), generators, _instruction_set())
    check_options(progress=progress)

    def report(lifted: int, vectors: int, paired: int) -> None:
        if progress is not None:
            progress(LiftProgress(budget.elapsed(), lifted, n, vectors, paired))

    if checkpoint is None:
        limit = engine.run(budget, memory, math.inf, report)
    else:
        file = Checkpoint(checkpoint, checkpoint_interval, (kernel, rows, lower, upper))
        file.restore(engine)
        while (limit := engine.run(budget, memory, file.interval, report)) == "pause":
            file.save(engine)
        if limit:
            file.save(engine)
        else:
            file.remove()
    vectors = engine.take_vectors(budget.threads)
    if isinstance(vectors, list):
        vectors = np.array(vectors, dtype=object).reshape(-1, n)
    stopped = {"": StopReason.FINISHED, "memory": StopReason.MEMORY_LIMIT, "time": budget.stop_reason}[limit]
    return MinimalVectors(vectors.reshape(len(vectors), n), not limit, stopped)


def check_options(*, progress: Any = None, checkpoint: Any = None, checkpoint_interval: Any = 0, **_: Any) -> None:
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, not {progress!r}")
    if checkpoint is not None:
        Checkpoint(checkpoint, checkpoint_interval, (False, [], [], []))


def hermite_basis(rows: Rows, n: int, budget: Budget, *, kernel: bool = False) -> list[list[int]]:
    """The Hermite basis of the span of `rows`, or of their integer kernel. Raises OutOfTime at a limit."""
    basis = core.hermite_basis(_as_lists(rows), n, kernel, budget, memory_in_bytes(None))
    if basis is None:
        raise OutOfTime
    return basis


def _instruction_set() -> int:
    """The fastest that the processor has, unless ZCONVEX_INSTRUCTIONS names another."""
    name = os.environ.get("ZCONVEX_INSTRUCTIONS")
    if not name:
        return 0
    usable = core.instruction_sets()
    if name not in usable:
        raise InputError(f"ZCONVEX_INSTRUCTIONS is {name!r}, but this processor offers {', '.join(usable)}")
    return usable.index(name)


def _as_lists(rows: Rows) -> Sequence[Sequence[int]]:
    return rows.tolist() if isinstance(rows, np.ndarray) else rows


def _around_zero(bounds: Bounds, name: str, side: int, n: int) -> Sequence[int | None]:
    if bounds is None:
        return [None] * n
    for j, bound in enumerate(bounds):
        if bound is not None and bound * side < 0:
            raise InputError(f"{name}[{j}] is {bound}, but bounds on a basis's entries need lower <= 0 <= upper")
    return bounds
