"""Which of two points is better, decided from differences, so that no large or tiny term hides another."""

import math
from collections import defaultdict
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from functools import lru_cache
from typing import Any

from zconvex.errors import InputError
from zconvex.exact.interval import contains
from zconvex.exact.rationals import Rational, simplified
from zconvex.problem.atom import Kind
from zconvex.problem.observed import checked_call
from zconvex.problem.statement import dot
from zconvex.verification.plain_statement import PlainStatement

CALLABLE_TOLERANCE = Fraction(1, 10**12)
_DIGITS = 50
_TOLERANCE = Decimal("1e-40")

_Irrational = tuple[Kind, Any, Rational]
"""A kind of atom, its parameter and its argument."""


def improves(statement: PlainStatement, old: Sequence[int], new: Sequence[int]) -> bool:
    """Whether `new` is better than `old`, both being feasible.

    Exact for rational functions. Otherwise a gain counts if it is more than 1e-40 of the values that changed, or
    1e-12 of those that a callable returned as floats.
    """
    sense = -1 if statement.maximize else 1
    change = sum(c * (after - before) for c, before, after in zip(statement.linear, old, new, strict=True))
    if len(statement.quadratic):
        change += statement.quadratic.value(new) - statement.quadratic.value(old)
    change *= sense
    weights: defaultdict[_Irrational, Rational] = defaultdict(int)
    for term in statement.terms:
        before, after = (dot(term.form, point) + term.offset for point in (old, new))
        for atom in term.function._atoms if term.weight and before != after else ():
            for t, factor in ((before, -sense * term.weight), (after, sense * term.weight)):
                if not contains(atom.first, atom.last, t):
                    continue
                u = simplified(atom.scale * t + atom.shift)
                if atom.is_rational:
                    change += factor * Fraction(atom.value(t))
                elif atom.kind != Kind.CALLABLE:
                    if atom.kind == Kind.LOGISTIC:  # What is left of it is log(1 + e^-|u|).
                        change += factor * atom.weight * max(u, 0)
                    argument = -u if u < 0 and atom.kind in (Kind.POWER, Kind.LOGISTIC) else u
                    weights[atom.kind, atom.parameter, argument] += factor * atom.weight
                elif isinstance(value := checked_call(atom.parameter, int(u)), float) and math.isinf(value):
                    if t == before:
                        raise InputError(f"{term.function} is not finite at the point, so nothing can be compared")
                    return False
                else:
                    part = factor * atom.weight * Fraction(value)
                    change += part + abs(part) * CALLABLE_TOLERANCE * isinstance(value, float)
    return _is_negative(change, weights) if any(weights.values()) else change < 0


def _is_negative(exact: Rational, weights: dict[_Irrational, Rational]) -> bool:
    """The sum is scaled by its largest part, through logarithms, since e^(10^20) fits no number type."""
    digits = _DIGITS + max((u.numerator * u.denominator).bit_length() // 3 for _, _, u in weights)
    with localcontext(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN):
        parts = [(exact > 0, _log(abs(exact), digits))] if exact else []
        for (kind, parameter, u), weight in weights.items():
            if weight and kind == Kind.EXPONENTIAL:
                parts.append((weight > 0, _log(abs(weight), digits) + _decimal(u)))
            elif weight and kind == Kind.LOGISTIC:
                parts.append((weight > 0, _log(abs(weight), digits) + _log_of_tail(u, digits)))
            elif weight and u and kind == Kind.POWER:
                parts.append((weight > 0, _log(abs(weight), digits) + _decimal(parameter) * _log(u, digits)))
            elif weight and u not in (0, 1):
                factor = weight * u if kind == Kind.ENTROPY else weight
                parts.append(((weight > 0) == (u > 1), _log(abs(factor), digits) + abs(_log(u, digits)).ln()))
        largest = max((size for _, size in parts), default=0)
        values = [(size - largest).exp() * (1 if is_positive else -1) for is_positive, size in parts]
        return sum(values) < -_TOLERANCE * sum(map(abs, values))


def _log_of_tail(u: Rational, digits: int) -> Decimal:
    """Of log(1 + e^-u), for u >= 0."""
    if u > 3 * digits:
        return -_decimal(u)
    with localcontext(prec=3 * digits):
        return (1 + _decimal(-u).exp()).ln().ln()


def _decimal(value: Rational) -> Decimal:
    return Decimal(value.numerator) / Decimal(value.denominator)


@lru_cache(maxsize=4096)
def _log(value: Rational, digits: int) -> Decimal:
    with localcontext(prec=digits):
        return _decimal(value).ln()
