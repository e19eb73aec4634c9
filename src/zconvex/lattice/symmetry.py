"""Symmetries of a lattice: signed permutations of the columns that keep it and its bounds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex._core import lattice as core
from zconvex.errors import InputError
from zconvex.exact.integers import IntegerArray
from zconvex.lattice.inputs import integer_vector
from zconvex.runtime.budget import Budget

Generator = tuple[list[int], list[int]]
"""A permutation p and signs s, for the map x -> s * x[p]."""


class Orbits(NamedTuple):
    representatives: IntegerArray
    """The first row of the basis in each orbit."""
    sizes: NDArray[np.int64]
    """The number of pairs in each."""
    generators: list[Generator]


def read_generators(symmetry: Any, n: int) -> list[Generator]:
    if not isinstance(symmetry, list | tuple | np.ndarray):
        raise InputError(f"symmetry must be True, False or a list of permutations, not {symmetry!r}")
    generators = []
    for i, given in enumerate(symmetry):
        signed = isinstance(given, list | tuple | np.ndarray) and len(given) == 2 and hasattr(given[0], "__len__")
        order = integer_vector(given[0] if signed else given, f"symmetry[{i}]", n)
        signs = integer_vector(given[1], f"the signs of symmetry[{i}]", n) if signed else [1] * n
        if sorted(order) != list(range(n)):
            raise InputError(f"symmetry[{i}] is not a permutation of 0 to {n - 1}")
        if not set(signs) <= {1, -1}:
            raise InputError(f"the signs of symmetry[{i}] must all be 1 or -1")
        generators.append((order, signs))
    return generators


def check_generators(
    generators: list[Generator], hermite: list[list[int]], lower: Sequence[int | None], upper: Sequence[int | None]
) -> None:
    below = [None if bound is None else -bound for bound in lower]
    for i, (order, signs) in enumerate(generators):
        if not core.contains_all(hermite, [[s * row[j] for j, s in zip(order, signs, strict=True)] for row in hermite]):
            raise InputError(f"symmetry[{i}] does not map the lattice to itself")
        for j, (source, sign) in enumerate(zip(order, signs, strict=True)):
            if (below[source], upper[source])[::sign] != (below[j], upper[j]):
                raise InputError(f"symmetry[{i}] does not keep the bounds: it moves column {source} to {j}")


def orbits_of(
    vectors: IntegerArray,
    hermite: list[list[int]],
    lower: Sequence[int | None],
    upper: Sequence[int | None],
    symmetry: Any,
    budget: Budget,
) -> Orbits:
    """The orbits of a complete basis under the generators `symmetry`, or if that is None under those found."""
    if symmetry is None:
        generators = core.symmetries(hermite, lower, upper, budget)
    else:
        generators = read_generators(symmetry, len(lower))
        check_generators(generators, hermite, lower, upper)
    if len(vectors) == 0:
        return Orbits(vectors, np.zeros(0, dtype=np.int64), generators)
    small = vectors
    if vectors.dtype == object:  # Only which entries are equal or opposite matters.
        ranks = np.searchsorted(np.unique(np.abs(vectors)), np.abs(vectors)) + 1
        small = ranks * np.sign(vectors).astype(np.int64)
    sizes = core.orbit_sizes(np.ascontiguousarray(small), generators, budget)
    budget.check()
    return Orbits(vectors[sizes > 0], sizes[sizes > 0], generators)
