"""Room in a mixed program for the numbers that were rounded before it was stated."""

from dataclasses import replace

import numpy as np

from zconvex.exact.rounded import Floats, rounded
from zconvex.exact.vectors import Rationals
from zconvex.problem.mixed.statement import FEASIBILITY_TOLERANCE, MixedStatement

_ROUNDING_TO_12_DIGITS = 1e-11
_LONGEST_EXACT_NUMERATOR = 10**8
_SIZE_WITHOUT_BOUNDS = 1e3
_WIDEST_ROOM = FEASIBILITY_TOLERANCE / 10


def with_room_for_rounding(statement: MixedStatement) -> MixedStatement | None:
    """Each constraint is widened by what its long fractions may have lost. None if there are none."""
    rows = statement.constraints
    sizes = np.full(statement.width, _SIZE_WITHOUT_BOUNDS)
    ends = np.maximum(*(np.abs(rounded(own)) for own in statement.bounds))
    sizes[: statement.n] = np.where(np.isfinite(ends), ends, _SIZE_WITHOUT_BOUNDS)
    terms = statement.matrix._replace(values=_long_fractions(rows.matrix.values)).sizes(sizes)
    lost = _ROUNDING_TO_12_DIGITS * (terms + np.maximum(*map(_long_fractions, rows.limits)))
    # A long limit may well be exact, so in a row of tiny coefficients the room must not free a variable.
    units = np.ones(len(rows))
    np.minimum.at(units, statement.matrix.owners, np.abs(statement.matrix.values))
    rooms = np.fmin(lost, _WIDEST_ROOM * units)
    if not rooms.any():
        return None
    return replace(statement, constraints=replace(rows, limits=rows.limits.widened(Rationals.of_floats(rooms))))


def _long_fractions(numbers: Rationals) -> Floats:
    """Their sizes, and 0 for the other numbers."""
    is_long = (numbers.denominators > 1) & (abs(numbers.tops) > _LONGEST_EXACT_NUMERATOR)
    return np.where(is_long, np.abs(rounded(numbers)), 0)
