"""Single exact numbers, and sums of them that rounded ones may join."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

Rational: TypeAlias = int | Fraction
Number: TypeAlias = int | Fraction | float
SparseRow: TypeAlias = dict[int, Rational]
ONE = -1
"""The key of the constant, where a sparse row is affine."""


class BeyondFloats(Fraction):
    """A rounded number that is too large or too small for a float, and may yet cancel in a sum."""


def simplified(value: Rational) -> Rational:
    """Whole numbers are kept as `int`, which is many times faster than `Fraction`."""
    return value.numerator if value.denominator == 1 else value


def quotient(numerator: Rational, denominator: Rational) -> Rational:
    return numerator if denominator == 1 else simplified(Fraction(numerator, denominator))


def to_float(value: Number) -> float:
    """The nearest float, or an infinity where there is none."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def float_below(value: Rational) -> float:
    """The greatest float that is not above the value."""
    nearest = to_float(value)
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)


def exact_total(values: Iterable[Number]) -> Number:
    """The sum with no rounding of its own, so that no summand hides another. It is a float only after an overflow."""
    exact: Rational = 0
    floats = []
    for value in values:
        if isinstance(value, float):
            floats.append(value)
        else:
            exact += value
    if not all(map(math.isfinite, floats)):
        return max(value for value in floats if not math.isfinite(value))
    try:
        while floats and (part := math.fsum(floats)):
            floats.append(-part)
            exact += Fraction(part)
    except OverflowError:
        exact += sum(map(Fraction, floats))
    return simplified(exact)


def total(values: Iterable[Number]) -> Number:
    """The sum: exact if all are, and otherwise rounded once."""
    summands = list(values)
    result = exact_total(summands)
    return to_float(result) if any(isinstance(value, float | BeyondFloats) for value in summands) else result


def log_magnitude(value: Rational) -> float:
    """log |value| for a nonzero value of any size, accurate near 1 too."""
    size = abs(value.numerator) * Fraction(1, value.denominator)
    if Fraction(1, 2) < size < 2:
        return math.log1p(size - 1)
    return math.log(size) if is_ordinary(to_float(size)) else math.log(size.numerator) - math.log(size.denominator)


def is_ordinary(value: float) -> bool:
    """Whether it is far from both overflow and underflow."""
    return 1e-300 < abs(value) < 1e300


def common_denominator(values: Iterable[Rational]) -> int:
    return math.lcm(*{value.denominator for value in values})


def without_zeros(row: SparseRow) -> SparseRow:
    return row if all(row.values()) else {index: value for index, value in row.items() if value}
