"""A program with each coordinate written as another affine function, of the same variables or of new ones."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from zconvex.canonical.builder import Builder
from zconvex.canonical.program import NO_COST, Canonical, Coordinate
from zconvex.exact.interval import is_empty
from zconvex.exact.rationals import Rational


class Restated(NamedTuple):
    """The coordinate's interval and cost apply to row · y + offset."""

    coordinate: Coordinate
    row: Mapping[int, Rational]
    offset: Rational


def restated(program: Canonical, variables: Sequence[Coordinate], parts: Sequence[Restated]) -> Canonical | None:
    """None if an interval turns out empty. The multiplied-out quadratic is left out."""
    builder = Builder(variables)
    builder.add_constant(program.constant)
    for x, row, offset in parts:
        builder.restrict(row, *(None if end is None else end - offset for end in (x.lower, x.upper)))
    if builder.build().contradictory:  # A cost may not even be defined there.
        return None
    for x, row, offset in parts:
        if x.cost != NO_COST:
            builder.add_cost(row, offset, x.cost)
    return builder.build()


def within_reach(program: Canonical) -> Canonical:
    """With each row that has a callable held to the values that the variables' bounds allow.

    The callable need not be defined beyond them, and some methods move a row on its own.
    """

    def narrowed(row: Coordinate) -> Coordinate:
        if not row.cost.has_callables:
            return row
        lower, upper = program.interval(row)
        return row if is_empty(lower, upper) else row._replace(lower=lower, upper=upper)

    return replace(program, rows=[narrowed(row) for row in program.rows]) if program.has_atoms else program
