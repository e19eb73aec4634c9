"""The public face of a problem."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, TypeAlias, cast

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.inputs import flat_array, has_fractional_floats, rational, rational_vector, rationals, sparse_matrix
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Number, Rational, to_float
from zconvex.exact.vectors import Rationals
from zconvex.problem import arguments, functions
from zconvex.problem.constraints import Constraints
from zconvex.problem.mixed.programs import as_program, mixed_statement
from zconvex.problem.mixed.statement import MixedStatement
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.problem.statement import Statement
from zconvex.problem.term import Term
from zconvex.problem.term_table import TermTable
from zconvex.problem.terms import Terms

AnyStatement: TypeAlias = Statement | MixedStatement


class Problem:
    """Minimise constant + linear · z + the sum of the terms, over integer z with Az = b, A_ub z <= b_ub and bounds.

    Matrices are dense or sparse. Numbers are integers, Fractions, Decimals or floats; a float means its shortest
    decimal, so 0.1 is 1/10. A bound is one number for all variables or one for each, and None or infinity for none.
    With `maximize`, the terms must be concave, as a convex function with a negative weight is. `constraints` and
    `bounds` take SciPy's `LinearConstraint` and `Bounds`. `n` is needed only where nothing else shows the number of
    variables. `integrality` is as in SciPy: 0 for a continuous variable, 1 for an integer, and 2 or 3 for such a one
    that may also be 0.
    """

    def __init__(
        self,
        A: Any = None,
        b: Any = None,
        A_ub: Any = None,
        b_ub: Any = None,
        lower: Any = 0,
        upper: Any = None,
        linear: Any = None,
        terms: Iterable[Term | Terms] | Terms | None = (),
        *,
        constant: Any = 0,
        maximize: bool = False,
        names: Iterable[str] | None = None,
        constraints: Any = (),
        bounds: Any = None,
        n: int | None = None,
        integrality: Any = 1,
    ) -> None:
        if n is not None and not (isinstance(n, int | np.integer) and n >= 0):
            raise InputError(f"n must be a whole number, 0 or more, not {n!r}")
        width = arguments.Width()
        width.agree(n, "the objective")
        equations = arguments.linear_rows(A, b, ("A", "b"), width, equal=True)
        inequalities = arguments.linear_rows(A_ub, b_ub, ("A_ub", "b_ub"), width, equal=False)
        for rows in arguments.scipy_rows(constraints, width):
            fixed, others = rows.split()
            equations.append(fixed)
            inequalities.append(others)
        if bounds is not None:
            if upper is not None or not (isinstance(lower, int) and lower == 0):
                raise InputError("give either bounds, or lower and upper, not both")
            lower, upper = arguments.scipy_bounds(bounds)
        costs = None if linear is None else rational_vector(linear, "linear")
        labels = None if names is None else _distinct_names(names)
        width.agree(None if costs is None else len(costs), "linear")
        width.agree(None if labels is None else len(labels), "names")
        width.agree(arguments.length_unless_scalar(lower, "lower"), "lower")
        width.agree(arguments.length_unless_scalar(upper, "upper"), "upper")
        width.agree(arguments.length_unless_scalar(integrality, "integrality"), "integrality")
        summands = _checked_terms(terms, width)
        count = int(width.n or 0)
        self._bounds = Limits(arguments.limits(lower, "lower", -1, count), arguments.limits(upper, "upper", 1, count))
        self._kinds = arguments.kinds(integrality, count)
        self._given = Statement(
            bounds=self._bounds.whole(),
            linear=Rationals.filled(count, 0) if costs is None else costs,
            equations=Constraints.joined(equations, count),
            inequalities=Constraints.joined(inequalities, count),
            terms=_table_of(summands, count),
            constant=rational(constant, "constant"),
            maximize=bool(maximize),
            names=labels,
            has_floats=has_fractional_floats(linear, constant) or any(term._has_floats for term in summands),
        )
        self._statement = self._stated(self._given)

    def _stated(self, given: Statement) -> AnyStatement:
        """Of the problem that is `given` as if all its variables were integers."""
        if self._kinds is None:
            return given
        semi = np.flatnonzero(self._kinds >= 2).tolist()
        program = replace(as_program(given), bounds=self._bounds, is_integer=self._kinds % 2 == 1, semi_continuous=semi)
        return mixed_statement(program)

    @classmethod
    def quadratic(cls, Q: Any, c: Any = None, A: Any = None, b: Any = None, **others: Any) -> "Problem":
        """Minimise z'Qz + c'z, with no factor 1/2. The other arguments are those of `Problem`.

        If all variables are integers, Q need be convex only along the solutions of Az = 0, and not at all where they
        are bounded.
        """
        form, n = QuadraticForm.from_matrix(Q)
        if c is not None and "linear" in others:
            raise InputError("give either c or linear, not both")
        rest = cls(A, b, **{"linear": c, **others, "n": n})
        has_floats = rest._given.has_floats or has_fractional_floats(Q)
        return problem_from(rest._stated(replace(rest._given, quadratic=form, has_floats=has_floats)))

    @classmethod
    def least_squares(cls, M: Any, y: Any, weights: Any = None, **others: Any) -> "Problem":
        """Minimise the sum of weights[i] * (M[i] · z - y[i]) ** 2. The other arguments are those of `Problem`.

        As there, z >= 0 unless `lower=None` is given.
        """
        rows, n = sparse_matrix(M, "M")
        targets = rational_vector(y, "y")
        factors = Rationals.filled(len(rows), 1) if weights is None else rational_vector(weights, "weights")
        for name, vector in (("y", targets), ("weights", factors)):
            if len(vector) != len(rows):
                raise InputError(f"the shapes disagree: M has {len(rows)} rows, {name} {len(vector)} entries")
        rest = cls(**{**others, "n": n})
        stated = rest._given
        terms = TermTable.joined([TermTable.of_rows(functions.square, rows, -targets, factors), stated.terms], stated.n)
        has_floats = stated.has_floats or has_fractional_floats(M, y, weights)
        return problem_from(rest._stated(replace(stated, terms=terms, has_floats=has_floats)))

    @property
    def n(self) -> int:
        """The number of variables."""
        return self._statement.n

    @property
    def names(self) -> list[str]:
        names = self._statement.names
        return list(map(self._statement.name, range(self.n)) if names is None else names)

    @property
    def maximize(self) -> bool:
        return self._statement.maximize

    def is_feasible(self, x: Any) -> bool:
        stated = self._statement
        if isinstance(stated, MixedStatement):
            return not any(stated.violations(mixed_point(stated, x, "x")))
        return not any(stated.violations(integer_point(stated, x, "x")))

    def objective(self, x: Any) -> Number:
        """The objective at x, which must be feasible."""
        stated = self._statement
        if isinstance(stated, MixedStatement):
            return to_float(stated.value(feasible_mixed_point(stated, x, "x")))
        return reported(stated, stated.value(feasible_point(stated, x, "x")))

    def __repr__(self) -> str:
        stated = self._statement
        start = f"<Problem: {'maximise' if stated.maximize else 'minimise'} over {stated.n} variables"
        if isinstance(stated, MixedStatement):
            return f"{start}, {(~stated.is_integer).sum()} of them continuous, {len(stated.constraints)} constraints>"
        return (
            f"{start}, {len(stated.equations)} equations, {len(stated.inequalities)} inequalities, "
            f"{len(stated.terms)} terms, {len(stated.quadratic)} quadratic monomials>"
        )


def problem_from(statement: AnyStatement) -> Problem:
    problem = Problem.__new__(Problem)
    problem._statement = statement
    return problem


def any_statement_of(problem: Problem) -> AnyStatement:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a zconvex.Problem, not {type(problem).__name__}")
    return problem._statement


def statement_of(problem: Problem, user: str = "this") -> Statement:
    """For a `user` that takes only integer variables and linear constraints."""
    if isinstance(statement := any_statement_of(problem), MixedStatement):
        raise needs_integers(user, statement)
    return statement


def needs_integers(user: str, statement: MixedStatement) -> InputError:
    return InputError(f"{user} needs integer variables and linear constraints, but {statement.why_not_integer()}")


def reported(statement: Statement, value: Number) -> Number:
    return to_float(value) if statement.has_floats else value


def mixed_point(statement: MixedStatement, values: Any, name: str) -> Rationals:
    return Rationals.of(_entries(statement.n, values, name))


def feasible_mixed_point(statement: MixedStatement, values: Any, name: str) -> Rationals:
    point = mixed_point(statement, values, name)
    for violation in statement.violations(point):
        raise InputError(f"{name} is not feasible: {violation}")
    return point


def _entries(n: int, values: Any, name: str) -> list[Rational]:
    point = rationals(flat_array(values, name), name)
    if len(point) != n:
        raise InputError(f"{name} has {len(point)} entries, but the problem has {n} variables")
    return point


def integer_point(statement: Statement, values: Any, name: str) -> list[int]:
    point = _entries(statement.n, values, name)
    for index, value in enumerate(point):
        if not isinstance(value, int):
            raise InputError(f"{name}[{index}] is {float(value)}, not an integer")
    return cast(list[int], point)


def feasible_point(statement: Statement, values: Any, name: str) -> list[int]:
    point = integer_point(statement, values, name)
    for violation in statement.violations(point):
        raise InputError(f"{name} is not feasible: {violation}")
    return point


def _distinct_names(names: Iterable[str]) -> list[str]:
    labels = [str(name) for name in names]
    seen: set[str] = set()
    for label in labels:
        if label in seen:
            raise InputError(f"two variables have the name {label!r}")
        seen.add(label)
    return labels


def _checked_terms(terms: Any, width: arguments.Width) -> list[Term | Terms]:
    summands = [] if terms is None else list(terms) if isinstance(terms, Iterable) else [terms]
    for index, term in enumerate(summands):
        if not isinstance(term, Term | Terms):
            raise InputError(f"terms[{index}] must be a zconvex.Term or zconvex.Terms, not {type(term).__name__}")
        width.agree(term._length, f"the form of term {index}")
    needed = max((max(term.form, default=-1) for term in summands if isinstance(term, Term)), default=-1) + 1
    if width.n is None:
        width.n = needed
    elif needed > width.n:
        raise InputError(f"a term's form has the index {needed - 1}, but the problem has {width.n} variables")
    return summands


def _table_of(summands: Sequence[Any], n: int) -> TermTable:
    pieces: list[TermTable] = []
    for is_single, run in groupby(summands, lambda summand: isinstance(summand, Term)):
        group = list(run)
        pieces += [TermTable.of(group, n)] if is_single else [terms._table for terms in group]
    return TermTable.joined(pieces, n)
