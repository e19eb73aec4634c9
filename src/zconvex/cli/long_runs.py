"""What the commands that compute for long and then write a file have in common."""

import argparse

LIMIT_STATUS = 3
"""The exit status when a limit is met before there is a result."""


def add_limit_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds (default: no limit)")
    parser.add_argument("--threads", type=int, metavar="N", help="threads to use (default: one for each core)")
    parser.add_argument("--quiet", "-q", action="store_true", help="show no progress and no summary")
