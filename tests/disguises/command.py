"""Solves disguised programs whose answers are known, and reports each fault with the line that replays it."""

import argparse
import itertools
import os
import time
from contextlib import closing, suppress

from .tally import Tally
from .trial import TIME_LIMIT, case_of, methods, way_of
from .ways import WAYS
from .workers import outcomes

_CASES_PER_SEED = 10**7


def _parser():
    parser = argparse.ArgumentParser(prog="scripts/disguises", description=__doc__)
    length = parser.add_mutually_exclusive_group(required=True)
    length.add_argument("--solves", type=int, help="stop after so many solves")
    length.add_argument("--seconds", type=float, help="stop after so long")
    length.add_argument("--case", type=int, help="show and solve this one case")
    parser.add_argument("--seed", type=int, default=0, help="runs with different seeds share no case")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="processes; by default, one for each core")
    parser.add_argument("--method", choices=methods(), help="only this method")
    parser.add_argument("--way", choices=list(WAYS), help="only this way in")
    parser.add_argument("--time-limit", type=float, default=TIME_LIMIT, help="seconds for each solve")
    return parser


def _replay(options):
    case = case_of(options.case)
    print(f"The small program:\n{case.small}\n\nDisguised ({', '.join(case.story)}):\n{case.program}\n")
    known = f" at {case.point}, with cost {case.optimum}" if case.status == "optimal" else ""
    print(f"It is {case.status}{known}. The way in is {way_of(options.case).name}.\n", flush=True)
    found = {}
    # Twice, since a first solve may spend its time on loading libraries.
    for outcome in outcomes([options.case] * 2, 1, options.time_limit, options.method):
        if outcome.method not in found or found[outcome.method].verdict != "fault":
            found[outcome.method] = outcome
    for outcome in found.values():
        print(f"{outcome.method}: {outcome.kind or outcome.verdict}: {outcome.detail}")
    return any(outcome.verdict == "fault" for outcome in found.values())


def _run(options):
    tally, began = Tally(), time.monotonic()
    seeds = (
        seed for seed in itertools.count(options.seed * _CASES_PER_SEED) if options.way in (None, way_of(seed).name)
    )
    with suppress(KeyboardInterrupt), closing(outcomes(seeds, options.jobs, options.time_limit, options.method)) as run:
        for outcome in run:
            tally.add(outcome)
            if outcome.verdict == "fault":
                print(outcome, f" # {', '.join(case_of(outcome.seed).story)}", flush=True)
            if (
                time.monotonic() - began >= options.seconds
                if options.solves is None
                else tally.solves >= options.solves
            ):
                break
    print(f"{tally}\n{time.monotonic() - began:.0f} s")
    return bool(tally.faults)


def main(arguments=None):
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    if options.way and not WAYS[options.way].has_methods and options.method not in (None, "test-set"):
        parser.error(f"the way {options.way} has only the method test-set")
    return int(_run(options) if options.case is None else _replay(options))
