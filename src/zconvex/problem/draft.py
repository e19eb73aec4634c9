"""A program as a modelling language fills it in, piece by piece and with its continuous variables."""

from dataclasses import dataclass, field
from typing import NamedTuple

from zconvex.errors import InputError
from zconvex.exact.rationals import Rational, SparseRow, common_denominator, quotient, simplified
from zconvex.exact.vectors import Rationals
from zconvex.problem.atom import Kind
from zconvex.problem.constraints import Constraint
from zconvex.problem.function import Function, of_affine
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.term import Term


class Summand(NamedTuple):
    """weight * function(row · z + constant), with any rational numbers."""

    function: Function
    row: SparseRow
    constant: Rational
    weight: Rational

    def as_term(self) -> Term:
        """The same with an integer form."""
        function, row, constant, weight = self
        scale = common_denominator(row.values())
        form = {index: value.numerator * (scale // value.denominator) for index, value in row.items()}
        if scale == 1 and constant.denominator == 1:
            return Term(function, form, constant, weight)
        atom = function._atoms[0] if len(function._atoms) == 1 else None
        if atom is None or atom.kind in (Kind.LINEAR, Kind.CALLABLE) or (atom.first, atom.last) != (None, None):
            raise InputError(f"{function} is a function of integers, but its argument has fractional coefficients")
        if degree := function._degree:
            return Term(function, form, constant * scale, quotient(weight, scale**degree))
        return Term(of_affine(function, quotient(1, scale), constant), form, 0, weight)


@dataclass(eq=False)
class Draft:
    """`MixedProgram.of` turns it into arrays."""

    names: list[str] = field(default_factory=list)
    lower: list[Rational | None] = field(default_factory=list)
    upper: list[Rational | None] = field(default_factory=list)
    is_integer: list[bool] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    linear: SparseRow = field(default_factory=dict)
    quadratic: QuadraticForm = NO_QUADRATIC
    summands: list[Summand] = field(default_factory=list)
    """In the integer variables alone."""
    constant: Rational = 0
    maximize: bool = False
    has_floats: bool = False

    def add_variable(
        self, name: str, lower: Rational | None = 0, upper: Rational | None = None, is_integer: bool = False
    ) -> int:
        self.names.append(name)
        self.lower.append(lower)
        self.upper.append(upper)
        self.is_integer.append(is_integer)
        return len(self.names) - 1

    def add_products(self, firsts: list[int], seconds: list[int], values: list[Rational], factor: Rational = 1) -> None:
        """Adds factor * values[k] * z[firsts[k]] * z[seconds[k]] to the objective, for each k."""
        if not values:
            return
        added = QuadraticForm.from_coefficients(firsts, seconds, Rationals.of(values) * Rationals.of([factor]))
        self.quadratic = self.quadratic + added if len(self.quadratic) else added


def add_multiple(target: SparseRow, factor: Rational, row: SparseRow) -> None:
    """target += factor * row, keeping no zeros."""
    for index, coefficient in row.items():
        value = coefficient if factor == 1 else factor * coefficient
        if index in target:
            value += target[index]
        if value:
            target[index] = simplified(value)
        else:
            target.pop(index, None)


def substituted(row: SparseRow, definitions: dict[int, SparseRow]) -> SparseRow:
    result = {j: simplified(value) for j, value in row.items() if value and j not in definitions}
    for j, value in row.items():
        if j in definitions:
            add_multiple(result, value, definitions[j])
    return result
