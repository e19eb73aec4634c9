"""Primitive linear forms."""

import math
from collections.abc import Mapping
from typing import TypeAlias, cast

from zconvex.exact.rationals import Rational, common_denominator, quotient

Form: TypeAlias = tuple[tuple[int, int], ...]
"""Pairs (variable, coefficient), by variable. The coefficients have no common factor, and the first is positive."""


def primitive(row: Mapping[int, Rational]) -> tuple[Form, Rational]:
    """A nonzero row as a form and the factor that gives the row back: (-2, 4) is (1, -2) times -2."""
    entries = sorted(row.items())
    if len(entries) == 1:
        return ((entries[0][0], 1),), entries[0][1]
    if entries[0][1] == 1 and all(type(value) is int for value in row.values()):
        return cast(Form, tuple(entries)), 1
    denominator = common_denominator(row.values())
    tops = [value.numerator * (denominator // value.denominator) for _, value in entries]
    divisor = math.gcd(*tops) if tops[0] > 0 else -math.gcd(*tops)
    form = tuple((index, top // divisor) for (index, _), top in zip(entries, tops, strict=True))
    return form, quotient(divisor, denominator)
