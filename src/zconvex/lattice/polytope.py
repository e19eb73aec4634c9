"""A box around the solutions of a system, if its rows and signs alone make them a polytope.

Only then is every solution minimal: two solutions differ by a homogeneous one, and there is none. Other bounds do not
count here, since they do not count in what is minimal.
"""

import math
from collections import deque
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpz_mat

from zconvex.lattice.reduction import to_lists
from zconvex.lattice.system import LinearSystem

Box: TypeAlias = tuple[list[int], list[int]]

_MOST_ROWS_TESTED = 400
_DIGITS_OF_MULTIPLIERS = 2**20


class _Inequality(NamedTuple):
    """row · z >= side"""

    row: list[int]
    side: int


def box_by_single_rows(system: LinearSystem) -> Box | None:
    """Each row bounds a variable once all its others are bounded."""
    ends = {-1: _signs(system, -1), 1: _signs(system, 1)}
    rows = [
        ([(j, way * a) for j, a in enumerate(row) if a], way * rhs)
        for row, relation, rhs in zip(system.matrix.tolist(), system.relations, system.rhs, strict=True)
        for way in ((1, -1) if relation == 0 else (relation,))
    ]
    users: dict[tuple[int, int], list[int]] = {}
    for index, (entries, _) in enumerate(rows):
        for j, a in entries:
            users.setdefault((j, 1 if a > 0 else -1), []).append(index)
    open_counts = [sum(ends[1 if a > 0 else -1][j] is None for j, a in entries) for entries, _ in rows]
    queue = deque(index for index, count in enumerate(open_counts) if count <= 1)
    while queue:
        entries, side = rows[queue.popleft()]
        tops = [None if (end := ends[1 if a > 0 else -1][j]) is None else a * end for j, a in entries]
        spare, has_open = sum(top or 0 for top in tops) - side, None in tops
        for (j, a), top in zip(entries, tops, strict=True):
            way = -1 if a > 0 else 1
            if has_open and top is not None:
                continue
            end, before = way * ((spare - (top or 0)) // abs(a)), ends[way][j]
            ends[way][j] = end if before is None else way * min(way * end, way * before)
            for index in users.get((j, way), ()) if before is None else ():
                open_counts[index] -= 1
                if open_counts[index] <= 1:
                    queue.append(index)
    lower, upper = ([end for end in ends[way] if end is not None] for way in (-1, 1))
    return (lower, upper) if len(lower) == len(upper) == system.matrix.shape[1] else None


def box_by_all_rows(system: LinearSystem) -> Box | None:
    """The slacks are bounded just if positive multiples of them add up to a constant, which makes a simplex."""
    n = system.matrix.shape[1]
    stated = list(zip(system.matrix.tolist(), system.relations, system.rhs, strict=True))
    equations = [_Inequality(row, rhs) for row, relation, rhs in stated if not relation]
    inequalities = [_Inequality([way * a for a in row], way * rhs) for row, way, rhs in stated if way]
    for way in (-1, 1):
        ends = enumerate(_signs(system, way))
        inequalities += [_Inequality([-way * (j == k) for k in range(n)], -way * x) for j, x in ends if x is not None]
    rows = [*equations, *inequalities]
    if not 0 < n <= len(rows) <= _MOST_ROWS_TESTED:
        return None
    transposed = fmpz_mat([row for row, _ in rows]).transpose()
    echelon, _, rank = transposed.rref()
    multipliers = _positive_dependency(transposed, len(equations)) if rank == n else None
    if multipliers is None:
        return None
    total = -sum(y * side for y, (_, side) in zip(multipliers, rows, strict=True))
    chosen = [next(i for i, entry in enumerate(line) if entry) for line in to_lists(echelon)]
    numerators, denominator = fmpz_mat([rows[i].row for i in chosen]).inv().numer_denom()
    lower, upper = [], []
    for line in to_lists(numerators):
        centre = Fraction(sum(a * rows[i].side for a, i in zip(line, chosen, strict=True)))
        moves = [Fraction(a * total, multipliers[i]) for a, i in zip(line, chosen, strict=True) if i >= len(equations)]
        lower.append(math.ceil((centre + min([Fraction(0), *moves])) / int(denominator)))
        upper.append(math.floor((centre + max([Fraction(0), *moves])) / int(denominator)))
    return lower, upper


def _signs(system: LinearSystem, way: int) -> list[int | None]:
    """The lower (-1) or upper (1) bounds that signs are counted from."""
    return [x if x is not None and way * x <= 0 else None for x in (system.upper if way > 0 else system.lower)]


def _positive_dependency(columns: fmpz_mat, first_positive: int) -> list[int] | None:
    """Multiples of the columns that add up to 0. Floats find them, and integers confirm them."""
    from scipy.optimize import linprog

    kernel, nullity = columns.nullspace()
    basis = np.array(to_lists(kernel), dtype=object)[:, :nullity]
    if first_positive == len(basis):
        return [0] * len(basis)
    if not nullity:
        return None
    sizes = np.abs(basis).max(axis=0)
    scaled = (basis[first_positive:] / sizes).astype(np.float64)
    found = linprog(scaled.sum(axis=0), A_ub=-scaled, b_ub=-np.ones(len(scaled)), bounds=(None, None))
    if not found.success:
        return None
    unit = _DIGITS_OF_MULTIPLIERS * sizes.max()
    weights = np.array([round(Fraction(x) * unit / size) for x, size in zip(found.x, sizes, strict=True)], dtype=object)
    multipliers: list[int] = (basis @ weights).tolist()
    return multipliers if min(multipliers[first_positive:]) > 0 else None
