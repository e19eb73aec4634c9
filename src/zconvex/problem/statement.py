"""A problem as its author stated it, in exact numbers. Every result is checked against this."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import NamedTuple

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.interval import End
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Number, Rational, SparseRow, total
from zconvex.exact.vectors import Rationals
from zconvex.problem.constraints import Constraint, Constraints
from zconvex.problem.names import Names
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.term_table import TermTable


class Derived(NamedTuple):
    """A continuous variable of a file or model, which its equations define as row · z + constant."""

    name: str
    row: SparseRow
    constant: Rational


@dataclass(frozen=True, eq=False, kw_only=True)
class Statement:
    """Optimise constant + linear · z + quadratic(z) + the terms, over integer z within the bounds and constraints."""

    bounds: Limits
    """Whole numbers."""
    linear: Rationals
    equations: Constraints
    """In the order of b."""
    inequalities: Constraints
    terms: TermTable
    quadratic: QuadraticForm = NO_QUADRATIC
    constant: Rational = 0
    maximize: bool = False
    names: Names | None = None
    derived: Sequence[Derived] = ()
    has_floats: bool = False
    """The objective was given in floats, so its value is reported as one."""

    def __post_init__(self) -> None:
        terms = self.terms
        if not len(terms):
            return
        is_convex, is_concave = np.array([(f._convex, f._concave) for f in terms.functions])[terms.which].T
        weights = -terms.weights.tops if self.maximize else terms.weights.tops
        for index in np.flatnonzero(((weights > 0) & ~is_convex) | ((weights < 0) & ~is_concave))[:1].tolist():
            term = terms[index]
            shape, goal = ("concave", "maximise") if self.maximize else ("convex", "minimise")
            raise InputError(
                f"term {index}, {term.function} with the {'negative ' * (term.weight < 0)}weight {term.weight}, "
                f"is not {shape}, as it must be to {goal}"
            )

    @property
    def n(self) -> int:
        return len(self.linear)

    @cached_property
    def lower(self) -> list[End]:
        return self.bounds.lower.tolist()

    @cached_property
    def upper(self) -> list[End]:
        return self.bounds.upper.tolist()

    def name(self, variable: int) -> str:
        return f"x{variable}" if self.names is None else self.names[variable]

    def violations(self, z: Sequence[int]) -> Iterator[str]:
        """A sentence for each bound, constraint or function's domain that z violates."""
        point = Rationals.of_integers(z)
        for j in self.bounds.missed_by(point).tolist():
            yield self.missed_bound(j, z)
        for constraints in filter(len, (self.equations, self.inequalities)):
            for index in constraints.limits.missed_by(constraints.matrix @ point).tolist():
                yield self.missed_constraint(constraints[index], z)
        if domains := self.terms.domains():
            indices, rows, limits = domains
            for index in indices[limits.missed_by(rows @ point)].tolist():
                yield self.missed_domain(index, z)

    def missed_bound(self, j: int, z: Sequence[int]) -> str:
        return f"{self.name(j)} is {z[j]}, but its bounds need {_range(self.bounds.lower[j], self.bounds.upper[j])}"

    @staticmethod
    def missed_constraint(constraint: Constraint, z: Sequence[int]) -> str:
        row, least, most, name = constraint
        return f"{name} is {dot(row, z)}, but must be {_range(least, most)}"

    def missed_domain(self, index: int, z: Sequence[int]) -> str:
        term = self.terms[index]
        t, needed = dot(term.form, z) + term.offset, _range(term.function._lower, term.function._upper)
        return f"the argument of term {index} is {t}, but {term.function} needs {needed}"

    def value(self, z: Sequence[int]) -> Number:
        """The objective at a feasible z, in the problem's own sense. Exact unless a function's value is a float."""
        point = Rationals.of_integers(z)
        return total([self.constant, self.quadratic.value(z), self.linear @ point, *self.terms.summands_at(point)])


def dot(row: Mapping[int, Rational], z: Sequence[int]) -> Rational:
    value: Rational = sum(map(mul, row.values(), map(z.__getitem__, row)))
    return value


def _range(lower: Rational | None, upper: Rational | None) -> str:
    if lower is None or upper is None:
        return f"at most {upper}" if lower is None else f"at least {lower}"
    return f"{lower}" if lower == upper else f"from {lower} to {upper}"
