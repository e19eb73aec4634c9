"""Constraints in rounded numbers: room for them where it is asked for, and a warning where it is not.

Room only moves sides. The canonical form rounds each side to a value that its row can take, so an equation such as
0.1x + 0.2y = 0.29999999999 is still an equation there, x + 2y = 3.
"""

import logging
import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from operator import attrgetter
from typing import Any

from zconvex.errors import InputError
from zconvex.problem.rationals import Rational, common_denominator, rational, simplified
from zconvex.problem.statement import Constraint, Statement

# A number with a longer numerator and a longer denominator than these was computed in floats rather than typed.
_LONGEST_TYPED_NUMERATOR, _LONGEST_TYPED_DENOMINATOR = 10**11, 10**6
# No rounding is suspected in a row whose denominators are all this small, and ratios are sought among such fractions.
_SIMPLE_DENOMINATOR = 1000
# A ratio r is taken for p/q if |r - p/q| q^2 is below this, which happens by chance about once in 10^5.
_COINCIDENCE = Fraction(1, 10**6)
# A miss is a hair up to this share of the row's smallest coefficient, plus what 12 digits lose of the side.
_HAIR, _TWELVE_DIGITS, _THICKEST_HAIR = Fraction(5, 10**7), Fraction(1, 10**11), Fraction(1, 100)
_MOST_ROWS_NAMED = 3

_log = logging.getLogger(__name__)
_denominator = attrgetter("denominator")


def checked_tolerance(given: Any) -> Rational | None:
    if given is None:
        return None
    if isinstance(given, bool) or (tolerance := rational(given, "the feasibility tolerance")) < 0:
        raise InputError(f"the feasibility tolerance must be a number that is at least 0, not {given!r}")
    return tolerance


def is_rounded(number: Rational) -> bool:
    """Whether it has so many digits that it was computed in floats rather than typed."""
    return number.denominator > _LONGEST_TYPED_DENOMINATOR and abs(number.numerator) > _LONGEST_TYPED_NUMERATOR


def widened(constraint: Constraint, room: Rational) -> Constraint:
    row, lower, upper, name = constraint
    if not room:
        return constraint
    return Constraint(
        row,
        None if lower is None else simplified(lower - room),
        None if upper is None else simplified(upper + room),
        name,
    )


def with_tolerance(statement: Statement, tolerance: Rational | None) -> Statement:
    """The statement in which each constraint may be missed by the tolerance."""
    if not tolerance:
        return statement
    rows = [widened(constraint, tolerance) for constraint in (*statement.equations, *statement.inequalities)]
    return replace(statement, equations=(), inequalities=rows)


def warn_of_near_misses(statement: Statement, constraints: Iterable[Constraint], is_infeasible: bool) -> None:
    """Names the constraints that seem to cut off points only because their numbers were rounded."""
    suspects = (
        constraint.name
        for constraint in constraints
        if _has_long_fractions(constraint)
        and (_has_near_miss(statement, constraint) or (is_infeasible and _is_rounded_equation(constraint)))
    )
    if names := list(islice(suspects, _MOST_ROWS_NAMED + 1)):
        _log.warning(
            "%s%s may be missed by a hair, as the numbers look rounded. Constraints hold exactly, so this can change "
            "the answer. To allow for rounding, set feasibility_tolerance (--feasibility-tolerance) to 1e-6, say; "
            "0 silences this warning",
            ", ".join(names[:_MOST_ROWS_NAMED]),
            " and others" * (len(names) > _MOST_ROWS_NAMED),
        )


def _has_long_fractions(constraint: Constraint) -> bool:
    row, lower, upper, _ = constraint
    return max(map(_denominator, (lower or 0, upper or 0, *row.values()))) > _SIMPLE_DENOMINATOR


def _is_rounded_equation(constraint: Constraint) -> bool:
    row, lower, upper, _ = constraint
    return lower == upper and any(map(is_rounded, (lower or 0, *row.values())))


def _has_near_miss(statement: Statement, constraint: Constraint) -> bool:
    """Whether the row is nearly one in simple ratios, and points that meet that one with equality can miss it.

    0.333333333333x + y >= 1 is nearly (x + 3y) / 3 >= 1, and misses its point x = 3, y = 0. With <= it misses no
    point that has x >= 0.
    """
    row, lower, upper, _ = constraint
    smallest = Fraction(min(map(abs, row.values()), default=1))
    unit = _simple(smallest) or smallest
    ratios = []
    for coefficient in row.values():
        if (ratio := _simple(coefficient / unit)) is None:
            return False
        ratios.append(ratio)
    step = unit / common_denominator(ratios)
    errors = [(j, error) for j, ratio in zip(row, ratios, strict=True) if (error := row[j] - ratio * unit)]
    for sign, side in ((-1, lower), (1, upper)):
        if side is not None:
            miss = sign * (round(side / step) * step - side)
            hair = min(_HAIR * unit + _TWELVE_DIGITS * abs(side), _THICKEST_HAIR * unit)
            if abs(miss) <= hair and _greatest(statement, errors, sign) > -miss:
                return True
    return False


@lru_cache(maxsize=1024)
def _simple(ratio: Fraction) -> Fraction | None:
    """The fraction of few digits that the ratio is, or seems to be rounded from."""
    near = ratio.limit_denominator(_SIMPLE_DENOMINATOR)
    if abs(ratio - near) * near.denominator**2 <= _COINCIDENCE:
        return near
    return ratio if ratio.denominator <= _LONGEST_TYPED_DENOMINATOR else None


def _greatest(statement: Statement, entries: list[tuple[int, Fraction]], sign: int) -> Rational | float:
    """Of sign * entries · z within the bounds."""
    greatest: Rational = 0
    for j, value in entries:
        if (end := (statement.upper if sign * value > 0 else statement.lower)[j]) is None:
            return math.inf
        greatest += sign * value * end
    return greatest
