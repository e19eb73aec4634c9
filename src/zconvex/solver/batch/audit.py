"""The points of a batch, checked and valued exactly against the problem as it was stated."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import require
from zconvex.exact.integers import IntegerArray
from zconvex.exact.rationals import Number, Rational, total
from zconvex.lattice.queries import are_within
from zconvex.problem.statement import Statement
from zconvex.solver.batch.programs import Programs, is_square
from zconvex.solver.batch.table import Table
from zconvex.solver.batch.template import hessian

_MINUS_ONE = Table(np.array([[-1]]))


class Audit:
    def __init__(self, statement: Statement) -> None:
        self._statement, n, terms = statement, statement.n, list(statement.terms)
        self._equations = _transposed([row.row for row in statement.equations], n)
        self._inequalities = _transposed([row.row for row in statement.inequalities], n)
        self._forms = _transposed([term.form for term in terms], n)
        self._hessian = hessian(statement.quadratic, n) if len(statement.quadratic) else None
        self._b = _row([row.lower or 0 for row in statement.equations])
        self._linear, self._offsets = _row(statement.linear.tolist()), _row([term.offset for term in terms])
        self._others = [index for index, term in enumerate(terms) if term.weight and not is_square(term)]
        # The squares sum to bends · u^2 + slopes · u + a constant, in their arguments u.
        bends: list[Rational] = [0] * len(terms)
        slopes: list[Rational] = [0] * len(terms)
        constant = statement.constant
        for index, term in enumerate(terms):
            for atom in term.function._atoms if is_square(term) else ():
                bends[index] += term.weight * atom.weight * atom.scale**2
                slopes[index] += term.weight * atom.weight * 2 * atom.scale * atom.shift
                constant += term.weight * atom.weight * atom.shift**2
        self._bends, self._slopes, self._constant = _row(bends), _row(slopes), _row([constant])

    def objectives(self, programs: Programs, x: IntegerArray) -> NDArray[Any]:
        """For points that a method holds to be feasible."""
        points = Table(x)
        arguments = points @ self._forms + (programs.offsets or self._offsets)
        require(self._are_feasible(programs, points, arguments), "a point of the batch is not feasible")
        exact = (points * (programs.linear or self._linear)).sums() + self._constant
        if self._hessian:
            exact += (points @ self._hessian * points).sums() * Table(np.array([[1]]), np.array([[2]]))
        if len(self._others) < arguments.width:
            exact += ((arguments * self._bends + self._slopes) * arguments).sums()
        parts: list[list[Number]] = [[value for (value,) in exact.values()]]
        for index in self._others:
            term = self._statement.terms[index]
            atoms = [atom.weighted(term.weight) for atom in term.function._atoms]
            # Each atom by itself, since rounding their sum could overflow what another term cancels.
            for atom in atoms:
                value = cache(atom.value)
                parts.append([value(u) for (u,) in arguments.columns([index]).values()])
        return np.array(list(map(total, zip(*parts, strict=True))) if self._others else parts[0], dtype=object)

    def _are_feasible(self, programs: Programs, points: Table, arguments: Table) -> bool:
        statement = self._statement
        residuals = points @ self._equations + (programs.b or self._b) * _MINUS_ONE
        activities = points @ self._inequalities
        scale = int(activities.bottoms[0, 0])
        least = [None if row.lower is None else math.ceil(row.lower * scale) for row in statement.inequalities]
        most = [None if row.upper is None else math.floor(row.upper * scale) for row in statement.inequalities]
        functions = [term.function for term in statement.terms]
        return bool(
            not residuals.tops.any()
            and are_within(points.tops, statement.lower, statement.upper).all()
            and are_within(activities.tops, least, most).all()
            and are_within(arguments.split()[0], [f._lower for f in functions], [f._upper for f in functions]).all()
        )


def _row(values: Sequence[Rational]) -> Table:
    return Table.of_rows([values], len(values))


def _transposed(rows: Sequence[Any], n: int) -> Table:
    matrix = Table.of_matrix(rows, n)
    return Table(matrix.tops.T, matrix.bottoms)
