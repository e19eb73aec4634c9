"""What the modelling languages share: their floats and their options."""

import logging
import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import zconvex
from zconvex.errors import InputError
from zconvex.outcome import Progress, Status
from zconvex.problem.problem import problem_from
from zconvex.problem.rationals import Rational, rational, simplified
from zconvex.problem.statement import Statement
from zconvex.solver.result import Result
from zconvex.solver.summary import progress_line, summary

OPTIONS = ("method", "time_limit", "threads", "seed", "iterations", "convexify", "test_set")

_LONGEST_TYPED_DENOMINATOR = 10**12
_LARGEST_HEIGHT = 10**10
_ROUNDING = 4 * 2.0**-52
_SECONDS_BETWEEN_LINES = 0.5

_log = logging.getLogger(__name__)


def intended(value: Any, name: str) -> Rational:
    """The number that a float stands for, as these packages turn x / 3 into 0.3333333333333333 * x.

    That is p / q with |pq| <= 10^10 if there is one within four roundings, and otherwise the shortest decimal.
    """
    exact = rational(value, name)
    if (
        exact.denominator == 1
        or abs(exact.numerator) * exact.denominator <= _LARGEST_HEIGHT
        or not isinstance(value, float)
    ):
        return exact
    size = rest = abs(value)
    top, bottom, earlier_top, earlier_bottom = 1, 0, 0, 1
    while top * bottom <= _LARGEST_HEIGHT and rest < _LARGEST_HEIGHT:  # The convergents of its continued fraction.
        whole = int(rest)
        top, bottom, earlier_top, earlier_bottom = (
            whole * top + earlier_top,
            whole * bottom + earlier_bottom,
            top,
            bottom,
        )
        if abs(top / bottom - size) <= _ROUNDING * size and top * bottom <= _LARGEST_HEIGHT:
            return simplified(Fraction(top if value > 0 else -top, bottom))
        rest = 1 / (rest - whole) if rest > whole else math.inf
    return exact


def intended_limit(value: Any, side: int, name: str) -> Rational | None:
    return None if value is None or value == side * math.inf else intended(value, name)


def solve_statement(
    statement: Statement,
    options: Mapping[str, Any],
    spent: float,
    report: Callable[[str], object] | None,
    start: list[int] | None = None,
) -> Result:
    """`spent` seconds count against the time limit. A start that is not feasible is passed over."""
    for unknown in options.keys() - OPTIONS:
        raise InputError(f"zconvex has no option {unknown!r}; its options are {', '.join(OPTIONS)}")
    chosen = dict(options)
    if isinstance(limit := chosen.get("time_limit"), int | float) and limit >= 0:
        chosen["time_limit"] = max(0.0, limit - spent)
    if start is not None and next(statement.violations(start), None) is None:
        chosen["start"] = start
    result = zconvex.solve(problem_from(statement), progress=report and _reporter(report), **chosen)
    if report:
        report(summary(result))
    if result.status == Status.INFEASIBLE:
        _warn_of_rounded_equations(statement)
    return result


def _reporter(report: Callable[[str], object]) -> Callable[[Progress], None]:
    last = -math.inf

    def show(progress: Progress) -> None:
        nonlocal last
        if progress.seconds >= last + _SECONDS_BETWEEN_LINES:
            last = progress.seconds
            report(progress_line(progress))

    return show


def _warn_of_rounded_equations(statement: Statement) -> None:
    for row, value, _, name in statement.equations:
        if any(number.denominator > _LONGEST_TYPED_DENOMINATOR for number in (value or 0, *row.values())):
            _log.warning("%s has rounded floats, and zconvex holds equations exactly: give it a tolerance", name)
            return
