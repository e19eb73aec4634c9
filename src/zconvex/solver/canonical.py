"""The one form that every method sees: a sum of convex functions of integer linear forms, each within an interval.

A variable is a unit form, an equation is a form whose interval is one point, and a term is a form with a cost.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from zconvex.problem.atom import Atom
from zconvex.problem.interval import End, Interval, contains, intersection
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.rationals import Number, Rational, total

Form: TypeAlias = tuple[tuple[int, int], ...]
"""Pairs (variable, coefficient), by variable. The coefficients have no common factor, and the first is positive."""


class Cost(NamedTuple):
    """square * t^2 + slope * t + the atoms, a Z-convex function of t. A callable's atom holds an `Observed`."""

    square: Rational = 0
    slope: Rational = 0
    atoms: tuple[Atom, ...] = ()

    @property
    def is_linear(self) -> bool:
        return not self.square and not self.atoms

    def value(self, t: int) -> Number:
        polynomial = (self.square * t + self.slope) * t
        return total([polynomial, *(atom.value(t) for atom in self.atoms)]) if self.atoms else polynomial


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

    def is_feasible(self, z: Sequence[int]) -> bool:
        return all(contains(x.lower, x.upper, t) for x, t in zip(self.variables, z, strict=True)) and all(
            contains(row.lower, row.upper, row.at(z)) for row in self.rows
        )

    def value(self, z: Sequence[int]) -> Number:
        parts = [x.cost.value(t) for x, t in zip(self.variables, z, strict=True) if t or x.cost.atoms]
        parts += [row.cost.value(row.at(z)) for row in self.rows if row.cost != NO_COST]
        return total([self.constant, self.quadratic.value(z), *parts])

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
