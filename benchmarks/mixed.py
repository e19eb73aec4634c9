"""Convex programs with continuous variables: zconvex and SCIP, each on one thread and to a gap of 10^-6.

python benchmarks/mixed.py minlplib DATA/mixed [--seconds 20] [--alone] [--only NAME ...]
python benchmarks/mixed.py portfolio [--seconds 60] [--seeds 3] [--alone]

A time runs from the NL file, or from the problem in CVXPY, to the answer. A run without a proof counts as the limit.
Set OPENBLAS_NUM_THREADS=1.
"""

import argparse
import csv
import gzip
import re
import statistics
import tempfile
import time
import warnings
from itertools import groupby
from pathlib import Path

import numpy as np

import zconvex as zc

GAP = 1e-6
# The published values have ten digits, and come from points that may miss constraints by 10^-6.
AGREEMENT = 2e-6


def run_zconvex(path, seconds, known):
    """The seconds to a proof, or None."""
    began = time.perf_counter()
    problem = zc.read(path)
    result = zc.solve(problem, time_limit=max(0, seconds - (time.perf_counter() - began)), threads=1)
    elapsed, best = time.perf_counter() - began, float(known["best_known"])
    room = AGREEMENT * abs(best)
    is_too_good = known["is_optimal"] == "yes" and result.objective is not None and result.objective < best - room
    if is_too_good or (result.bound is not None and result.bound > best + room) or result.status == "infeasible":
        raise SystemExit(f"{known['name']}: {result.bound} and {result.objective} contradict the published {best}")
    return elapsed if result.status == "optimal" else None


def run_scip(path, seconds, _):
    from pyscipopt import Model

    model = Model()
    model.hideOutput()
    model.setParams({"limits/time": seconds, "limits/gap": GAP})
    began = time.perf_counter()
    model.readProblem(str(path))
    model.optimize()
    return time.perf_counter() - began if model.getStatus() in ("optimal", "gaplimit") else None


def cell(times):
    return ", ".join("none" if seconds is None else f"{seconds:.2g}" for seconds in times)


def summarise(ours, theirs, seconds):
    for name, times in (("zconvex", ours), ("SCIP", theirs)):
        if times:
            mean = statistics.geometric_mean(seconds if x is None else x for x in times)
            print(f"{name}: {sum(x is not None for x in times)} of {len(times)} proved, geometric mean {mean:.3g} s")


def minlplib(options):
    with open(options.folder / "optima.csv", newline="") as table:
        instances = [known for known in csv.DictReader(table) if known["name"].startswith(tuple(options.only))]
    ours, theirs = [], []
    with tempfile.TemporaryDirectory() as folder:
        for index, known in enumerate(instances):
            path = Path(folder) / f"{known['name']}.nl"
            path.write_bytes(gzip.decompress((options.folder / f"{path.name}.gz").read_bytes()))
            for run, times in [(run_zconvex, ours), (run_scip, theirs)][: 1 if options.alone else 2]:
                if index == 0:
                    run(path, options.seconds, known)  # For the imports.
                times.append(run(path, options.seconds, known))
    print("| programs | zconvex, s | SCIP, s |\n|---|---|---|")
    for _, group in groupby(range(len(instances)), lambda k: re.match("[a-z]+", instances[k]["name"])[0]):
        members = list(group)
        names = ", ".join(instances[k]["name"] for k in members)
        print(f"| {names} | {cell(ours[k] for k in members)} | {cell(theirs[k] for k in members if theirs)} |")
    summarise(ours, theirs, options.seconds)


def portfolio(seed, assets=100, most=10):
    """The least variance at a given return, under a model of five factors."""
    import cvxpy as cp

    rng = np.random.default_rng(seed)
    loadings = rng.normal(0, 0.1, (assets, 5)) + np.array([0.1, 0, 0, 0, 0])
    covariance = loadings @ loadings.T + np.diag(rng.uniform(0.01, 0.06, assets))
    returns = rng.uniform(0.02, 0.12, assets)
    weights, is_held = cp.Variable(assets, nonneg=True), cp.Variable(assets, boolean=True)
    rules = [cp.sum(weights) == 1, returns @ weights >= 0.08, weights <= is_held, cp.sum(is_held) <= most]
    return cp.Problem(cp.Minimize(cp.quad_form(weights, covariance)), rules)


def portfolios(options):
    from zconvex.interfaces.cvxpy import ZConvex

    def timed(problem, **chosen):
        began = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            problem.solve(**chosen)
        return time.perf_counter() - began if problem.status == "optimal" else None

    timed(portfolio(0, 12, 3), solver=ZConvex())  # For the imports.
    ours, theirs = [], []
    for seed in range(options.seeds):
        ours.append(timed(problem := portfolio(seed), solver=ZConvex(), time_limit=options.seconds, threads=1))
        line = f"seed {seed}: zconvex {cell(ours[-1:])} with {problem.value:.8g}"
        if not options.alone:
            limits = {"limits/time": options.seconds, "limits/gap": GAP}
            theirs.append(timed(problem := portfolio(seed), solver="SCIP", scip_params=limits))
            line += f", SCIP {cell(theirs[-1:])} with {problem.value:.8g}"
        print(line, flush=True)
    summarise(ours, theirs, options.seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    of_files, of_seeds = commands.add_parser("minlplib"), commands.add_parser("portfolio")
    of_files.add_argument("folder", type=Path, help="the instances, with optima.csv")
    of_files.add_argument("--only", nargs="+", default=[""], metavar="NAME", help="those whose names begin so")
    of_seeds.add_argument("--seeds", type=int, default=3)
    for command, run, seconds in ((of_files, minlplib, 20), (of_seeds, portfolios, 60)):
        command.add_argument("--seconds", type=float, default=seconds, help="the time limit of each run")
        command.add_argument("--alone", action="store_true", help="leave SCIP out")
        command.set_defaults(run=run)
    options = parser.parse_args()
    options.run(options)


if __name__ == "__main__":
    main()
