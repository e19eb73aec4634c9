"""`zconvex verify`: checks a claimed optimum against a problem, with a stored test set or a proof file."""

import argparse
import json
from collections.abc import Sequence
from typing import Any

import zconvex as zc
from zconvex.errors import InputError
from zconvex.runtime.text import error_at


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zconvex verify",
        description="Check that a point is optimal, in exact arithmetic and without the solver's C++ core.",
        epilog="The exit status is 0 if the claim is confirmed, 1 if it is not, and 2 for bad input.",
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", help="an LP, MPS or QPLIB file")
    parser.add_argument(
        "solution",
        metavar="SOLUTION",
        help="the point, as 'zconvex solve --solution' writes it; with --proof, 'none' for infeasible",
    )
    evidence = parser.add_mutually_exclusive_group(required=True)
    evidence.add_argument("--test-set", metavar="FILE", help="as 'zconvex testset' stores it")
    evidence.add_argument("--proof", metavar="FILE", help="as 'zconvex solve --proof' writes it")
    parser.add_argument("--completeness", action="store_true", help="check too that no test vector is missing")
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds (default: no limit)")
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    return parser


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)

    from zconvex.cli.display import print_text
    from zconvex.exact.decimals import number_text
    from zconvex.problem.problem import statement_of
    from zconvex.result.solution_file import read_solution

    problem, test_set = zc.read(options.file), None if options.test_set is None else zc.TestSet.load(options.test_set)
    is_infeasible = test_set is None and options.solution == "none"
    statement = statement_of(problem, f"{options.file}: verify")
    point = None if is_infeasible else read_solution(options.solution, statement)
    try:
        found = zc.verify(
            problem,
            point,
            test_set,
            completeness=options.completeness,
            time_limit=options.time_limit,
            proof_file=options.proof,
        )
    except InputError as error:
        raise error if test_set is None else error_at(options.file, None, str(error)) from None
    vectors = {"step": _by_name(problem.names, found.step), "missing": _by_name(problem.names, found.missing)}
    if options.json:
        print(json.dumps({"confirmed": found.confirmed, "reason": found.reason, **vectors}))
        return 0 if found else 1
    print_text(f"{'confirmed' if found else 'not confirmed'}: {found.reason}")
    for label, changes in vectors.items():
        if changes:
            print_text(f"{label}: {', '.join(f'{name} {change:+}' for name, change in changes.items())}")
    if point is not None and found.step is not None:
        better = [entry + change for entry, change in zip(point, found.step.tolist(), strict=True)]
        print(f"objective: from {number_text(problem.objective(point))} to {number_text(problem.objective(better))}")
    return 0 if found else 1


def _by_name(names: list[str], vector: Any) -> dict[str, int] | None:
    return None if vector is None else {name: x for name, x in zip(names, vector.tolist(), strict=True) if x}
