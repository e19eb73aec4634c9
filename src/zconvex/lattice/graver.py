"""Graver bases."""

import os
from collections.abc import Callable
from typing import Any

from zconvex.errors import InputError
from zconvex.lattice.engine import LiftProgress, minimal_vectors
from zconvex.lattice.graver_basis import GraverBasis
from zconvex.lattice.inputs import bound_list, integer_matrix
from zconvex.runtime.budget import Budget


def graver(
    A: Any = None,
    lower: Any = None,
    upper: Any = None,
    threads: int | None = None,
    time_limit: float | None = None,
    *,
    lattice: Any = None,
    symmetry: Any = True,
    memory_limit: float | None = None,
    progress: Callable[[LiftProgress], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = 60.0,
) -> GraverBasis:
    """The Graver basis of {x : Ax = 0}, or of the lattice that the rows of `lattice` span.

    These are the nonzero integer vectors that are no sum of two others from their own orthant.

    Args:
        lower, upper: Bounds on the vectors' entries, one for all or one for each, with lower <= 0 <= upper.
        threads: By default, all cores. The result does not depend on it.
        time_limit: Seconds, after which an incomplete result is returned.
        symmetry: True to find and use the lattice's symmetries, False for none, or a list of generators,
            each a permutation p of the columns, for x -> x[p], or a pair (p, signs), for x -> signs * x[p].
        memory_limit: Bytes, at which an incomplete result is returned. By default, half of the machine's.
        progress: Called with a `LiftProgress` about every 50 ms.
        checkpoint: A file to resume from, if it exists. It is written every `checkpoint_interval` seconds and when the
            run is cut short, and removed when the basis is complete.
    """
    budget = Budget(time_limit, threads)
    if (A is None) == (lattice is None):
        raise InputError("give either a matrix A or lattice=, but not both")
    matrix = integer_matrix(A, "A") if lattice is None else integer_matrix(lattice, "lattice")
    n = matrix.shape[1]
    lower, upper = bound_list(lower, "lower", n), bound_list(upper, "upper", n)
    found = minimal_vectors(
        matrix,
        n,
        lower,
        upper,
        budget,
        kernel=lattice is None,
        symmetry=symmetry,
        memory_limit=memory_limit,
        progress=progress,
        checkpoint=checkpoint,
        checkpoint_interval=checkpoint_interval,
    )
    if budget.interrupted:
        raise KeyboardInterrupt
    return GraverBasis(
        found.vectors, found.complete, found.stopped, tuple(lower), tuple(upper), (matrix.copy(), lattice is None)
    )
