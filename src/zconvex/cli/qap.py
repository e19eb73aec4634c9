"""`zconvex qap`: solve a QAPLIB instance, or evaluate a solution of it."""

import argparse
import json
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import zconvex as zc
from zconvex.cli.options import add_solve_options
from zconvex.errors import InputError
from zconvex.runtime.atomic import check_destination
from zconvex.runtime.budget import Budget
from zconvex.runtime.text import error_at

if TYPE_CHECKING:
    from zconvex.formats.qaplib import Matrices


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zconvex qap",
        description="Place facilities at locations so that the sum of flow times distance is small.",
        epilog="Facilities and locations count from 0, except in .sln files. The exit status is 2 for bad input.",
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", help="a QAPLIB .dat file, which may be packed with gzip")
    parser.add_argument(
        "--method", choices=("auto", "test-set"), default="auto", help="test-set is exact, and for tiny problems only"
    )
    add_solve_options(parser)
    parser.add_argument("--convexify", metavar="HOW", help="how test-set makes the objective convex")
    parser.add_argument("--maximize", action="store_true", help="look for the greatest cost instead")
    parser.add_argument(
        "--fix", type=_placement, action="append", metavar="I=K", help="keep facility I at location K (may be repeated)"
    )
    parser.add_argument("--start", metavar="SLN", help="start from the permutation in a .sln file")
    parser.add_argument("--solution", metavar="SLN", help="write the best permutation as a .sln file")
    parser.add_argument("--evaluate", metavar="SLN", help="do not solve: show the true cost of a .sln file")
    return parser


def _placement(text: str) -> tuple[int, int]:
    if not (numbers := re.fullmatch(r"([0-9]{1,9})=([0-9]{1,9})", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a facility and a location, as in 0=3")
    return int(numbers[1]), int(numbers[2])


def main(arguments: Sequence[str]) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.evaluate is not None and (options.fix or options.start or options.solution):
        parser.error("--evaluate does not solve, so it takes no --fix, --start or --solution")
    budget = Budget(options.time_limit, options.threads, options.seed)
    if options.solution is not None:
        check_destination(options.solution, [options.file])
    matrices = zc.qaplib.read(options.file)
    if options.evaluate is None:
        _solve(matrices, options, budget)
    else:
        _evaluate(matrices, options)
    return 0


def _solve(matrices: "Matrices", options: argparse.Namespace, budget: Budget) -> None:
    from zconvex.cli.display import live_progress, print_json

    start = None if options.start is None else zc.qaplib.read_solution(options.start, *matrices).permutation
    with live_progress(not options.quiet) as progress:
        try:
            result = zc.qap(
                *matrices,
                time_limit=None if options.time_limit is None else budget.remaining(),
                threads=options.threads,
                seed=options.seed,
                method=options.method,
                convexify=options.convexify,
                maximize=options.maximize,
                fixed=options.fix,
                start=start,
                iterations=options.iterations,
                progress=progress,
            )
        except InputError as error:
            raise error_at(options.file, None, str(error)) from None
    result = replace(result, seconds=budget.elapsed())
    try:
        if options.json:
            print_json(result, permutation=result.permutation.tolist())
        else:
            print(result)
    finally:
        if options.solution is not None and result.objective is not None:
            zc.qaplib.write_solution(options.solution, result.permutation, result.objective)


def _evaluate(matrices: "Matrices", options: argparse.Namespace) -> None:
    from zconvex.exact.decimals import number_text
    from zconvex.result.solution_file import json_number
    from zconvex.result.text import as_text

    permutation, stated = zc.qaplib.read_solution(options.evaluate, *matrices)
    cost = zc.qaplib.evaluate(permutation, *matrices)
    locations = permutation.tolist()
    inverted = locations != zc.qaplib.read_solution(options.evaluate).permutation.tolist()
    if options.json:
        costs = {"objective": json_number(cost), "stated": json_number(stated)}
        print(json.dumps({**costs, "inverted": inverted, "permutation": locations}))
        return
    lines = [
        ("objective", number_text(cost)),
        ("stated", f"{number_text(stated)}, which {'agrees' if stated == cost else 'differs'}"),
        ("permutation", " ".join(map(str, locations)) + (" (the file holds its inverse)" if inverted else "")),
    ]
    print(as_text(lines))
