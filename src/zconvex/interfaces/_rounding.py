"""Room for the rounding that a modelling library did before zconvex saw the numbers.

CVXPY hands over 0.1x + 100000.1 <= 100000.4 as 0.1x <= 0.29999999998835847. The constants that cancelled are gone, so
the error cannot be told from the numbers that are left, and the room is absolute, as in other solvers.
"""

from collections.abc import Iterable
from fractions import Fraction

from zconvex.exact.rationals import Rational, common_denominator
from zconvex.problem.constraints import Constraint
from zconvex.problem.draft import Draft
from zconvex.problem.tolerance import is_rounded, widened

# Enough for constants of 10^9 that cancel, and less than the 10^-6 with which people write a strict inequality.
_ROOM = Fraction(5, 10**7)
# About four roundings of a side that is too large for that room.
_SHARE_OF_SIDE = Fraction(1, 10**15)
# In a row of tiny numbers, the room must stay far below one unit of any variable...
_SHARE_OF_SMALLEST = Fraction(1, 1000)
# ...but for a variable whose coefficient is itself noise, as cos(pi / 2) is.
_SHARE_OF_LARGEST = Fraction(1, 10**12)


def rows_with_room(constraints: Iterable[Constraint], tolerance: Rational | None) -> list[Constraint]:
    """A given tolerance takes the place of the room."""
    return [widened(row, _room(row) if tolerance is None else tolerance) for row in constraints]


def widen_bounds(draft: Draft, tolerance: Rational | None) -> None:
    """Gives room to the fractional bounds of integer variables. Those of continuous ones get it as rows."""
    for sign, bounds in ((-1, draft.lower), (1, draft.upper)):
        for j, end in enumerate(bounds):
            if end is not None and end.denominator > 1 and draft.is_integer[j]:
                bounds[j] = end + sign * (_room(Constraint({j: 1}, end, end, "")) if tolerance is None else tolerance)


def _room(constraint: Constraint) -> Rational:
    row, lower, upper, _ = constraint
    if not any(map(is_rounded, row.values())):
        # Typed coefficients and sides that fit them show no rounding, and room could turn an equation into a range.
        scale = common_denominator(row.values())
        if all(scale % side.denominator == 0 for side in (lower or 0, upper or 0)):
            return 0
    sizes: list[Rational] = [max(value, -value) for value in row.values()] or [1]
    wanted = max(_ROOM, *(abs(_SHARE_OF_SIDE * side) for side in (lower or 0, upper or 0)))
    allowed = max(_SHARE_OF_SMALLEST * min(1, *sizes), min(_SHARE_OF_LARGEST * max(sizes), _ROOM))
    return min(wanted, allowed)
