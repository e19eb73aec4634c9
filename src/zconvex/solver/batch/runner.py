"""Solves the programs of a batch, a chunk at a time."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex._core import batch as core
from zconvex.exact.integers import IntegerArray, exact_array
from zconvex.methods.shared.augmentation import ROUNDED_TOLERANCE, SortedDirections
from zconvex.problem.atom import Kind
from zconvex.problem.problem import problem_from
from zconvex.problem.statement import Statement
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import StopReason
from zconvex.solver.batch.audit import Audit
from zconvex.solver.batch.programs import INFEASIBLE, OPTIMAL, STATUSES, UNKNOWN, Answers, Programs, has_point
from zconvex.solver.batch.starts import StartingPoints
from zconvex.solver.batch.template import Template, shared_form
from zconvex.solver.solve import solve
from zconvex.testset.coverage import is_truncated
from zconvex.testset.testset import TestSet


class Runner:
    """Holds what is made once: the coverage check, the echelon form and the indexes. Threads may share it."""

    def __init__(self, statement: Statement, sample: Programs, test_set: TestSet, budget: Budget) -> None:
        self._statement, self._test_set = statement, test_set
        base = shared_form(statement, sample, budget)
        self._is_contradictory = base.contradictory
        if base.contradictory:
            return
        self._template = Template(statement, sample, base, test_set, budget)
        self._starts = StartingPoints(self._template)
        self._audit = Audit(statement)
        atoms = [atom for term in statement.terms if term.weight for atom in term.function._atoms]
        self._has_callables = any(atom.kind == Kind.CALLABLE for atom in atoms)
        self._tolerance = 0.0 if all(atom.is_rational for atom in atoms) else ROUNDED_TOLERANCE
        self._has_one_region = not sample.b and not (
            sample.offsets and any((t.function._lower, t.function._upper) != (None, None) for t in statement.terms)
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_directions"}

    @cached_property
    def _directions(self) -> SortedDirections:
        return SortedDirections(self._test_set.vectors, self._template.forms.tolist())

    def solve(self, programs: Programs, budget: Budget) -> Answers:
        answers = Answers.unknown(programs.size, self._statement.n)
        if budget.is_spent():
            return answers
        if self._is_contradictory:
            answers.outcomes[:] = INFEASIBLE
            return answers
        points, solvable = self._template.lattice_points(programs)
        answers.outcomes[~solvable] = INFEASIBLE
        rows = np.flatnonzero(solvable)
        if self._has_callables:
            return self._one_by_one(programs, rows, answers, budget)
        answers = self._together(programs, rows, self._starts(programs.rows(rows), points[rows]), answers, budget)
        if not is_truncated(self._test_set):
            return answers
        # A truncated set proves no infeasibility, and may not even lead to a feasible point.
        rows = rows[answers.outcomes[rows] == INFEASIBLE]
        answers.outcomes[rows] = UNKNOWN
        if not (self._has_one_region and len(rows)):
            return self._one_by_one(programs, rows, answers, budget)
        if not has_point(answers.outcomes).any():
            answers = self._one_by_one(programs, rows[:1], answers, budget)
        if not (known := has_point(answers.outcomes)).any():
            answers.outcomes[rows] = answers.outcomes[rows[0]]
            return answers
        return self._together(programs, rows, np.repeat(answers.x[known][:1], len(rows), axis=0), answers, budget)

    def _together(
        self, programs: Programs, rows: NDArray[np.intp], starts: IntegerArray, answers: Answers, budget: Budget
    ) -> Answers:
        if not len(rows):
            return answers
        template, chosen, count = self._template, programs.rows(rows), len(rows)
        values, shifts = template.values(chosen, starts)
        slopes = template.slopes(chosen, starts)
        outcomes, ends = core.solve(
            self._directions.directions,
            template.coordinates,
            values,
            slopes.packed(count),
            shifts.packed(count),
            budget,
        )
        answers.outcomes[rows] = outcomes
        found, n = has_point(outcomes), self._statement.n
        if not found.any():
            return answers
        last = np.asarray(ends, dtype=object if isinstance(ends, list) else None).reshape(values.shape)
        x = exact_array(last[found, :n], n)
        answers.objective[rows[found]] = self._audit.objectives(programs.rows(rows[found]), x)
        return _with_points(answers, rows[found], x, self._tolerance * bool((outcomes == OPTIMAL).any()))

    def _one_by_one(self, programs: Programs, rows: NDArray[np.intp], answers: Answers, budget: Budget) -> Answers:
        for row in rows.tolist():
            if budget.is_spent():
                break
            problem = problem_from(programs.statement(self._statement, row))
            limits: dict[str, Any] = {
                "time_limit": budget.remaining(),
                "threads": budget.threads,
                "feasibility_tolerance": 0,
            }
            result = solve(problem, test_set=self._test_set, **limits)
            if result.stopped == StopReason.INTERRUPTED:
                budget.interrupt()
            answers.outcomes[row] = STATUSES.index(result.status)
            if result.x is not None:
                answers.objective[row] = result.objective
                answers = _with_points(answers, [row], result.x[None], result.tolerance)
        return answers


def _with_points(answers: Answers, rows: Any, points: IntegerArray, tolerance: float) -> Answers:
    x = answers.x.astype(object) if points.dtype == object else answers.x
    x[rows] = points
    return answers._replace(x=x, tolerance=max(answers.tolerance, tolerance))
