"""The flags that the solving commands share."""

import argparse
from pathlib import Path

from zconvex.formats.text import error_at


def add_solve_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds, reading included (default: no limit)")
    parser.add_argument("--threads", type=int, metavar="N", help="threads to use (default: one for each core)")
    parser.add_argument("--seed", type=int, default=0, metavar="K", help="seed of the random choices (default: 0)")
    parser.add_argument(
        "--iterations", type=int, metavar="N", help="moves of the search; with a seed, the run then repeats exactly"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    parser.add_argument("--quiet", "-q", action="store_true", help="show no progress while solving")


def check_destination(solution: Path, source: Path) -> None:
    """Before the solve, whose time would otherwise be lost."""
    try:
        if solution.is_dir() or not solution.parent.is_dir():
            cause = "it is a folder" if solution.is_dir() else "its folder does not exist"
            raise error_at(solution, None, f"cannot be written: {cause}")
        if solution.is_file() and source.exists() and solution.samefile(source):
            raise error_at(solution, None, "the solution would overwrite the problem")
    except OSError as error:
        raise error_at(solution, None, f"cannot be written: {error.strerror}") from None
