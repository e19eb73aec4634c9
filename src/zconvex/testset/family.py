"""The matrices A and C of the family of programs that a problem belongs to."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from zconvex.canonical.program import Canonical
from zconvex.canonical.squares import with_squares
from zconvex.canonical.translation import canonical_form
from zconvex.canonical.unfit import NotConvex
from zconvex.exact.forms import primitive
from zconvex.exact.integers import IntegerArray, exact_array
from zconvex.exact.interval import End
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Rational
from zconvex.exact.vectors import Rationals
from zconvex.lattice.affine import dense
from zconvex.problem.constraints import Constraints
from zconvex.problem.problem import Problem, statement_of
from zconvex.problem.squares.choice import check_convexification
from zconvex.problem.statement import Statement
from zconvex.problem.term import Term
from zconvex.problem.term_table import TermTable
from zconvex.runtime.budget import Budget


def family_of(
    problem: Problem, truncate: bool, convexify: str | None
) -> tuple[IntegerArray, IntegerArray, list[End], list[End]]:
    """A, C, and the lower and upper bounds on test vectors."""
    check_convexification(convexify)
    statement = statement_of(problem, "a test set")
    widths: list[End] = [
        None if least is None or most is None else max(0, most - least)
        for least, most in zip(statement.lower, statement.upper, strict=True)
    ]
    binary = [width if width in (0, 1) else None for width in widths]
    unlimited: list[End] = [None] * statement.n
    attempts: list[list[End]] = [widths] if truncate else [binary] if convexify else [unlimited, binary]
    for kept in attempts:
        try:
            squared = with_squares(_homogeneous(statement, kept), Budget(), convexify)
            break
        except NotConvex as failure:
            if kept is attempts[-1]:
                raise failure.explained(statement) from None
    rows: list[Mapping[int, Rational]] = [term.form for term in statement.terms]
    rows += [constraint.row for constraint in statement.inequalities]
    rows += [dict(row.form) for row in squared.rows if row.cost.square]
    return (
        _matrix((constraint.row for constraint in statement.equations), statement.n),
        _matrix((row for row in rows if len(row) > 1), statement.n),
        [None if width is None else -width for width in kept],
        list(kept),
    )


def _homogeneous(statement: Statement, widths: list[End]) -> Canonical:
    zeros = Rationals.filled(len(statement.equations), 0)
    return canonical_form(
        replace(
            statement,
            bounds=Limits.of([None if width is None else 0 for width in widths], widths),
            equations=replace(statement.equations, limits=Limits(zeros, zeros)),
            inequalities=Constraints.of([], statement.n),
            terms=TermTable.of(filter(_is_square, statement.terms), statement.n),
        )
    )


def _is_square(term: Term) -> bool:
    return all(atom.is_square for atom in term.function._atoms)


def _matrix(rows: Iterable[Mapping[int, Rational]], n: int) -> IntegerArray:
    forms = dict.fromkeys(primitive(row)[0] for row in rows if row)
    return exact_array([dense(dict(form), n) for form in forms], n)
