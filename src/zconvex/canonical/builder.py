"""Puts a canonical form together from rows of any scale. cpp/canonical/builder.hpp does the work."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from zconvex._core import canonical as core
from zconvex.canonical.coordinate import NO_COST, Coordinate, Cost
from zconvex.canonical.program import Canonical
from zconvex.exact.forms import Form
from zconvex.exact.integers import Indices
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Number, Rational, exact_total
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.term_table import TermTable


class Builder:
    """Collects intervals and costs, and merges those on parallel rows. The n variables start free and at no cost."""

    def __init__(self, n: int, constant: Number = 0) -> None:
        self._n, self._core, self._constants = n, core.Builder(n), [constant]

    @classmethod
    def from_program(cls, program: Canonical) -> "Builder":
        """With all of it but the multiplied-out part."""
        builder = cls(program.n, program.constant)
        builder._core.add_program(program.body)
        return builder

    def add_constant(self, value: Number) -> None:
        self._constants.append(value)

    def restrict_rows(self, rows: SparseMatrix | None, limits: Limits) -> None:
        """None stands for the variables."""
        self._core.restrict_rows(rows, limits)

    def add_slopes(self, slopes: Rationals) -> None:
        """One for each variable."""
        self.add_to_variables(np.arange(self._n), slopes=slopes)

    def add_to_variables(
        self, variables: Indices, squares: Rationals | None = None, slopes: Rationals | None = None
    ) -> None:
        self._core.add_to_variables(variables, squares, slopes)

    def add_terms(self, terms: TermTable, sign: int) -> None:
        """Their domains are left to `restrict_rows`."""
        self._core.add_terms(terms, sign)

    def add_row(
        self,
        row: Mapping[int, Rational] | Form,
        lower: Rational | None = None,
        upper: Rational | None = None,
        cost: Cost = NO_COST,
        offset: Rational = 0,
    ) -> None:
        """Demands lower <= row · z + offset <= upper, and adds the cost of that value to the objective."""
        self._core.add_row(row, offset, lower, upper, cost)

    def build(self, quadratic: QuadraticForm = NO_QUADRATIC) -> Canonical:
        quadratic = self._without_lone_squares(quadratic)
        body, summands, contradictory = self._core.build()
        return Canonical(body, exact_total([*self._constants, *summands]), quadratic, contradictory)

    def _without_lone_squares(self, quadratic: QuadraticForm) -> QuadraticForm:
        """Moves a z_j^2 into the cost of z_j where it is convex and z_j stands in no product."""
        if not len(quadratic):
            return quadratic
        in_product = np.zeros(self._n, dtype=bool)
        products = quadratic.rows != quadratic.columns
        in_product[quadratic.rows[products]] = in_product[quadratic.columns[products]] = True
        lone = ~in_product[quadratic.rows]
        lone[lone] = quadratic.numerators[lone] > 0
        squares = quadratic.selected(lone).coefficients()
        self.add_to_variables(quadratic.rows[lone], squares)
        return quadratic.selected(~lone)


def with_coordinates(program: Canonical, coordinates: Iterable[Coordinate]) -> Canonical:
    """With these in place of its own, and the same constant and multiplied-out part."""
    builder = Builder(program.n, program.constant)
    for coordinate in coordinates:
        builder.add_row(*coordinate)
    return replace(builder.build(), quadratic=program.quadratic)
