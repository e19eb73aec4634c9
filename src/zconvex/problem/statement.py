"""A problem as its author stated it, in exact numbers. Every result is checked against this."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import mul
from typing import NamedTuple

from zconvex.errors import InputError
from zconvex.exact.interval import End, contains
from zconvex.exact.rationals import Number, Rational, SparseRow, total
from zconvex.problem.observed import observed_value
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.term import Term


class Constraint(NamedTuple):
    """lower <= row · z <= upper, with None for no limit."""

    row: SparseRow
    lower: Rational | None
    upper: Rational | None
    name: str


class Derived(NamedTuple):
    """A continuous variable of a file or model, which its equations define as row · z + constant."""

    name: str
    row: SparseRow
    constant: Rational


@dataclass(frozen=True, eq=False, kw_only=True)
class Statement:
    """Optimise constant + linear · z + quadratic(z) + the terms, over integer z within the bounds and constraints."""

    lower: Sequence[End]
    upper: Sequence[End]
    linear: Sequence[Rational]
    equations: Sequence[Constraint] = ()
    """In the order of b."""
    inequalities: Sequence[Constraint] = ()
    terms: Sequence[Term] = ()
    quadratic: QuadraticForm = NO_QUADRATIC
    constant: Rational = 0
    maximize: bool = False
    names: Sequence[str] | None = None
    derived: Sequence[Derived] = ()
    has_floats: bool = False
    """The objective was given in floats, so its value is reported as one."""

    def __post_init__(self) -> None:
        for index, term in enumerate(self.terms):
            wanted = -term.weight if self.maximize else term.weight
            if wanted and not (term.function._convex if wanted > 0 else term.function._concave):
                shape, goal = ("concave", "maximise") if self.maximize else ("convex", "minimise")
                raise InputError(
                    f"term {index}, {term.function} with the {'negative ' * (term.weight < 0)}weight {term.weight}, "
                    f"is not {shape}, as it must be to {goal}"
                )

    @property
    def n(self) -> int:
        return len(self.lower)

    def name(self, variable: int) -> str:
        return f"x{variable}" if self.names is None else self.names[variable]

    def violations(self, z: Sequence[int]) -> Iterator[str]:
        """A sentence for each bound, constraint or function's domain that z violates."""
        for index, (lower, upper, value) in enumerate(zip(self.lower, self.upper, z, strict=True)):
            if not contains(lower, upper, value):
                yield f"{self.name(index)} is {value}, but its bounds need {_range(lower, upper)}"
        for row, least, most, name in (*self.equations, *self.inequalities):
            if not contains(least, most, activity := dot(row, z)):
                yield f"{name} is {activity}, but must be {_range(least, most)}"
        for index, term in enumerate(self.terms):
            lower, upper = term.function._lower, term.function._upper
            if (lower, upper) != (None, None) and not contains(lower, upper, t := dot(term.form, z) + term.offset):
                yield f"the argument of term {index} is {t}, but {term.function} needs {_range(lower, upper)}"

    def value(self, z: Sequence[int]) -> Number:
        """The objective at a feasible z, in the problem's own sense. Exact unless a function's value is a float."""
        parts: list[Number] = [self.constant, self.quadratic.value(z)]
        parts += [coefficient * value for coefficient, value in zip(self.linear, z, strict=True) if value]
        for term in self.terms:
            if term.weight:
                t = dot(term.form, z) + term.offset
                parts += [observed_value(atom.weighted(term.weight), t) for atom in term.function._atoms]
        return total(parts)


def dot(row: Mapping[int, Rational], z: Sequence[int]) -> Rational:
    value: Rational = sum(map(mul, row.values(), map(z.__getitem__, row)))
    return value


def _range(lower: Rational | None, upper: Rational | None) -> str:
    if lower is None or upper is None:
        return f"at most {upper}" if lower is None else f"at least {lower}"
    return f"{lower}" if lower == upper else f"from {lower} to {upper}"
