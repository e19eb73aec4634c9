"""Maximum cuts and 0-1 quadratics from the Biq Mac library: zconvex with no options on two threads, and SCIP on one.

python benchmarks/biqmac.py DATA/biqmac [--seconds 60] [--alone] [--only NAME ...]
"""

import argparse
import csv
import re
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby
from multiprocessing import get_context
from pathlib import Path

import zconvex as zc


def read(folder, known):
    return zc.read(folder / f"{known['name']}.gz", edges=known["kind"])


def run_zconvex(folder, seconds, known):
    """The seconds to a proof, or None."""
    problem, began = read(folder, known), time.perf_counter()
    result = zc.solve(problem, time_limit=seconds, threads=2)
    elapsed, sign = time.perf_counter() - began, -1 if problem.maximize else 1
    if not sign * result.bound <= sign * int(known["optimum"]) <= sign * result.objective:
        raise SystemExit(f"{known['name']}: {result.bound} and {result.objective} contradict the published optimum")
    return elapsed if result.status == "optimal" else None


def run_scip(folder, seconds, known):
    from pyscipopt import Model, quicksum

    problem, model = read(folder, known), Model()
    statement, sign = problem._statement, -1 if problem.maximize else 1
    model.hideOutput()
    x, height = [model.addVar(vtype="B") for _ in range(problem.n)], model.addVar(lb=None)
    products = quicksum(sign * value * x[i] * x[j] for (i, j), value in statement.quadratic.monomials().items())
    model.addCons(products + quicksum(sign * value * x[j] for j, value in enumerate(statement.linear)) <= height)
    model.setObjective(height)
    model.setParam("limits/time", seconds)
    model.optimize()
    if model.getStatus() != "optimal":
        return None
    is_right = problem.objective([round(model.getVal(variable)) for variable in x]) == int(known["optimum"])
    return model.getSolvingTime() if is_right else None


def family_of(known):
    """Instances that differ only in their number. The others stand alone."""
    name = known["name"]
    return (
        name.removesuffix("_5555") if name.startswith(("t2g", "t3g", "ising", "gka")) else re.sub(r"[.-]\d+$", "", name)
    )


def cell(times):
    return ", ".join("none" if seconds is None else f"{seconds:.2g}" for seconds in times)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="the instances, with optima.csv")
    parser.add_argument("--seconds", type=float, default=60, help="the time limit of each run")
    parser.add_argument("--alone", action="store_true", help="leave SCIP out")
    parser.add_argument("--only", nargs="+", default=[""], metavar="NAME", help="those whose names begin so")
    options = parser.parse_args()
    with open(options.folder / "optima.csv", newline="") as table:
        instances = [known for known in csv.DictReader(table) if known["name"].startswith(tuple(options.only))]

    zc.solve(zc.Problem.quadratic([[int(i < j) for i in range(24)] for j in range(24)], [-9] * 24, upper=1))  # Imports.
    ours = [run_zconvex(options.folder, options.seconds, known) for known in instances]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        run = partial(run_scip, options.folder, options.seconds)
        theirs = [None] * len(instances) if options.alone else list(pool.map(run, instances))

    print("| instances | variables | zconvex | SCIP | BiqCrunch |\n|---|---|---|---|---|")
    for family, group in groupby(zip(instances, ours, theirs, strict=True), lambda row: family_of(row[0])):
        (known, *_), own, peer = zip(*group, strict=True)
        published = known["biqcrunch_family_mean_seconds"]
        print(f"| {family} | {known['variables']} | {cell(own)} | {cell(peer)} | {published} |")
    ratios = [(peer or options.seconds) / (own or options.seconds) for own, peer in zip(ours, theirs, strict=True)]
    print(f"\nproved, of {len(instances)}: zconvex {sum(map(bool, ours))}, SCIP {sum(map(bool, theirs))}")
    if not options.alone:
        print(f"SCIP's time over ours: geometric mean {statistics.geometric_mean(ratios):.0f}, least {min(ratios):.2g}")


if __name__ == "__main__":
    main()
