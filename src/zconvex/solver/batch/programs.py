"""What tells the programs of a batch apart, and what is found for each."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.integers import IntegerArray
from zconvex.exact.limits import Limits
from zconvex.exact.vectors import Rationals
from zconvex.problem.statement import Statement
from zconvex.problem.term import Term
from zconvex.runtime.outcome import Status
from zconvex.solver.batch.table import Table

STATUSES = (Status.UNKNOWN, Status.FEASIBLE, Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
"""In the order of `Outcome` in cpp/methods/shared/batch.hpp."""
UNKNOWN, FEASIBLE, OPTIMAL, INFEASIBLE, UNBOUNDED = range(len(STATUSES))


class Programs(NamedTuple):
    """Each table has `size` rows. Where there is none, the problem's own values hold."""

    size: int
    b: Table | None = None
    linear: Table | None = None
    offsets: Table | None = None

    def rows(self, which: NDArray[np.intp]) -> "Programs":
        b, linear, offsets = (table and table.rows(which) for table in (self.b, self.linear, self.offsets))
        return Programs(len(which), b, linear, offsets)

    def statement(self, shared: Statement, row: int) -> Statement:
        """One program, on its own."""
        one = self.rows(np.array([row]))
        if one.b:
            sides = Rationals.of(one.b.values()[0])
            shared = replace(shared, equations=replace(shared.equations, limits=Limits(sides, sides)))
        if one.linear:
            shared = replace(shared, linear=Rationals.of(one.linear.values()[0]))
        if one.offsets:
            shared = replace(shared, terms=replace(shared.terms, offsets=Rationals.of(one.offsets.values()[0])))
        return shared


class Answers(NamedTuple):
    outcomes: NDArray[np.int8]
    x: IntegerArray
    """Zero where there is no point."""
    objective: NDArray[Any]
    """An object array of exact numbers or floats, with NaN where there is no point."""
    tolerance: float = 0.0

    @classmethod
    def unknown(cls, count: int, n: int) -> "Answers":
        return cls(np.zeros(count, np.int8), np.zeros((count, n), np.int64), np.full(count, np.nan, dtype=object))


def has_point(outcomes: NDArray[np.int8]) -> NDArray[np.bool_]:
    return np.isin(outcomes, (FEASIBLE, OPTIMAL, UNBOUNDED))


def is_square(term: Term) -> bool:
    function = term.function
    return (function._lower, function._upper) == (None, None) and all(atom.is_square for atom in function._atoms)
