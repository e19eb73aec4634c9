"""Numbers as decimals: read exactly, so that 0.1 is 1/10, and written."""

import re
from decimal import Context, Decimal
from fractions import Fraction

from zconvex.errors import InputError
from zconvex.exact.rationals import Number

LONGEST_NUMBER = 1000
"""The most characters in a number, and the largest exponent."""

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?[0-9]+))?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9.]+,[0-9]")
_SHOWN_DIGITS = 12
_LONGEST_WHOLE_NUMBER = 10**40


def exact_number(token: str) -> int | Fraction:
    """The value of a decimal. The `InputError` for anything else leaves it to the caller to name the place."""
    if len(token) > LONGEST_NUMBER:
        raise InputError(f"{token[:20]!r}... is longer than the limit of {LONGEST_NUMBER} characters for a number")
    if token.isdigit() and token.isascii():
        return int(token)
    parts = _DECIMAL.fullmatch(token)
    if parts is None:
        hint = " (write decimals with a point, and thousands with no mark)" if _DECIMAL_COMMA.match(token) else ""
        raise InputError(f"{token[:40]!r} is not a finite number{hint}")
    sign, whole, decimals, exponent = parts.groups("")
    power = int(exponent) if exponent else 0
    if abs(power) > LONGEST_NUMBER:
        raise InputError(f"{token[:40]!r} has an exponent beyond the limit of {LONGEST_NUMBER}")
    decimals = decimals.rstrip("0")
    digits, power = int(f"{sign}0{whole}{decimals}"), power - len(decimals)
    scale: int = 10 ** abs(power)
    if power >= 0:
        return digits * scale
    return Fraction(digits, scale) if digits % scale else digits // scale


def number_text(value: Number | None, digits: int = _SHOWN_DIGITS) -> str:
    if value is None:
        return "none"
    if isinstance(value, float):
        return f"{value + 0.0:.{digits}g}"
    if value.denominator == 1 and abs(value.numerator) < _LONGEST_WHOLE_NUMBER:
        return str(value)
    context = Context(prec=digits)
    rounded = context.divide(Decimal(value.numerator), Decimal(value.denominator)).normalize(context)
    return f"{rounded:f}" if -6 < rounded.adjusted() < digits else f"{rounded:e}"
