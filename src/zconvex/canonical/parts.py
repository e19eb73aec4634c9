"""The independent parts of a presolved program: variables that share no row and no product are solved apart."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex.canonical.program import NO_COST, Canonical, Coordinate
from zconvex.errors import require
from zconvex.runtime.garbage import collection_paused

_LONE_VARIABLES_PER_PART = 64


class Part(NamedTuple):
    program: Canonical
    """Without the constant."""
    variables: Sequence[int]
    """The index in the whole program of each of its variables."""


@collection_paused()
def parts_of(program: Canonical, *, split: bool) -> list[Part]:
    """The parts, smallest first; without `split` at most one. Fixed variables are in none."""
    free = [index for index, variable in enumerate(program.variables) if not variable.is_fixed]
    _check_presolved(program)
    groups = _groups(program, free) if split else [free] if free else []
    if len(groups) == 1 and len(free) == program.n:
        return [Part(replace(program, constant=0), free)]
    group_of, place = np.zeros(program.n, dtype=np.int64), np.zeros(program.n, dtype=np.int64)
    for number, group in enumerate(groups):
        group_of[group], place[group] = number, range(len(group))
    places = place.tolist()
    rows: list[list[Coordinate]] = [[] for _ in groups]
    for form, lower, upper, cost in program.rows:
        rows[group_of[form[0][0]]].append(Coordinate(tuple((places[j], a) for j, a in form), lower, upper, cost))
    owners = group_of[program.quadratic.rows]
    order = np.argsort(owners, kind="stable")
    monomials = np.split(order, np.searchsorted(owners[order], range(1, len(groups))))
    return [
        Part(
            Canonical(
                [Coordinate(((places[j], 1),), *program.variables[j][1:]) for j in group],
                rows[number],
                quadratic=program.quadratic.selected(monomials[number]).renumbered(place),
            ),
            group,
        )
        for number, group in enumerate(groups)
    ]


def _check_presolved(program: Canonical) -> None:
    fixed = {index for index, variable in enumerate(program.variables) if variable.is_fixed}
    if fixed:
        used = {index for row in program.rows for index, _ in row.form}
        used.update(program.quadratic.rows.tolist(), program.quadratic.columns.tolist())
        used.update(index for index in fixed if program.variables[index].cost != NO_COST)
        require(fixed.isdisjoint(used), "presolve has left a fixed variable in a row, a product or a cost")


def _groups(program: Canonical, free: list[int]) -> list[list[int]]:
    links = [(row.form[0][0], index) for row in program.rows for index, _ in row.form]
    first, second = np.array(links, dtype=np.int64).reshape(-1, 2).T
    first = np.concatenate([first, program.quadratic.rows])
    second = np.concatenate([second, program.quadratic.columns])
    roots, linked = _component_roots(program.n, first, second).tolist(), np.zeros(program.n, dtype=bool)
    linked[first] = linked[second] = True
    members: dict[int, list[int]] = {}
    lone: list[int] = []
    for index in free:
        (members.setdefault(roots[index], []) if linked[index] else lone).append(index)
    batches = [lone[at : at + _LONE_VARIABLES_PER_PART] for at in range(0, len(lone), _LONE_VARIABLES_PER_PART)]
    return batches + sorted(members.values(), key=len)


def _component_roots(n: int, first: NDArray[np.int64], second: NDArray[np.int64]) -> NDArray[np.int64]:
    """Hooks roots to smaller ones until each edge lies in one tree. SciPy would do it, but takes long to import."""
    roots = np.arange(n)
    while (apart := roots[first] != roots[second]).any():
        first, second = first[apart], second[apart]
        np.minimum.at(roots, np.maximum(roots[first], roots[second]), np.minimum(roots[first], roots[second]))
        while (roots != (higher := roots[roots])).any():
            roots = higher
    return roots
