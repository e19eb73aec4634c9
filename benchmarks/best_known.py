"""What qaplib.py and qplib.py share: runs against best known values, kept in a results file so that they can resume."""

import argparse
import csv
import os
import time
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple


class Row(NamedTuple):
    name: str
    solver: str
    limit: float
    objective: float | None
    bound: float | None
    status: str
    seconds: float


def parser_for(description, solvers):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="the instances, with best_known.csv")
    parser.add_argument("results", type=Path, help="a CSV file; runs that it already holds are not repeated")
    parser.add_argument("--solver", choices=solvers, help="without one, only the summary is printed")
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of each run")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="these instances only")
    parser.add_argument("--pause-after", type=float, default=float("inf"), metavar="S", help="then begin no more runs")
    return parser


def instances(folder):
    with open(folder / "best_known.csv", newline="") as table:
        return {row["name"]: row for row in csv.DictReader(table)}


def stop_at(is_best_known):
    """A progress callback that ends a run at the best known value, to save time. The solver never sees that value."""

    def progress(entry):
        if entry.objective is not None and is_best_known(entry.objective):
            raise KeyboardInterrupt

    return progress


def read_rows(path):
    if not path.exists():
        return []
    with open(path, newline="") as table:
        return [
            Row(name, solver, float(limit), _number(objective), _number(bound), status, float(seconds))
            for name, solver, limit, objective, bound, status, seconds in csv.reader(table)
        ]


def run_missing(options, run, at_a_time):
    """Calls run(folder, row of best_known.csv, seconds), which returns rows, in other processes."""
    done = {row.name for row in read_rows(options.results) if row[1:3] == (options.solver, options.seconds)}
    todo = [
        row for name, row in instances(options.folder).items() if name in (options.only or [name]) and name not in done
    ]
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    pause = time.monotonic() + options.pause_after
    running = set()
    with ProcessPoolExecutor(at_a_time, get_context("spawn")) as pool, open(options.results, "a", newline="") as file:
        while True:
            while todo and len(running) < at_a_time and time.monotonic() < pause:
                running.add(pool.submit(run, options.folder, todo.pop(0), options.seconds))
            if not running:
                break
            finished, running = wait(running, return_when=FIRST_COMPLETED)
            for future in finished:
                csv.writer(file).writerows(future.result())
                file.flush()
    if todo:
        print(f"paused with {len(todo)} runs to go")


def grouped(path):
    groups = {}
    for row in read_rows(path):
        groups.setdefault((row.solver, row.limit), {})[row.name] = row
    return {key: list(rows.values()) for key, rows in sorted(groups.items())}


def _number(text):
    return float(text) if text else None
