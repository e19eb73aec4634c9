"""A statement as lists, whose points are checked without the core."""

from collections.abc import Iterator, Sequence

from zconvex.exact.interval import contains
from zconvex.problem.statement import Statement, dot


class PlainStatement:
    def __init__(self, statement: Statement) -> None:
        self._statement = statement
        self.maximize, self.quadratic = statement.maximize, statement.quadratic
        self.linear, self.terms = statement.linear.tolist(), list(statement.terms)
        self._constraints = [*statement.equations, *statement.inequalities]

    def violations(self, z: Sequence[int]) -> Iterator[str]:
        """As `Statement.violations`."""
        statement = self._statement
        for j, (lower, upper, value) in enumerate(zip(statement.lower, statement.upper, z, strict=True)):
            if not contains(lower, upper, value):
                yield statement.missed_bound(j, z)
        for constraint in self._constraints:
            if not contains(constraint.lower, constraint.upper, dot(constraint.row, z)):
                yield statement.missed_constraint(constraint, z)
        for index, term in enumerate(self.terms):
            lower, upper = term.function._lower, term.function._upper
            if (lower, upper) != (None, None) and not contains(lower, upper, dot(term.form, z) + term.offset):
                yield statement.missed_domain(index, z)
