"""zconvex as a solver for Pyomo. Importing this module makes `SolverFactory("zconvex")` solve within the process."""

import logging
import math
import shlex
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Self

import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.core.base.block import BlockData
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from zconvex._version import __version__
from zconvex.errors import InputError
from zconvex.exact.rationals import Rational, to_float
from zconvex.interfaces._common import parsed_options, solve_statement, tolerance_in
from zconvex.interfaces._pyomo_model import Translation
from zconvex.problem.draft import Draft
from zconvex.result.result import Result
from zconvex.runtime.atomic import atomic_write
from zconvex.runtime.outcome import Status, StopReason

__all__ = ["ZConvex"]

_PROVED = {
    Status.OPTIMAL: (SolverStatus.ok, TerminationCondition.optimal),
    Status.INFEASIBLE: (SolverStatus.warning, TerminationCondition.infeasible),
    Status.UNBOUNDED: (SolverStatus.warning, TerminationCondition.unbounded),
}
_STOPPED = {
    StopReason.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    StopReason.ITERATION_LIMIT: TerminationCondition.maxIterations,
    StopReason.MEMORY_LIMIT: TerminationCondition.resourceInterrupt,
    StopReason.SIZE_LIMIT: TerminationCondition.resourceInterrupt,
    StopReason.INTERRUPTED: TerminationCondition.userInterrupt,
}
_OPTIONS_FOR_FILES = {"symbolic_solver_labels", "keepfiles", "report_timing", "suffixes", "io_options", "solver_io"}


@pyo.SolverFactory.register("zconvex", doc="Convex integer programs by test sets")
class ZConvex:
    """Takes the models that `zconvex.Model` takes. `options` are `zconvex.solve`'s."""

    name = "zconvex"

    def __init__(self, options: Any = None, **others: Any) -> None:
        self.options = Bunch(**{**dict(options or {}), **_without_file_options(others)})

    def available(self, exception_flag: bool = True) -> bool:
        return True

    @classmethod
    def api_version(cls) -> Any:
        """Which of Pyomo's solver interfaces this is. Only versions of Pyomo that have the enum ask."""
        from pyomo.common.enums import SolverAPIVersion

        return SolverAPIVersion.V1

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".")[:3])

    def set_options(self, options: Any) -> None:
        """Takes a mapping, or a string such as "time_limit=10 threads=1"."""
        given = _options_from(options) if isinstance(options, str) else options
        self.options.update({key: value for key, value in given.items() if value is not None})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Nothing is held between solves."""

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        warmstart: bool = False,
        options: Any = None,
        options_string: str = "",
        logfile: str | None = None,
        **others: Any,
    ) -> Any:
        began = time.monotonic()
        chosen = {
            **self.options,
            **dict(options or {}),
            **_options_from(options_string),
            **_without_file_options(others),
        }
        if timelimit is not None:
            chosen["time_limit"] = timelimit
        translation = Translation(model, tolerance_in(chosen))
        start = translation.current_point() if warmstart else None
        with _log_to(tee, logfile) as report:
            result = solve_statement(translation.statement, chosen, time.monotonic() - began, report, start)
        results = _results(result, translation.draft, translation.constraint_count)
        if result.x is not None and result.status != Status.UNBOUNDED:
            pairs = [(variable, _plain(value)) for variable, value in translation.values(result)]
            if load_solutions:
                _load(pairs)
            else:
                _store(pairs, results, result.status)
                if isinstance(model, BlockData) and not hasattr(model, "solutions"):  # As Pyomo's writers see to.
                    model.solutions = ModelSolutions(model)
        return results


def _options_from(text: str) -> dict[str, Any]:
    try:
        words = shlex.split(text)
    except ValueError:
        raise InputError(f"a quotation is not closed in the options {text!r}") from None
    # Pyomo also takes the whole string in quotes.
    return parsed_options(" ".join(words))


def _without_file_options(options: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if key not in _OPTIONS_FOR_FILES}


@contextmanager
def _log_to(tee: bool, logfile: str | None) -> Iterator[Callable[[str], None] | None]:
    """Gives what writes a line of the log, or None if no log is wanted."""
    with nullcontext() if logfile is None else atomic_write(logfile) as file:

        def write(text: str) -> None:
            if tee:
                logging.StreamHandler(sys.stdout).handle(logging.makeLogRecord({"msg": text}))
            if file is not None:
                file.write(f"{text}\n".encode())

        yield write if tee or file is not None else None


def _plain(value: Rational) -> int | float:
    return value if isinstance(value, int) else to_float(value)


def _results(result: Result, draft: Draft, constraints: int) -> Any:
    results = SolverResults()
    solver, problem = results.solver, results.problem
    solver.name, solver.message, solver.wallclock_time = "zconvex", result.explanation, result.seconds
    if result.status in _PROVED:
        solver.status, solver.termination_condition = _PROVED[result.status]
    else:
        otherwise = TerminationCondition.unknown if result.x is None else TerminationCondition.feasible
        solver.termination_condition = _STOPPED.get(result.stopped, otherwise)
        solver.status = (
            SolverStatus.ok if solver.termination_condition == TerminationCondition.feasible else SolverStatus.aborted
        )
    worst = -math.inf if draft.maximize else math.inf
    objective = worst if result.objective is None else to_float(result.objective)
    bound = -worst if result.bound is None else to_float(result.bound)
    problem.lower_bound, problem.upper_bound = (objective, bound) if draft.maximize else (bound, objective)
    problem.sense = pyo.maximize if draft.maximize else pyo.minimize
    problem.number_of_variables, problem.number_of_constraints = len(draft.names), constraints
    return results


def _load(pairs: list[tuple[Any, int | float]]) -> None:
    StaleFlagManager.mark_all_as_stale()
    for variable, value in pairs:
        variable.set_value(value, skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)


def _store(pairs: list[tuple[Any, int | float]], results: Any, status: Status) -> None:
    """For `model.solutions.load_from(results)`, or the kernel's `model.load_solution(results.solution(0))`."""
    solution = results.solution.add()
    solution.status = SolutionStatus.optimal if status == Status.OPTIMAL else SolutionStatus.feasible
    results._smap = solution.symbol_map = SymbolMap()
    for index, (variable, value) in enumerate(pairs):
        results._smap.addSymbol(variable, f"v{index}")
        solution.variable[f"v{index}"] = {"Value": value}
