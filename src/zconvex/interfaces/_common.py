"""What the modelling languages share: their options, and the call of the solver."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from zconvex.errors import InputError
from zconvex.exact.rationals import Rational
from zconvex.problem.problem import AnyStatement, problem_from
from zconvex.problem.statement import Statement
from zconvex.problem.tolerance import checked_tolerance, warn_of_near_misses
from zconvex.result.result import Result
from zconvex.result.text import progress_line, summary
from zconvex.runtime.outcome import Progress, Status
from zconvex.solver.solve import solve

OPTIONS = {
    "method": "auto, or the name of a method",
    "time_limit": "in seconds",
    "threads": "by default, one for each core",
    "seed": "for the random choices",
    "iterations": "the amount of work for the search",
    "convexify": "how test-set makes a 0-1 objective convex",
    "test_set": "a TestSet to solve with, in Python only",
    "feasibility_tolerance": "by how much each constraint may be missed",
}

_SECONDS_BETWEEN_LINES = 0.5
_SETTING = re.compile(r"""\s*+([^\s=]++)\s*+=?+\s*+["']?+([^\s="']++)["']?+(?!\S|\s*=)""")


def parsed_options(text: str) -> dict[str, int | float | str]:
    """As in AMPL, `key=value`, `key = value` and `key value` are the same."""
    options, place = {}, 0
    while text[place:].strip():
        if (setting := _SETTING.match(text, place)) is None:
            raise InputError(f"an option is written as key=value, not as {text[place:].split()[0]!r}")
        options[setting[1]], place = _value(setting[2]), setting.end()
    return options


def _value(word: str) -> int | float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return word


def tolerance_in(options: Mapping[str, Any]) -> Rational | None:
    return checked_tolerance(options.get("feasibility_tolerance"))


def solve_statement(
    statement: AnyStatement,
    options: Mapping[str, Any],
    spent: float,
    report: Callable[[str], object] | None,
    start: list[Any] | None = None,
) -> Result:
    """An integer statement has its room for rounding already, and `spent` seconds count against the time limit.

    A start that is not feasible is passed over.
    """
    for unknown in options.keys() - OPTIONS:
        raise InputError(f"zconvex has no option {unknown!r}; its options are {', '.join(OPTIONS)}")
    problem, is_integer = problem_from(statement), isinstance(statement, Statement)
    chosen = {key: value for key, value in options.items() if value is not None}
    if is_integer:
        chosen["feasibility_tolerance"] = 0
    if isinstance(limit := chosen.get("time_limit"), int | float) and limit >= 0:
        chosen["time_limit"] = max(0.0, limit - spent)
    if start is not None and problem.is_feasible(start):
        chosen["start"] = start
    result = solve(problem, progress=report and _reporter(report), **chosen)
    is_proved = result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    if isinstance(statement, Statement) and is_proved and tolerance_in(options) is None:
        warn_of_near_misses(statement, is_infeasible=False, typed_only=True)  # The other rows have room.
    if report:
        report(summary(result))
    return result


def _reporter(report: Callable[[str], object]) -> Callable[[Progress], None]:
    last = -math.inf

    def show(progress: Progress) -> None:
        nonlocal last
        if progress.seconds >= last + _SECONDS_BETWEEN_LINES:
            last = progress.seconds
            report(progress_line(progress))

    return show
