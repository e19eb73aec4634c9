"""Constraints in rounded numbers: room for them where it is asked for, and a warning where it is not.

Room only moves sides. The canonical form rounds each side to a value that its row can take, so an equation such as
0.1x + 0.2y = 0.29999999999 is still an equation there, x + 2y = 3.
"""

import logging
import math
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.decimals import number_text
from zconvex.exact.inputs import rational
from zconvex.exact.rationals import Rational, common_denominator
from zconvex.exact.vectors import Mask, Rationals
from zconvex.problem.constraints import Constraint, Constraints
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.statement import Statement
from zconvex.runtime.text import FilePath

# A number with a longer numerator and a longer denominator than these was computed in floats rather than typed.
_LONGEST_TYPED_NUMERATOR, _LONGEST_TYPED_DENOMINATOR = 10**11, 10**6
# A ratio r is taken for p/q if |r - p/q| q^2 is at most 1 over this, which happens by chance about once in 10^5.
_COINCIDENCE = 10**6
# A hair is the row's smallest coefficient over the first, plus what 12 digits lose of the side, but at most that
# coefficient over the last.
_HAIRS_PER_UNIT, _HAIRS_PER_SIDE, _FEWEST_HAIRS_PER_UNIT = 2 * 10**6, 10**11, 100
# What cancels down to this share of its terms is rounding, as some files have only 12 digits.
NOISE_IN_ENTRIES = 1e-10
_MOST_NAMED = 3
_DIGITS_OF_A_BOUND = 30

_log = logging.getLogger(__name__)


def checked_tolerance(given: Any) -> Rational | None:
    if given is None:
        return None
    if isinstance(given, bool) or (tolerance := rational(given, "the feasibility tolerance")) < 0:
        raise InputError(f"the feasibility tolerance must be a number that is at least 0, not {given!r}")
    return tolerance


def is_rounded(number: Rational) -> bool:
    """Whether it has so many digits that it was computed in floats rather than typed."""
    return number.denominator > _LONGEST_TYPED_DENOMINATOR and abs(number.numerator) > _LONGEST_TYPED_NUMERATOR


def are_rounded(numbers: Rationals) -> Mask:
    """`is_rounded` for each."""
    has_long_bottom = numbers.denominators > _LONGEST_TYPED_DENOMINATOR
    return np.asarray(has_long_bottom & (abs(numbers.tops) > _LONGEST_TYPED_NUMERATOR))


def with_tolerance(statement: Statement, tolerance: Rational | None) -> Statement:
    """The statement in which each constraint may be missed by the tolerance."""
    if not tolerance:
        return statement
    rows = Constraints.joined([statement.equations, statement.inequalities], statement.n)
    wider = replace(rows, limits=rows.limits.widened(Rationals.of([tolerance])))
    return replace(statement, equations=Constraints.of([], statement.n), inequalities=wider)


def warn_of_near_misses(statement: Statement, is_infeasible: bool, *, typed_only: bool = False) -> None:
    """Names the constraints that seem to cut off points only because their numbers were rounded.

    With `typed_only`, those with a coefficient that was computed in floats are passed over.
    """
    suspects = (
        constraint.name
        for constraints in (statement.equations, statement.inequalities)
        for constraint in map(constraints.__getitem__, _rows_with_long_fractions(constraints))
        if not (typed_only and any(map(is_rounded, constraint.row.values())))
        if _has_near_miss(statement, constraint) or (is_infeasible and _is_rounded_equation(constraint))
    )
    if names := _first_few(suspects):
        _log.warning(
            "%s may be missed by a hair, as the numbers look rounded. Constraints hold exactly, so this can change "
            "the answer. To allow for rounding, set feasibility_tolerance (--feasibility-tolerance) to 1e-6, say; "
            "0 silences this warning",
            names,
        )


def warn_of_near_bounds(program: MixedProgram, path: FilePath) -> None:
    """Names the integer variables whose bounds cut off an integer by a hair, as x <= 2.99999999999 does."""
    suspects = (
        f"{program.names[j]} {relation} {number_text(ends[j], _DIGITS_OF_A_BOUND)}"
        for ends, sign, relation in ((program.bounds.lower, -1, ">="), (program.bounds.upper, 1, "<="))
        for j in _long_fractions(ends)
        if program.is_integer[j] and _is_just_below_an_integer(sign * ends[j])
    )
    if bounds := _first_few(suspects):
        _log.warning(
            "%s: %s may cut off an integer by a hair, as the numbers look rounded. Bounds hold exactly, whatever "
            "the feasibility tolerance, so this can change the answer. Write them as whole numbers",
            path,
            bounds,
        )


def _first_few(names: Iterable[str]) -> str:
    first = list(islice(names, _MOST_NAMED + 1))
    return ", ".join(first[:_MOST_NAMED]) + " and others" * (len(first) > _MOST_NAMED)


def _is_just_below_an_integer(value: Rational) -> bool:
    return -value.numerator % value.denominator <= _hair(value.denominator, value.numerator)


def _hair(unit: int, side: int) -> int:
    return min(unit // _HAIRS_PER_UNIT + abs(side) // _HAIRS_PER_SIDE, unit // _FEWEST_HAIRS_PER_UNIT)


def _long_fractions(numbers: Rationals) -> list[int]:
    if numbers.bottoms is None:
        return []
    has_long_top = (numbers.bottoms > 1) & (abs(numbers.tops) > _LONGEST_TYPED_NUMERATOR)
    return list((has_long_top | (numbers.bottoms > _LONGEST_TYPED_DENOMINATOR)).nonzero()[0].tolist())


def _rows_with_long_fractions(constraints: Constraints) -> list[int]:
    if not len(constraints):
        return []
    rows = {*_long_fractions(constraints.limits.lower), *_long_fractions(constraints.limits.upper)}
    if entries := _long_fractions(constraints.matrix.values):
        rows.update(np.unique(constraints.matrix.owners[entries]).tolist())
    return sorted(rows)


def _is_rounded_equation(constraint: Constraint) -> bool:
    row, lower, upper, _ = constraint
    return lower == upper and any(map(is_rounded, (lower or 0, *row.values())))


def _has_near_miss(statement: Statement, constraint: Constraint) -> bool:
    """Whether the row is nearly one in simple ratios, and points that meet that one with equality can miss it.

    0.333333333333x + y >= 1 is nearly (x + 3y) / 3 >= 1, and misses its point x = 3, y = 0. With <= it misses no
    point that has x >= 0.
    """
    row, lower, upper, _ = constraint
    # Everything is scaled to integers, as fractions would make this slower than reading the problem.
    scale = common_denominator((lower or 0, upper or 0, *row.values()))
    tops = [value.numerator * (scale // value.denominator) for value in row.values()]
    smallest = min(map(abs, tops), default=scale)
    unit_top, unit_bottom = _simple(smallest, scale) or (smallest, scale)
    step, ratios = unit_top * scale, []
    for top in tops:
        if (ratio := _simple(top * unit_bottom, step)) is None:
            return False
        ratios.append(ratio)
    # Times scale * factor, the simple row takes the multiples of step, and its smallest coefficient is unit.
    steps = math.lcm(*(q for _, q in ratios))
    factor, unit = unit_bottom * steps, step * steps
    errors = [(j, top * factor - p * unit // q) for j, top, (p, q) in zip(row, tops, ratios, strict=True)]
    for sign, end in ((-1, lower), (1, upper)):
        if end is not None:
            side = end.numerator * (scale // end.denominator) * factor
            miss = sign * ((2 * side + step) // (2 * step) * step - side)
            if abs(miss) <= _hair(unit, side) and _greatest(statement, errors, sign) > -miss:
                return True
    return False


@lru_cache(maxsize=1024)
def _simple(top: int, bottom: int) -> tuple[int, int] | None:
    """The p and q of a short fraction that top / bottom is, or seems to be rounded from: one of its convergents."""
    p, q, earlier_p, earlier_q = 1, 0, 0, 1
    dividend, rest = abs(top), bottom
    while not (p and q) or rest * q * _COINCIDENCE > bottom:
        dividend, (whole, rest) = rest, divmod(dividend, rest)
        p, q, earlier_p, earlier_q = whole * p + earlier_p, whole * q + earlier_q, p, q
        if q > _LONGEST_TYPED_DENOMINATOR:
            return None
        if not rest:
            break
    return p if top > 0 else -p, q


def _greatest(statement: Statement, entries: list[tuple[int, int]], sign: int) -> float:
    """Of sign * entries · z within the bounds."""
    greatest = 0
    for j, value in entries:
        if not value:
            continue
        if (end := (statement.upper if sign * value > 0 else statement.lower)[j]) is None:
            return math.inf
        greatest += sign * value * end
    return greatest
