"""What `search` and `branching` share: a program seen from a point of its box, with rows that fit 64 bits."""

from collections.abc import Sequence
from typing import NamedTuple

from zconvex.canonical.coordinate import Coordinate
from zconvex.canonical.program import Canonical
from zconvex.exact.forms import Form
from zconvex.exact.rationals import Rational

NO_LIMIT = 2**62
_ACTIVITY_BITS = 59


class WordRow(NamedTuple):
    """A row in the distances y from an origin: its value is about at_origin + 2^cut * (form · y)."""

    form: Form
    lower: int
    upper: int
    at_origin: int
    cut: int


def word_row(row: Coordinate, origin: Sequence[int], reach: Sequence[int], *, inwards: bool) -> WordRow:
    """For |y| <= reach. Long coefficients are rounded, and the limits then move by the greatest error: outwards, so
    that no point is lost, or `inwards`, so that none is gained, unless that would leave nothing."""
    at_origin = row.at(origin)
    size = sum(abs(coefficient) * (reach[j] + 1) for j, coefficient in row.form)
    cut = max(0, size.bit_length() - _ACTIVITY_BITS)
    form, error = row.form, 0
    if cut:
        form = tuple((j, word) for j, coefficient in row.form if (word := (coefficient + (1 << cut - 1)) >> cut))
        words = dict(form)
        error = sum(abs(coefficient - (words.get(j, 0) << cut)) * reach[j] for j, coefficient in row.form)
        if inwards and (row.width is None or row.width > 2 * error + (1 << cut)):
            error = -error
    lower = -NO_LIMIT if row.lower is None else -((at_origin + error - row.lower) >> cut)
    upper = NO_LIMIT if row.upper is None else (row.upper + error - at_origin) >> cut
    return WordRow(form, max(-NO_LIMIT, min(lower, NO_LIMIT)), max(-NO_LIMIT, min(upper, NO_LIMIT)), at_origin, cut)


def is_unit_sum(program: Canonical, row: Coordinate) -> bool:
    """Whether the row counts how many of some 0-1 variables are 1."""
    variables = program.variables
    return all(coefficient == 1 and variables[j][1:3] == (0, 1) for j, coefficient in row.form)


def one_of_groups(program: Canonical) -> dict[Form, list[int]]:
    """Disjoint rows that ask for exactly one of some 0-1 variables, each with its variables."""
    groups: dict[Form, list[int]] = {}
    taken: set[int] = set()
    for row in program.rows:
        if row.lower == row.upper == 1 and is_unit_sum(program, row) and taken.isdisjoint(j for j, _ in row.form):
            groups[row.form] = [j for j, _ in row.form]
            taken.update(groups[row.form])
    return groups


def slopes_at(program: Canonical, origin: Sequence[int]) -> list[Rational]:
    """The gradient of all of the objective but its atoms."""
    slopes: list[Rational] = program.quadratic.gradient(origin) if any(origin) else [0] * program.n
    for coordinate in program.coordinates:
        square, slope, _ = coordinate.cost
        if square:
            slope += 2 * square * coordinate.at(origin)
        for j, coefficient in coordinate.form if slope else ():
            slopes[j] += slope * coefficient
    return slopes
