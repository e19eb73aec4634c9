"""The independent parts of a presolved program: variables that share no row and no product are solved apart."""

from typing import NamedTuple

import numpy as np

from zconvex.canonical.program import Canonical
from zconvex.exact.integers import Indices


class Part(NamedTuple):
    program: Canonical
    """Without the constant."""
    variables: Indices
    """The index in the whole program of each of its variables."""


def parts_of(program: Canonical, *, split: bool) -> list[Part]:
    """The parts, smallest first; without `split` at most one. Fixed variables are in none."""
    quadratic = program.quadratic
    pieces = program.body.parts(quadratic.rows, quadratic.columns, split)
    if not len(quadratic):
        return [Part(Canonical(body), variables) for body, variables in pieces]
    part_of, place = np.zeros(program.n, dtype=np.int64), np.zeros(program.n, dtype=np.int64)
    for number, (_, variables) in enumerate(pieces):
        part_of[variables], place[variables] = number, np.arange(len(variables))
    owners = part_of[quadratic.rows]
    order = np.argsort(owners, kind="stable")
    monomials = np.split(order, np.searchsorted(owners[order], range(1, len(pieces))))
    return [
        Part(Canonical(body, quadratic=quadratic.selected(own).renumbered(place)), variables)
        for (body, variables), own in zip(pieces, monomials, strict=True)
    ]
