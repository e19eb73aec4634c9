"""The one form that every method sees: a sum of convex functions of integer linear forms, each within an interval.

A variable is a unit form, an equation is a form whose interval is one point, and a term is a form with a cost.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from zconvex._core import changes as core
from zconvex.exact.forms import Form
from zconvex.exact.interval import End, Interval, contains, intersection
from zconvex.exact.rationals import Number, Rational, exact_total, quotient
from zconvex.problem.atom import Atom, Kind
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm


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
            if core.sign_of_changes(0, [(self, first + third, last - third)]) < 0:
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


@dataclass(frozen=True, eq=False)
class Canonical:
    """Minimise constant + quadratic(z) + the coordinates' costs, over the integer z that keep each in its interval."""

    variables: Sequence[Coordinate]
    rows: Sequence[Coordinate]
    """Distinct forms of two or more variables."""
    constant: Number = 0
    """A float only after an overflow."""
    quadratic: QuadraticForm = NO_QUADRATIC
    """What was given multiplied out and is not a sum of convex squares of single variables. It may be indefinite."""
    contradictory: bool = False
    """Some interval is empty. No method is given such a program."""

    @property
    def n(self) -> int:
        return len(self.variables)

    @cached_property
    def coordinates(self) -> list[Coordinate]:
        return [*self.variables, *self.rows]

    @cached_property
    def equations(self) -> list[Coordinate]:
        """The coordinates that are held at one value, fixed variables among them."""
        return [coordinate for coordinate in self.coordinates if coordinate.is_fixed]

    @cached_property
    def has_atoms(self) -> bool:
        """Whether the objective is anything but a polynomial of degree two."""
        return any(coordinate.cost.atoms for coordinate in self.coordinates)

    @property
    def is_rounded(self) -> bool:
        return self.has_atoms and any(x.cost.is_rounded for x in self.coordinates)

    def is_feasible(self, z: Sequence[int]) -> bool:
        return all(contains(x.lower, x.upper, t) for x, t in zip(self.variables, z, strict=True)) and all(
            contains(row.lower, row.upper, row.at(z)) for row in self.rows
        )

    def value(self, z: Sequence[int]) -> Number:
        parts = [x.cost.value(t) for x, t in zip(self.variables, z, strict=True) if t or x.cost.atoms]
        parts += [row.cost.value(row.at(z)) for row in self.rows if row.cost != NO_COST]
        return exact_total([self.constant, self.quadratic.value(z), *parts])

    def compare(self, old: Sequence[int], new: Sequence[int]) -> int:
        """The sign of value(new) - value(old), whatever their size. It is 0 also where rounding hides it."""
        exact = self.quadratic.value(new) - self.quadratic.value(old)
        moves = []
        for x in self.coordinates:
            if x.cost != NO_COST and (start := x.at(old)) != (end := x.at(new)):
                if x.cost.is_rounded:
                    moves.append((x.cost, start, end))
                else:
                    exact += (x.cost.change(start, end) or Change(0)).value
        return core.sign_of_changes(exact, moves)

    def dense(self, coordinates: Iterable[Coordinate]) -> list[list[int]]:
        """The forms of these coordinates as the rows of a matrix."""
        matrix = []
        for coordinate in coordinates:
            matrix.append([0] * self.n)
            for variable, coefficient in coordinate.form:
                matrix[-1][variable] = coefficient
        return matrix

    def implied_interval(self, form: Form) -> Interval:
        """The values that the variables' bounds leave to a form."""
        lower: End = 0
        upper: End = 0
        for index, coefficient in form:
            variable = self.variables[index]
            least, most = (variable.lower, variable.upper) if coefficient > 0 else (variable.upper, variable.lower)
            lower = None if lower is None or least is None else lower + coefficient * least
            upper = None if upper is None or most is None else upper + coefficient * most
        return lower, upper

    def interval(self, coordinate: Coordinate) -> Interval:
        """A coordinate's own interval, narrowed by the variables' bounds."""
        return intersection((coordinate.lower, coordinate.upper), self.implied_interval(coordinate.form))
