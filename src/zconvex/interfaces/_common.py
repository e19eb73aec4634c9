"""What the modelling languages share: their floats and their options."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import zconvex
from zconvex.errors import InputError
from zconvex.outcome import Progress
from zconvex.problem.problem import problem_from
from zconvex.problem.rationals import Rational, rational, simplified
from zconvex.problem.statement import Constraint, Statement
from zconvex.solver.result import Result
from zconvex.solver.summary import progress_line, summary

OPTIONS = ("method", "time_limit", "threads", "seed", "iterations", "convexify", "test_set")

_LONGEST_TYPED_NUMERATOR, _LONGEST_TYPED_DENOMINATOR = 10**11, 10**6
_RELATIVE_ROOM, _MOST_ROOM = Fraction(1, 10**12), Fraction(1, 10**6)
_LARGEST_HEIGHT = 10**10
_ROUNDING = 4 * 2.0**-52
_SECONDS_BETWEEN_LINES = 0.5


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
    statement, chosen = _with_room_for_rounding(statement), dict(options)
    if isinstance(limit := chosen.get("time_limit"), int | float) and limit >= 0:
        chosen["time_limit"] = max(0.0, limit - spent)
    if start is not None and next(statement.violations(start), None) is None:
        chosen["start"] = start
    result = zconvex.solve(problem_from(statement), progress=report and _reporter(report), **chosen)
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


def is_rounded(number: Rational) -> bool:
    """Whether it has so many digits that it was computed in floats rather than typed."""
    return abs(number.numerator) > _LONGEST_TYPED_NUMERATOR and number.denominator > _LONGEST_TYPED_DENOMINATOR


def _with_room_for_rounding(statement: Statement) -> Statement:
    """Held exactly, an equation in rounded floats would cut off the very points that its author means."""
    equations: list[Constraint] = []
    inequalities: list[Constraint] = []
    for row, lower, upper, name in (*statement.equations, *statement.inequalities):
        numbers = [*row.values(), lower or 0, upper or 0]
        if any(map(is_rounded, numbers)):
            room = min(_RELATIVE_ROOM * max(max(numbers), -min(numbers)), _MOST_ROOM)
            lower, upper = (None if lower is None else lower - room), (None if upper is None else upper + room)
        (equations if lower == upper else inequalities).append(Constraint(row, lower, upper, name))
    return replace(statement, equations=equations, inequalities=inequalities)
