"""Convex costs as whole multiples of 2^-bits, which are as good as exact and far faster than fractions."""

import math
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction

from zconvex.errors import InputError
from zconvex.exact.interval import clamped, contains, intersection, is_empty
from zconvex.exact.rationals import Rational, log_magnitude
from zconvex.problem.atom import Atom, Kind
from zconvex.problem.observed import Observed, checked_call
from zconvex.runtime.budget import check_time

ERROR = 2
"""A value is off by less than this: by the last rounding, and by that of all irrational parts together."""
_LARGEST_LOGARITHM = 20_000
_MOST_VALUES_KEPT = 20_000
_FLOAT_BITS = 51
"""So many bits of a callable's float are taken to be those of a convex function."""


class FixedCost(dict[int, int]):
    """By argument, the sum of the atoms times 2^bits."""

    def __init__(self, atoms: Sequence[Atom], bits: int) -> None:
        self._atoms, self._bits, self._hint = [x for x in atoms if not _is_polynomial(x)], bits, 0
        square, slope, constant = (
            sum(x) for x in zip((0, 0, 0), *map(_powers, filter(_is_polynomial, atoms)), strict=True)
        )
        self._bottom = math.lcm(square.denominator, slope.denominator, constant.denominator)
        self._square, self._slope, self._constant = (int(x * self._bottom) << bits for x in (square, slope, constant))
        self.noise: dict[int, int] = {}
        """By argument, the further error of a value for which a callable returned a float."""

    def __missing__(self, t: int) -> int:
        bits = self._bits + len(self._atoms).bit_length()
        check_time()
        if len(self) > _MOST_VALUES_KEPT and not self.noise:
            self.clear()
        total: Rational = 0
        for atom in self._atoms:
            if contains(atom.first, atom.last, t):
                total += self._called(atom, t) if atom.kind == Kind.CALLABLE else _value(atom, t, bits)
        top = ((self._square * t + self._slope) * t + self._constant) * total.denominator
        self[t] = value = (top + (total.numerator * self._bottom << self._bits)) // (total.denominator * self._bottom)
        return value

    def _called(self, atom: Atom, t: int) -> Rational:
        u = int(atom.scale * t + atom.shift)
        returned = checked_call(atom.parameter, u)
        if isinstance(returned, float) and math.isinf(returned):
            raise InputError(f"a callable is not finite at {u}, so the proof cannot be checked")
        value = atom.weight * Fraction(returned)
        if isinstance(returned, float):
            self.noise[t] = self.noise.get(t, 0) + math.ceil(abs(value) * 2 ** (self._bits - _FLOAT_BITS))
        return value

    def above(self, t: int) -> int:
        return self[t] + ERROR + self.noise.get(t, 0)

    def below(self, t: int) -> int:
        return self[t] - ERROR - self.noise.get(t, 0)

    def survey(self, lower: int, upper: int) -> None:
        """Refuses a callable that is seen not to be convex, as `solve` does."""
        for atom in self._atoms:
            first, last = intersection((lower, upper), (atom.first, atom.last))
            if atom.kind == Kind.CALLABLE and first is not None and last is not None and not is_empty(first, last):
                ends = sorted(int(atom.scale * t + atom.shift) for t in (first, last))
                Observed(atom.parameter, 1 if atom.weight > 0 else -1, *ends).survey()

    def least_point(self, price: int, lower: int, upper: int) -> int:
        """Where self[t] - price * t stops falling. Neighbouring nodes have like prices, so it starts at the last."""
        if self._square > 0 and not self._atoms:
            self._hint = (price * self._bottom - self._slope + self._square) // (2 * self._square)
        near = clamped(lower, upper, self._hint)
        way, end = (1, upper) if near < upper and self[near + 1] - self[near] < price else (-1, lower)

        def falls_after(t: int) -> bool:
            return t != end and self[t + way] - self[t] < way * price

        far, stride = near, 1
        while falls_after(far):
            near, far, stride = far, clamped(lower, upper, far + way * stride), 2 * stride
        while abs(far - near) > 1:
            middle = (near + far) // 2
            near, far = (middle, far) if falls_after(middle) else (near, middle)
        self._hint = far
        return far


def _is_polynomial(atom: Atom) -> bool:
    return atom.is_square or (atom.kind == Kind.LINEAR and atom.first is None and atom.last is None)


def _powers(atom: Atom) -> tuple[Rational, Rational, Rational]:
    """Its coefficients of t^2, t and 1."""
    weight, scale, shift = atom.weight, atom.scale, atom.shift
    if atom.is_square:
        return weight * scale * scale, 2 * weight * scale * shift, weight * shift * shift
    return 0, weight * scale, weight * shift


def _value(atom: Atom, t: int, bits: int) -> Rational:
    """Exact, or off by less than 2^-bits."""
    u = atom.scale * t + atom.shift
    if atom.is_rational:
        return Fraction(atom.value(t))
    if not atom.weight or (not u and atom.kind not in (Kind.EXPONENTIAL, Kind.LOGISTIC)):
        return 0
    size = log_magnitude(atom.weight) + _log_size(atom, u)
    if size < -bits:
        return 0
    if size > _LARGEST_LOGARITHM:
        raise InputError(f"a term exceeds e^{_LARGEST_LOGARITHM}, so the proof cannot be checked")
    digits = 30 + int((bits + max(size, 0) * 2 + (u.numerator * u.denominator).bit_length()) * 0.31)
    with localcontext(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN):
        if atom.kind == Kind.EXPONENTIAL:
            return atom.weight * Fraction(_decimal(u).exp())
        if atom.kind == Kind.LOGISTIC:
            tail = (1 + _decimal(max(min(u, -u), -3 * digits)).exp()).ln()
            return atom.weight * (max(u, 0) + Fraction(tail))
        logarithm = _decimal(max(u, -u)).ln()
        if atom.kind == Kind.POWER:
            return atom.weight * Fraction((_decimal(atom.parameter) * logarithm).exp())
        return atom.weight * Fraction(logarithm) * (u if atom.kind == Kind.ENTROPY else 1)


def _log_size(atom: Atom, u: Rational) -> float:
    """At least about the logarithm of the size of its function at u."""
    if atom.kind == Kind.EXPONENTIAL:
        return float(max(-(10**9), min(u, 10**9)))
    if atom.kind == Kind.LOGISTIC:
        return log_magnitude(1 + max(u, 0))
    logarithm = log_magnitude(u)
    if atom.kind == Kind.POWER:
        return float(atom.parameter) * logarithm
    return math.log(1 + abs(logarithm)) + (logarithm if atom.kind == Kind.ENTROPY else 0)


def _decimal(value: Rational) -> Decimal:
    return Decimal(value.numerator) / Decimal(value.denominator)
