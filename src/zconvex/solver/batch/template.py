"""The canonical form that the programs of a batch share, and the affine maps that give each its own data.

A right-hand side only moves the start. The offset of a square only changes slopes. Any other term with an offset gets
a coordinate of its own, which starts at the term's argument.
"""

from dataclasses import replace

import numpy as np

from zconvex.budget import Budget
from zconvex.lattice.affine import IntegerSystem
from zconvex.lattice.exact import IntegerArray, exact_array, exact_product, exact_sum
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.problem.rationals import Rational
from zconvex.problem.squares.matrix import Square, multiplied_out
from zconvex.problem.statement import Statement
from zconvex.problem.term import Term
from zconvex.solver.batch.programs import Programs, is_square, with_offsets
from zconvex.solver.batch.table import Table
from zconvex.solver.builder import Builder
from zconvex.solver.canonical import Canonical, Coordinate, Cost
from zconvex.solver.coverage import check_truncation, covered_form
from zconvex.solver.translation import canonical_form
from zconvex.testset.testset import TestSet


class Template:
    """For programs that vary as `sample` does, with `base` their `shared_form`. The test set must serve them all."""

    def __init__(
        self, statement: Statement, sample: Programs, base: Canonical, test_set: TestSet, budget: Budget
    ) -> None:
        n, sign = statement.n, -1 if statement.maximize else 1
        moving = statement.terms if sample.offsets else []
        self._apart = [index for index, term in enumerate(moving) if not is_square(term)]
        apart = [moving[index] for index in self._apart]
        equations = statement.equations if sample.b else []
        squares = _squares(base, [row.row for row in equations], apart, test_set, budget)
        check_truncation(test_set, base, budget)

        scaled = Table.of_rows([[row.row.get(j, 0) for j in range(n)] for row in equations], n)
        varied, self._scales = scaled.tops, Table(scaled.bottoms.T)
        self._equations = np.vstack([varied, exact_array(base.dense(base.equations), n)])
        self._fixed_sides = exact_array([[row.lower or 0 for row in base.equations]], len(base.equations))
        self.system = IntegerSystem(self._equations.tolist(), n)

        program = _with_squares_of(squares, base)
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
        # Where the squares equal the objective only along the kernel, the difference is its tangent at any solution.
        rest = _quadratic_part(base) + -_quadratic_part(squares) + -_two_valued_part(squares)
        self._slopes_per_start = hessian(rest, n) if len(rest) else None
        if self._slopes_per_start:
            kernel = exact_array(self.system.raw_kernel, n)
            if exact_product(exact_product(kernel, self._slopes_per_start.tops), kernel.T).any():
                raise RuntimeError("a fault in zconvex: the squares of a batch differ from its objective")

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
        whole = np.pad(whole, ((0, 0), (len(self.coordinates) - len(self._apart), 0)))
        return exact_sum(values, whole), rest if rest.tops.any() else nothing


def hessian(form: QuadraticForm, n: int) -> Table:
    matrix = np.zeros((n, n), dtype=object)
    matrix[form.rows, form.columns] = form.numerators
    return Table(exact_array(matrix + matrix.T, n), exact_array([[form.denominator]], 1))


def shared_form(statement: Statement, sample: Programs, budget: Budget) -> Canonical:
    """The program without all that varies."""
    if sample.b:
        statement = replace(statement, equations=())
    if sample.linear:
        statement = replace(statement, linear=[0] * statement.n)
    if sample.offsets:
        squares = list(filter(is_square, statement.terms))
        statement = replace(statement, terms=with_offsets(squares, [0] * len(squares)))
    return canonical_form(statement, budget)


def _squares(
    base: Canonical, equations: list[dict[int, Rational]], terms: list[Term], test_set: TestSet, budget: Budget
) -> Canonical:
    """The quadratic part of the objective as squares of the set's forms, once the set is seen to serve every form.

    The program is moved to the origin and stripped of slopes. A slope w in the answer therefore stands for w z^2 on a
    variable of two values.
    """
    builder = Builder(
        Coordinate(x.form, 0, x.width if x.width in (0, 1) else None, Cost(x.cost.square)) for x in base.variables
    )
    for row in base.rows:
        builder.add_cost(dict(row.form), 0, Cost(row.cost.square))
    for equation in equations:
        builder.restrict(equation, 0, 0)
    for row in base.equations:
        builder.restrict(dict(row.form), 0, 0)
    counted = [dict(row.form) for row in base.rows if row.cost.atoms or (row.lower, row.upper) != (None, None)]
    for form in [*counted, *(term.form for term in terms if term.weight or not _is_defined_everywhere(term))]:
        if len(form) > 1:
            builder.restrict(form, -1, None)
    untruncated = replace(test_set, lower=(None,) * test_set.n, upper=(None,) * test_set.n)
    return covered_form(untruncated, builder.build(base.quadratic), budget)


def _with_squares_of(squares: Canonical, base: Canonical) -> Canonical:
    rest = [x._replace(cost=x.cost._replace(square=0)) for x in base.coordinates]
    builder = Builder(rest[: base.n], rest[base.n :])
    for x in squares.coordinates:
        if x.cost.square:
            builder.add_cost(dict(x.form), 0, Cost(x.cost.square))
    for x, variable in zip(squares.variables, base.variables, strict=True):
        # On l and l + 1, z^2 is (2l + 1) z and a constant.
        builder.add_cost(dict(x.form), 0, Cost(slope=x.cost.slope * (2 * (variable.lower or 0) + 1)))
    return builder.build()


def _quadratic_part(program: Canonical) -> QuadraticForm:
    squares = [Square(x.cost.square, dict(x.form)) for x in program.coordinates if x.cost.square]
    return program.quadratic + multiplied_out(squares)


def _two_valued_part(squares: Canonical) -> QuadraticForm:
    return QuadraticForm.from_monomials({(j, j): x.cost.slope for j, x in enumerate(squares.variables)})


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
