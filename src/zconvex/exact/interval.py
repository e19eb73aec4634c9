"""Intervals of integers, with None for an open end."""

from typing import TypeAlias

from zconvex.exact.rationals import Rational

End: TypeAlias = int | None
Interval: TypeAlias = tuple[End, End]


def contains(lower: Rational | None, upper: Rational | None, value: Rational) -> bool:
    return (lower is None or lower <= value) and (upper is None or value <= upper)


def is_empty(lower: End, upper: End) -> bool:
    return lower is not None and upper is not None and lower > upper


def intersection(first: Interval, second: Interval) -> Interval:
    (lower, upper), (other_lower, other_upper) = first, second
    return (
        other_lower if lower is None else lower if other_lower is None else max(lower, other_lower),
        other_upper if upper is None else upper if other_upper is None else min(upper, other_upper),
    )


def preimage(lower: Rational | None, upper: Rational | None, scale: Rational, shift: Rational = 0) -> Interval:
    """The integers t with lower <= scale * t + shift <= upper, for scale != 0."""
    if scale < 0:
        lower, upper = upper, lower
    return (
        None if lower is None else -((shift - lower) // scale),
        None if upper is None else (upper - shift) // scale,
    )


def clamped(lower: End, upper: End, value: int) -> int:
    return lower if lower is not None and value < lower else upper if upper is not None and value > upper else value
