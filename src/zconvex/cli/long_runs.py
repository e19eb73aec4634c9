"""What the commands that compute for long and then write a file have in common."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from zconvex.runtime.text import error_at

LIMIT_STATUS = 3
"""The exit status when a limit is met before there is a result."""


def add_limit_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds (default: no limit)")
    parser.add_argument("--threads", type=int, metavar="N", help="threads to use (default: one for each core)")
    parser.add_argument("--quiet", "-q", action="store_true", help="show no progress and no summary")


def check_destination(destination: str, inputs: Iterable[str | None]) -> None:
    """Before the work, whose time would otherwise be lost."""
    path = Path(destination)
    try:
        if path.is_dir() or not path.parent.is_dir():
            cause = "it is a folder" if path.is_dir() else "its folder does not exist"
            raise error_at(path, None, f"cannot be written: {cause}")
        if path.is_file() and any(Path(name).exists() and path.samefile(name) for name in filter(None, inputs)):
            raise error_at(path, None, "the output would overwrite an input")
    except OSError as error:
        raise error_at(path, None, f"cannot be written: {error.strerror}") from None
