"""The canonical form that the programs of a batch share, and the affine maps that give each its own data.

A right-hand side only moves the start. The offset of a square only changes slopes. Any other term with an offset gets
a coordinate of its own, which starts at the term's argument.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from zconvex.canonical.builder import Builder
from zconvex.canonical.coordinate import Coordinate, Cost
from zconvex.canonical.presolve import tightened
from zconvex.canonical.program import Canonical
from zconvex.canonical.squares import with_costs, with_squares_multiplied_out
from zconvex.canonical.translation import canonical_form
from zconvex.exact.integers import IntegerArray, exact_array, exact_product, exact_sum
from zconvex.exact.rationals import Rational
from zconvex.exact.vectors import Rationals
from zconvex.lattice.affine import IntegerSystem
from zconvex.problem import functions
from zconvex.problem.constraints import Constraint, Constraints
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.problem.squares.matrix import multiplied_out
from zconvex.problem.statement import Statement
from zconvex.problem.term import Term
from zconvex.problem.term_table import TermTable
from zconvex.runtime.budget import Budget
from zconvex.solver.batch.programs import Programs, is_square
from zconvex.solver.batch.table import Table
from zconvex.testset.coverage import check_forms, check_truncation, served_squares
from zconvex.testset.testset import TestSet


class Template:
    """For programs that vary as `sample` does, with `base` their `shared_form`. The test set must serve them all."""

    def __init__(
        self, statement: Statement, sample: Programs, base: Canonical, test_set: TestSet, budget: Budget
    ) -> None:
        n, sign = statement.n, -1 if statement.maximize else 1
        moving = list(statement.terms) if sample.offsets else []
        self._apart = [index for index, term in enumerate(moving) if not is_square(term)]
        apart = [moving[index] for index in self._apart]
        equations = list(statement.equations) if sample.b else []
        outline = _outline(base, equations, apart)
        check_forms(test_set, outline)
        check_truncation(test_set, lambda: tightened(base, budget))

        scaled = Table.of_rows([[row.row.get(j, 0) for j in range(n)] for row in equations], n)
        varied, self._scales = scaled.tops, Table(scaled.bottoms.T)
        self._equations = np.vstack([varied, exact_array(base.dense(base.equations), n)])
        self._fixed_sides = exact_array([[row.lower or 0 for row in base.equations]], len(base.equations))
        self.system = IntegerSystem(self._equations.tolist(), n)

        program, self._slopes_per_start = base, None
        if len(base.quadratic):
            squares, whole = served_squares(test_set, outline, budget), with_squares_multiplied_out(base)
            program = with_costs(whole, squares).build()
            # Where they agree only along the kernel, their difference equals its tangent at any solution.
            if len(rest := whole.quadratic + -multiplied_out(squares)):
                self._slopes_per_start = hessian(rest, n)
        # The test set may be for a larger lattice. An equation that it does not keep then becomes a bound on changes.
        pinned = varied[exact_product(varied, test_set._kernel.T).any(axis=1)]
        term_forms = Table.of_matrix([term.form for term in apart], n).tops
        row_forms = exact_array(program.dense(program.rows), n)
        self.coordinates = [*program.coordinates, *[Coordinate((), 0, 0)] * len(pinned)]
        self.coordinates += [_own_coordinate(term, sign) for term in apart]
        self.forms = np.vstack([row_forms, pinned, term_forms])
        self._values = np.vstack([np.eye(n, dtype=np.int64), row_forms, 0 * pinned, term_forms]).T

        self._sign = Table(np.array([[sign]]))
        self._slopes = Table.of_rows([[x.cost.slope for x in program.variables]], n)
        self._slopes_per_offset = Table.of_matrix([_slopes_per_offset(term, sign) for term in moving], n)

    def lattice_points(self, programs: Programs) -> tuple[IntegerArray, IntegerArray]:
        """A solution of each program's equations, and a mask of the programs that have one."""
        sides, solvable = np.repeat(self._fixed_sides, programs.size, axis=0), np.ones(programs.size, dtype=bool)
        if programs.b:
            whole, rest = (programs.b * self._scales).split()
            sides, solvable = np.hstack([whole, sides]), ~(rest.tops != 0).any(axis=1)
        points = self.system.candidates(sides)
        return points, solvable & (exact_product(points, self._equations.T) == sides).all(axis=1)

    def slopes(self, programs: Programs, points: IntegerArray) -> Table:
        """Of the variables. `points` solve the programs' equations."""
        slopes = self._slopes
        if programs.linear:
            slopes += programs.linear * self._sign
        if programs.offsets:
            slopes += programs.offsets @ self._slopes_per_offset
        if self._slopes_per_start:
            slopes += Table(points) @ self._slopes_per_start
        return slopes

    def values(self, programs: Programs, points: IntegerArray) -> tuple[IntegerArray, Table]:
        """The coordinates' values at the points, and the fractions of offsets that the last ones leave out."""
        values, nothing = exact_product(points, self._values), Table(np.zeros((1, 0), dtype=np.int64))
        if not (programs.offsets and self._apart):
            return values, nothing
        whole, rest = programs.offsets.columns(self._apart).split()
        whole = np.hstack([np.zeros((len(whole), len(self.coordinates) - len(self._apart)), whole.dtype), whole])
        return exact_sum(values, whole), rest if rest.tops.any() else nothing


def hessian(form: QuadraticForm, n: int) -> Table:
    return Table(form.doubled_matrix(n), exact_array([[form.denominator]], 1))


def shared_form(statement: Statement, sample: Programs, budget: Budget) -> Canonical:
    """The program without all that varies."""
    if sample.b:
        statement = replace(statement, equations=Constraints.of([], statement.n))
    if sample.linear:
        statement = replace(statement, linear=Rationals.filled(statement.n, 0))
    if sample.offsets:
        squares = TermTable.of(filter(is_square, statement.terms), statement.n)
        statement = replace(statement, terms=replace(squares, offsets=Rationals.filled(len(squares), 0)))
    return canonical_form(statement, budget)


def _outline(base: Canonical, equations: Sequence[Constraint], terms: list[Term]) -> Canonical:
    """A feasible program with the quadratic part, the equations and the other forms of all in the batch."""
    builder = Builder(base.n)
    for x in base.variables:
        builder.add_row(x.form, 0, x.width if x.width in (0, 1) else None, Cost(x.cost.square))
    for equation in equations:
        builder.add_row(equation.row, 0, 0)
    # A cost marks a form that counts. Limits would not do: those of opposite forms would add up to an equation.
    mark = functions.absolute._atoms
    for row in base.rows:
        side = 0 if row.is_fixed else None
        counts = not row.is_fixed and (row.cost.atoms or (row.lower, row.upper) != (None, None))
        builder.add_row(row.form, side, side, Cost(row.cost.square, 0, mark if counts else ()))
    for term in terms:
        if term.weight or not _is_defined_everywhere(term):
            builder.add_row(term.form, cost=Cost(atoms=mark))
    return builder.build(base.quadratic)


def _is_defined_everywhere(term: Term) -> bool:
    return (term.function._lower, term.function._upper) == (None, None)


def _own_coordinate(term: Term, sign: int) -> Coordinate:
    atoms = tuple(atom.substituted(sign * term.weight, 1, 0) for atom in term.function._atoms if term.weight)
    return Coordinate((), term.function._lower, term.function._upper, Cost(atoms=atoms))


def _slopes_per_offset(term: Term, sign: int) -> dict[int, Rational]:
    if not is_square(term):
        return {}
    bend = 2 * sign * term.weight * sum(atom.weight * atom.scale**2 for atom in term.function._atoms)
    return {variable: bend * coefficient for variable, coefficient in term.form.items()}
