"""Drops the inequalities that the others imply, for systems whose slacks would be too many for the engine.

The slack of such a row is a sum of other slacks, so it changes nothing in what is minimal.
"""

import random

import numpy as np
from flint import fmpz_mat

from zconvex.lattice.reduction import to_lists
from zconvex.lattice.system import LinearSystem
from zconvex.runtime.budget import Budget

_MISS = 1e-9


def without_implied_rows(system: LinearSystem, budget: Budget) -> LinearSystem:
    """Rows are seen as in the lattice: on z - origin, and a coordinate of at least 0 for the right-hand side."""
    origin = system.origin()
    n = len(origin)
    rows = [
        [*row, sum(map(int.__mul__, row, origin)) - rhs]
        for row, rhs in zip(system.matrix.tolist(), system.rhs, strict=True)
    ]
    equations = [i for i, relation in enumerate(system.relations) if not relation]
    given = [tuple(way * a for a in rows[i]) for i in equations for way in (1, -1)]
    for way, ends in ((1, [*system.lower, 0]), (-1, [*system.upper, None])):
        signed = (j for j, (end, start) in enumerate(zip(ends, [*origin, 0], strict=True)) if end == start)
        given += [tuple(way * (j == k) for k in range(n + 1)) for j in signed]
    distinct = {tuple(way * a for a in rows[i]): i for i, way in enumerate(system.relations) if way}
    # In a random order, few rows are kept at first that later ones imply.
    kept: list[tuple[int, ...]] = []
    for row in random.Random(0).sample(list(distinct), len(distinct)):
        if budget.is_spent() or not _is_in_cone(row, [*given, *kept]):
            kept.append(row)
    for row in list(kept):
        if not budget.is_spent() and _is_in_cone(row, [*given, *(other for other in kept if other is not row)]):
            kept.remove(row)
    chosen = sorted([*equations, *map(distinct.__getitem__, kept)])
    return system._replace(
        matrix=system.matrix[chosen],
        relations=[system.relations[i] for i in chosen],
        rhs=[system.rhs[i] for i in chosen],
    )


def _is_in_cone(row: tuple[int, ...], generators: list[tuple[int, ...]]) -> bool:
    """Floats choose the generators, and integers confirm them. A miss only keeps a row."""
    from scipy.optimize import nnls

    if not (any(row) and generators):
        return not any(row)
    try:
        directions = np.array([*generators, row], dtype=np.float64)
        directions /= np.maximum(np.abs(directions).max(axis=1, keepdims=True), 1)
        weights, miss = nnls(directions[:-1].T, directions[-1])
    except (OverflowError, RuntimeError, np.linalg.LinAlgError):
        return False
    used = [list(generators[k]) for k in np.flatnonzero(weights > _MISS * _MISS)]
    if miss > _MISS or not used:
        return False
    kernel, nullity = fmpz_mat([*used, [-a for a in row]]).transpose().nullspace()
    multiples = [line[0] for line in to_lists(kernel)]
    return bool(nullity == 1 and multiples[-1] and all(x * multiples[-1] >= 0 for x in multiples))
