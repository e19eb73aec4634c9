"""`zconvex solve`: from a file to a result."""

import argparse
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import zconvex as zc
from zconvex.cli.options import add_solve_options
from zconvex.errors import InputError
from zconvex.methods.names import METHOD_NAMES
from zconvex.runtime.atomic import check_destination
from zconvex.runtime.budget import Budget, OutOfTime
from zconvex.runtime.outcome import Status, StopReason
from zconvex.runtime.text import error_at

if TYPE_CHECKING:
    from zconvex.problem.problem import Problem
    from zconvex.result.result import Result

_MOST_VALUES_SHOWN = 40
_GRACE_FOR_READING = 0.3
_LONGEST_ALARM = 10**8


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zconvex solve",
        description="Solve an integer or a convex mixed-integer program.",
        epilog="The exit status is 0 for every mathematical outcome, infeasible included, and 2 for bad input.",
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", help="an LP, MPS, QPLIB or NL file, which may be packed with gzip")
    parser.add_argument(
        "--method", choices=METHOD_NAMES, default="auto", metavar="M", help=f"{', '.join(METHOD_NAMES)} (default: auto)"
    )
    add_solve_options(parser)
    parser.add_argument(
        "--edges",
        choices=("maxcut", "qubo"),
        metavar="KIND",
        help="FILE is an edge list as in Biq Mac and the G-set, and stands for a maxcut or a qubo",
    )
    parser.add_argument("--test-set", metavar="FILE", help="use a test set that 'zconvex testset' stored")
    parser.add_argument(
        "--convexify", metavar="HOW", help="how test-set makes a 0-1 objective convex: shift, diagonal or dominant"
    )
    parser.add_argument(
        "--feasibility-tolerance",
        type=float,
        metavar="T",
        help="let each constraint be missed by T, for files with rounded numbers (default: constraints hold exactly)",
    )
    parser.add_argument("--start", metavar="FILE", help="start from the feasible point in a solution file")
    parser.add_argument(
        "--solution", metavar="FILE", help="write the point: as .json, as .csv, or else as lines of name and value"
    )
    parser.add_argument("--proof", metavar="FILE", help="write a proof that 'zconvex verify' can check")
    parser.add_argument("--path", action="store_true", help="show each step from the first feasible point on")
    return parser


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    budget = Budget(options.time_limit, options.threads, options.seed)
    if options.solution is not None:
        check_destination(options.solution, [options.file, options.test_set])
    if options.proof is not None:
        check_destination(options.proof, [options.file, options.test_set, options.start])
        if options.solution is not None and os.path.realpath(options.solution) == os.path.realpath(options.proof):
            raise error_at(options.proof, None, "the solution and the proof need a file each")

    from zconvex.cli.display import live_progress

    with live_progress(not options.quiet) as progress:
        result = replace(_solve(options, budget, progress), seconds=budget.elapsed())
    try:
        _show(result, options)
    finally:
        if options.solution is not None and result.x is not None:
            result.save(options.solution)
    if options.solution is not None and result.x is None:
        print(f"zconvex solve: {options.solution} is not written, as there is no point", file=sys.stderr)
    return 0


def _solve(options: argparse.Namespace, budget: Budget, progress: Any) -> "Result":
    from zconvex.formats.reading import read
    from zconvex.problem.tolerance import checked_tolerance

    tolerance = checked_tolerance(options.feasibility_tolerance)
    try:
        with _cut_off_after(budget.remaining() + _GRACE_FOR_READING):
            problem = read(options.file, edges=options.edges)
    except OutOfTime:
        return zc.Result(
            status=Status.UNKNOWN,
            x=None,
            objective=None,
            bound=None,
            proof=None,
            method=options.method,
            seconds=budget.elapsed(),
            stopped=StopReason.TIME_LIMIT,
            explanation="the time ran out while the file was read",
        )
    start = None if options.start is None else _feasible_start(options.start, problem, tolerance)
    test_set = None if options.test_set is None else zc.TestSet.load(options.test_set)
    try:
        return zc.solve(
            problem,
            method=options.method,
            test_set=test_set,
            start=start,
            time_limit=None if options.time_limit is None else budget.remaining(),
            threads=options.threads,
            seed=options.seed,
            iterations=options.iterations,
            convexify=options.convexify,
            progress=progress,
            feasibility_tolerance=options.feasibility_tolerance,
            proof_file=options.proof,
        )
    except InputError as error:
        raise error_at(options.file, None, str(error)) from None


@contextmanager
def _cut_off_after(seconds: float) -> Iterator[None]:
    """Raises `OutOfTime` within the block, where the system has alarms."""
    is_main = threading.current_thread() is threading.main_thread()
    if seconds > _LONGEST_ALARM or not is_main or not hasattr(signal, "setitimer"):
        yield
        return

    def ring(*_: object) -> None:
        raise OutOfTime

    previous = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def _feasible_start(path: str, problem: "Problem", tolerance: Any) -> list[Any]:
    from zconvex.exact.vectors import Rationals
    from zconvex.problem.statement import Statement
    from zconvex.problem.tolerance import with_tolerance
    from zconvex.result.solution_file import read_solution

    stated = problem._statement
    point = read_solution(path, stated)
    if isinstance(stated, Statement):
        violations = with_tolerance(stated, tolerance).violations(point)
    else:
        violations = stated.widened(tolerance).violations(Rationals.of(point))
    for violation in violations:
        raise error_at(path, None, f"the start is not feasible: {violation}")
    return point


def _show(result: "Result", options: argparse.Namespace) -> None:
    from zconvex.cli.display import print_json, print_text
    from zconvex.result.solution_file import json_point
    from zconvex.result.text import as_text

    if options.json:
        path = {"path": None if result.path is None else result.path.tolist()} if options.path else {}
        print_json(result, tolerance=result.tolerance, explanation=result.explanation, **json_point(result), **path)
    else:
        print_text(as_text(result._lines(_MOST_VALUES_SHOWN) + (_steps(result) if options.path else [])))


def _steps(result: "Result") -> list[tuple[str, str]]:
    from zconvex.exact.decimals import number_text
    from zconvex.problem.statement import Statement

    if result.path is None or not isinstance(result._statement, Statement) or not len(result.path):
        return [("path", "none: only --method test-set keeps one")]
    points = result.path.tolist()
    value = result._statement.value
    start = ", ".join(f"{name} = {entry}" for name, entry in result._named(points[0]) if entry) or "0"
    lines = [("start", f"{number_text(value(points[0]))} at {start}")]
    for number, (old, new) in enumerate(pairwise(points), 1):
        step = result._named([after - before for before, after in zip(old, new, strict=True)])
        changes = ", ".join(f"{name} {change:+}" for name, change in step if change)
        lines.append((f"step {number}", f"{number_text(value(new))} by {changes}"))
    return lines
