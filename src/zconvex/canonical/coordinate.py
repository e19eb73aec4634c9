"""One coordinate of a program as Python objects, for the methods that look at them one by one."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from zconvex._core import values as core
from zconvex.exact.forms import Form
from zconvex.exact.interval import End
from zconvex.exact.rationals import Number, Rational, exact_total, quotient
from zconvex.problem.atom import Atom, Kind


class Change(NamedTuple):
    """A difference of two values of a cost, which is far more accurate than they are."""

    value: Rational
    error: Rational = 0


class Cost(NamedTuple):
    """square * t^2 + slope * t + the atoms, a Z-convex function of t. A callable's atom holds an `Observed`."""

    square: Rational = 0
    slope: Rational = 0
    atoms: tuple[Atom, ...] = ()

    @property
    def is_linear(self) -> bool:
        return not self.square and not self.atoms

    @property
    def has_callables(self) -> bool:
        return any(atom.kind == Kind.CALLABLE for atom in self.atoms)

    @property
    def is_rounded(self) -> bool:
        """Whether its values are irrational. Of a callable, that is known only once it has been called."""
        return any(
            atom.parameter.returned_floats if atom.kind == Kind.CALLABLE else not atom.is_rational
            for atom in self.atoms
        )

    def value(self, t: int) -> Number:
        """The exact sum of its parts, of which the irrational ones are rounded. Compare values by `change`."""
        polynomial = (self.square * t + self.slope) * t
        return exact_total([polynomial, *(atom.value(t) for atom in self.atoms)]) if self.atoms else polynomial

    def change(self, start: int, end: int) -> Change | None:
        """value(end) - value(start), or None where its irrational part overflows."""
        if not self.atoms:
            return Change((self.square * (start + end) + self.slope) * (end - start))
        top, bottom, rounded, error = core.change(self, start, end)
        if not math.isfinite(rounded + error):
            return None
        exact = quotient(top, bottom)
        return Change(exact + Fraction(rounded), Fraction(error)) if error else Change(exact)

    def least_point(self, first: int, last: int) -> int:
        """Where it is least. Thirds are compared, not neighbours, whose rounded values may be equal far from there."""
        while first < last:
            third = (last - first) // 3
            if core.sign_of_change(self, first + third, last - third) < 0:
                first += third + 1
            else:
                last -= third + 1
        return first


NO_COST = Cost()


class Coordinate(NamedTuple):
    form: Form
    lower: End
    upper: End
    cost: Cost = NO_COST

    @property
    def is_fixed(self) -> bool:
        return self.lower is not None and self.lower == self.upper

    @property
    def width(self) -> int | None:
        return None if self.lower is None or self.upper is None else self.upper - self.lower

    def at(self, z: Sequence[int]) -> int:
        return sum(coefficient * z[variable] for variable, coefficient in self.form)
