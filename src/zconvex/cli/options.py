"""The flags that the solving commands share."""

import argparse


def add_solve_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds, reading included (default: no limit)")
    parser.add_argument("--threads", type=int, metavar="N", help="threads to use (default: one for each core)")
    parser.add_argument("--seed", type=int, default=0, metavar="K", help="seed of the random choices (default: 0)")
    parser.add_argument(
        "--iterations", type=int, metavar="N", help="moves of the search; with a seed, the run then repeats exactly"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    parser.add_argument("--quiet", "-q", action="store_true", help="show no progress while solving")
