"""Puts a canonical form together from rows of any scale."""

from collections.abc import Iterable, Mapping

import numpy as np

from zconvex.canonical.program import Canonical, Coordinate, Cost
from zconvex.exact.forms import Form, primitive
from zconvex.exact.interval import contains, intersection, is_empty, preimage
from zconvex.exact.rationals import Number, Rational, exact_total, quotient, simplified
from zconvex.problem.atom import Atom
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm


class Builder:
    """Collects intervals and costs on rows of any scale, and merges those on parallel rows."""

    def __init__(self, variables: Iterable[Coordinate], rows: Iterable[Coordinate] = ()) -> None:
        self._variables = list(variables)
        self._rows = {row.form: row for row in rows}
        self._constants: list[Number] = []
        self._contradictory = False

    def add_constant(self, value: Number) -> None:
        self._constants.append(value)

    def restrict(self, row: Mapping[int, Rational], lower: Rational | None, upper: Rational | None) -> None:
        """Demands lower <= row · z <= upper."""
        if not row:
            self._contradictory |= not contains(lower, upper, 0)
        elif lower is not None or upper is not None:
            form, scale = primitive(row)
            old = self._get(form)
            self._put(Coordinate(form, *intersection((old.lower, old.upper), preimage(lower, upper, scale)), old.cost))

    def add_cost(self, row: Mapping[int, Rational], offset: Rational, cost: Cost) -> None:
        """Adds cost(row · z + offset) to the objective. An empty row's offset must lie in the cost's domain."""
        square, slope, atoms = cost
        if offset:
            self._constants.append((square * offset + slope) * offset)
        if not row:
            self._constants += [atom.value(offset) for atom in atoms]
            return
        form, scale = primitive(row)
        old = self._get(form)
        merged = Cost(
            simplified(old.cost.square + square * scale * scale),
            simplified(old.cost.slope + (2 * square * offset + slope) * scale),
            old.cost.atoms + tuple(atom.substituted(1, scale, offset) for atom in atoms),
        )
        self._put(Coordinate(form, old.lower, old.upper, merged))

    def add_atom(self, row: Mapping[int, Rational], offset: Rational, atom: Atom) -> None:
        """Adds atom(row · z + offset), as a plain square where it is one."""
        if atom.is_square:
            shift = offset + quotient(atom.shift, atom.scale)
            self.add_cost(row, shift, Cost(square=atom.weight * atom.scale * atom.scale))
        else:
            self.add_cost(row, offset, Cost(atoms=(atom,)))

    def build(self, quadratic: QuadraticForm = NO_QUADRATIC) -> Canonical:
        quadratic = self._without_lone_squares(quadratic)
        rows = list(self._rows.values())
        contradictory = self._contradictory or any(is_empty(x.lower, x.upper) for x in (*self._variables, *rows))
        return Canonical(self._variables, rows, exact_total(self._constants), quadratic, contradictory)

    def _without_lone_squares(self, quadratic: QuadraticForm) -> QuadraticForm:
        """Moves a z_j^2 into the cost of z_j where it is convex and z_j stands in no product."""
        if not len(quadratic):
            return quadratic
        in_product = np.zeros(len(self._variables), dtype=bool)
        products = quadratic.rows != quadratic.columns
        in_product[quadratic.rows[products]] = in_product[quadratic.columns[products]] = True
        lone = ~in_product[quadratic.rows]
        lone[lone] = quadratic.numerators[lone] > 0
        for (index, _), square in quadratic.selected(lone).monomials().items():
            form, lower, upper, (old_square, slope, atoms) = self._variables[index]
            self._variables[index] = Coordinate(form, lower, upper, Cost(old_square + square, slope, atoms))
        return quadratic.selected(~lone)

    def _get(self, form: Form) -> Coordinate:
        if len(form) == 1:
            return self._variables[form[0][0]]
        return self._rows.get(form) or Coordinate(form, None, None)

    def _put(self, coordinate: Coordinate) -> None:
        if len(coordinate.form) == 1:
            self._variables[coordinate.form[0][0]] = coordinate
        else:
            self._rows[coordinate.form] = coordinate
