"""`zconvex.Model`: a problem typed as formulas."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, TypeAlias

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import ONE, Rational, SparseRow
from zconvex.exact.vectors import Rationals
from zconvex.modeling.arrays.array import Array
from zconvex.modeling.arrays.blocks.expansion import expanded
from zconvex.modeling.arrays.blocks.sums import expanded_totals, has_totals
from zconvex.modeling.arrays.comparisons import Relations
from zconvex.modeling.assembly import statement_of
from zconvex.modeling.expression import Expression, Relation, as_expression, constant
from zconvex.modeling.formulas import Formula, formulas_statement
from zconvex.modeling.node import parts
from zconvex.modeling.variables import Variables
from zconvex.problem.constraints import Constraint, Constraints
from zconvex.problem.mixed.assembly import Assembly
from zconvex.problem.mixed.programs import side_of
from zconvex.problem.names import Names, Numbered, Selected
from zconvex.problem.problem import Problem, problem_from
from zconvex.problem.tolerance import checked_tolerance
from zconvex.result.result import Result
from zconvex.solver.solve import solve

_Added: TypeAlias = Constraint | Constraints | Formula


class Model:
    """Variables, constraints and an objective, typed as formulas.

    With integer variables and linear constraints, a sum of linear terms, products of two linear expressions and convex
    functions of one is solved exactly. Other convex models are solved within a tolerance.
    """

    def __init__(self) -> None:
        self._variables = Variables()
        self._constraints: list[_Added] = []
        self._objective, self._maximize = constant(0), False
        self._additions = 0

    def integer(self, name: str, shape: int | tuple[int, ...] = (), *, lower: Any = 0, upper: Any = None) -> Any:
        """A new variable, or an array of them named like x[0,1]. Bounds broadcast, and None means none."""
        return self._variables.add(name, shape, lower, upper)

    def binary(self, name: str, shape: int | tuple[int, ...] = ()) -> Any:
        """A new 0-1 variable, or an array of them."""
        return self.integer(name, shape, upper=1)

    def continuous(self, name: str, shape: int | tuple[int, ...] = (), *, lower: Any = 0, upper: Any = None) -> Any:
        """A new variable that takes any real value within its bounds, or an array of them."""
        return self._variables.add(name, shape, lower, upper, is_integer=False)

    def add(self, *constraints: Any, name: str | None = None) -> None:
        """Adds linear or convex constraints: single ones, arrays, lists or generators. Messages call them by `name`."""
        relations = list(_relations(constraints))
        label = name or f"constraint {self._additions + 1}"
        count = sum(relation.size if isinstance(relation, Relations) else 1 for relation in relations)
        added: list[_Added] = []
        first = 0
        for relation in relations:
            if isinstance(relation, Relations):
                names = [label] if count == 1 else Numbered(f"{label}[", (count,), "]")
                added += self._array_of_rows(relation, Selected(names, np.arange(first, first + relation.size)))
                first += relation.size
            else:
                added.append(self._row(relation, label if count == 1 else f"{label}[{first}]"))
                first += 1
        self._constraints += added
        self._additions += 1

    def minimize(self, objective: Any) -> None:
        self._objective, self._maximize = self._own(_single(objective)), False

    def maximize(self, objective: Any) -> None:
        self._objective, self._maximize = self._own(_single(objective)), True

    def problem(self) -> Problem:
        """The model as it stands. A term that is outside zconvex's class is refused here."""
        return self._problem(0)

    def solve(self, **options: Any) -> Result:
        """`zconvex.solve` on the model. The result gives values as `result[x]`."""
        # A term may be defined only within the inequalities, so it must know how far they will be widened.
        return solve(self._problem(checked_tolerance(options.get("feasibility_tolerance")) or 0), **options)

    def __repr__(self) -> str:
        goal = "maximise" if self._maximize else "minimise"
        count = sum(len(rows) if isinstance(rows, Constraints) else 1 for rows in self._constraints)
        return f"<Model: {goal} {self._objective} over {len(self._variables.names)} variables, {count} constraints>"

    def _problem(self, room: Rational) -> Problem:
        n = len(self._variables.names)
        linear = (rows for rows in self._constraints if not isinstance(rows, Formula))
        runs: list[tuple[type, list[Any]]] = [(kind, list(run)) for kind, run in groupby(linear, type)]
        pieces = [x for kind, run in runs for x in (run if kind is Constraints else [Constraints.of(run, n)])]
        constraints, variables = Constraints.joined(pieces, n), self._variables
        formulas, refusal = [rows for rows in self._constraints if isinstance(rows, Formula)], None
        if not formulas and variables.is_integer().all():
            try:
                return problem_from(statement_of(variables, constraints, self._objective, self._maximize, room))
            except InputError as error:
                refusal = error
        assembly = Assembly(variables.present_names(), variables.stated_bounds(), variables.is_integer())
        try:
            statement = formulas_statement(
                assembly,
                constraints,
                formulas,
                self._objective,
                maximize=self._maximize,
                has_floats=self._objective._has_floats,
                room=room,
            )
        except InputError as error:
            raise refusal or error from None
        return problem_from(statement)

    def _row(self, relation: Relation, name: str) -> _Added:
        outline = parts(self._own(relation.body), keep_totals=True)
        if not outline.others:
            return _constraint(outline.row, relation.lower, relation.upper, name)
        if has_totals(outline) and (expansion := expanded_totals(outline, self._variables)).is_affine:
            return _constraints(expansion.affine, relation.lower, relation.upper, [name])
        formula = Formula(relation.body, relation.lower, relation.upper, name)
        if (row := linear_constraint(*formula)) is None:
            side_of(Constraint({}, *formula[1:]))  # Refuses an equation now, where the user sees the line.
        return row or formula

    def _array_of_rows(self, relations: Relations, names: Names) -> list[_Added]:
        if relations.body.block.owner is self._variables and (expansion := expanded(relations.body)).is_affine:
            return [_constraints(expansion.affine, relations.lower, relations.upper, names)]
        return list(map(self._row, relations.singly(), names))

    def _own(self, expression: Expression) -> Expression:
        if expression._owner is not None and expression._owner is not self._variables:
            raise InputError(f"{expression} is in the variables of another model")
        return expression


def linear_constraint(body: Expression, lower: Rational | None, upper: Rational | None, name: str) -> Constraint | None:
    row, others = parts(body)
    return None if others else _constraint(row, lower, upper, name)


def _constraint(row: SparseRow, lower: Rational | None, upper: Rational | None, name: str) -> Constraint:
    form = dict(row)
    shift = form.pop(ONE, 0)
    return Constraint(form, None if lower is None else lower - shift, None if upper is None else upper - shift, name)


def _constraints(rows: AffineRows, lower: Rational | None, upper: Rational | None, names: Names) -> Constraints:
    """A relation's limits are 0 or None."""
    sides, count = -rows.constants, len(rows.constants)
    least = Rationals.filled(count, None, -1) if lower is None else sides
    return Constraints(rows.matrix, Limits(least, Rationals.filled(count, None) if upper is None else sides), names)


def _relations(given: Any) -> Iterator[Relation | Relations]:
    if isinstance(given, Relation | Relations):
        yield given
    elif isinstance(given, bool | np.bool_):  # What a sum over no variables leaves of a constraint.
        yield Relation(constant(not given), 0, 0)
    elif isinstance(given, Iterable) and not isinstance(given, str | Array):
        for item in given.flat if isinstance(given, np.ndarray) else given:
            yield from (item,) if isinstance(item, Relation) else _relations(item)
    else:
        raise InputError(f"{given!r:.80} is not a constraint; compare an expression with <=, >= or ==")


def _single(objective: Any) -> Expression:
    if isinstance(objective, Array | Relations | np.ndarray):
        if objective.size != 1:
            raise InputError(f"the objective must be one expression, but has the shape {objective.shape}; use .sum()")
        objective = np.asarray(objective).flat[0]
    if isinstance(objective, Relation):
        raise InputError(f"the objective must be an expression, but {objective} is a constraint")
    return as_expression(objective)
