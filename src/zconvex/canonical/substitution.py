"""A program with each coordinate written as another affine function, of the same variables or of new ones."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from zconvex.canonical.builder import Builder, with_coordinates
from zconvex.canonical.coordinate import Coordinate
from zconvex.canonical.program import Canonical
from zconvex.exact.interval import is_empty
from zconvex.exact.rationals import Rational
from zconvex.runtime.budget import check_time


class Substitution(NamedTuple):
    """The coordinate's interval and cost apply to row · y + offset."""

    coordinate: Coordinate
    row: Mapping[int, Rational]
    offset: Rational


def substituted(program: Canonical, n: int, parts: Iterable[Substitution]) -> Canonical | None:
    """In n variables. None if an interval turns out empty. The multiplied-out quadratic is left out."""
    builder = Builder(n, program.constant)
    for x, row, offset in parts:
        check_time()
        builder.add_row(row, x.lower, x.upper, x.cost, offset)
    result = builder.build()
    return None if result.contradictory else result


def with_callables_confined(program: Canonical) -> Canonical:
    """With each row that has a callable held to the values that the variables' bounds allow.

    The callable need not be defined beyond them, and some methods move a row on its own.
    """

    def narrowed(row: Coordinate) -> Coordinate:
        if not row.cost.has_callables:
            return row
        lower, upper = program.interval(row)
        return row if is_empty(lower, upper) else row._replace(lower=lower, upper=upper)

    if program.contradictory or not program.has_callables:
        return program
    return with_coordinates(program, [*program.variables, *map(narrowed, program.rows)])
