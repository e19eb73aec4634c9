"""Many programs of one family: zconvex on one thread beside SCIP, and how the time grows with the number of programs.

    python benchmarks/batches.py DATA [--programs 10000] [--sample 50] [--scaling] [FAMILY ...]

DATA holds convex/FAMILY.lp. Each program keeps the file's matrix, weights and bounds, and draws a new right-hand side
and new targets. Only SCIP's `optimize` is timed, not the building of its model.
"""

import argparse
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import zconvex as zc

# Targets and the hidden feasible point are drawn below these, as in the files.
FAMILIES = {"table-3x3x3": (1000, 1000), "table-3x3x4": (1000, 1000), "knapsack-6": (2000, 1000)}
SCIP_SECONDS = 10


def family(path):
    """A, the weights of the squares, and the upper bounds."""
    stated = zc.read(path)._statement
    A = np.array([[row.row.get(j, 0) for j in range(stated.n)] for row in stated.equations])
    squares = stated.quadratic.monomials()
    return A, np.array([squares[j, j] for j in range(stated.n)]), list(stated.upper)


def draw(name, A, count):
    rng = np.random.default_rng(0)
    targets, points = (rng.integers(0, most, (count, A.shape[1])) for most in FAMILIES[name])
    return points @ A.T, targets


def solve_by_scip(A, weights, upper, sides, targets):
    """For each program: the seconds, whether it is proved, and the point."""
    from pyscipopt import Model, quicksum

    runs = []
    for b, target in zip(sides, targets, strict=True):
        model = Model()
        model.hideOutput()
        model.setParam("limits/time", SCIP_SECONDS)
        x = [model.addVar(vtype="I", ub=most) for most in upper]
        for row, side in zip(A, b, strict=True):
            model.addCons(quicksum(a * v for a, v in zip(row, x, strict=True) if a) == side)
        for weight, v, t in zip(weights, x, target, strict=True):  # Five times faster than one bound on the sum.
            model.addCons((v - t) ** 2 <= model.addVar(obj=weight))
        start = time.perf_counter()
        model.optimize()
        seconds, proved = time.perf_counter() - start, model.getStatus() == "optimal"
        runs.append((seconds, proved, [round(model.getVal(v)) for v in x] if proved else None))
    return runs


def compare(name, problem, test_set, listing, data, options):
    A, weights, upper = data
    b, targets = draw(name, A, options.programs)
    ours = zc.solve_many(problem, b, offsets=-targets, test_set=test_set, threads=1)
    assert (ours.status == "optimal").all()
    sample = [array.tolist() for array in (A, weights, np.array(upper), b[: options.sample], targets[: options.sample])]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as peer:
        runs = peer.submit(solve_by_scip, *sample).result()
    same = worse = 0
    for row, (_, proved, x) in enumerate(runs):
        if proved and (A @ x == b[row]).all():
            value = weights @ (x - targets[row]) ** 2
            assert value >= ours.objective[row], f"SCIP found a better point in program {row}"
            same, worse = same + (value == ours.objective[row]), worse + (value > ours.objective[row])
    each, theirs = ours.seconds / options.programs, np.mean([seconds for seconds, _, _ in runs])
    print(
        f"{name}: {len(test_set):,} pairs listed in {listing:.2f} s; {each * 1e3:.3f} ms a program, SCIP "
        f"{theirs * 1e3:.1f} ms (median {np.median([run[0] for run in runs]) * 1e3:.1f}): {theirs / each:.0f} times; "
        f"listing pays after {np.ceil(listing / (theirs - each)):.0f}; "
        f"of {len(runs)}, SCIP has the same optimum on {same} and a worse one on {worse}"
    )


def scale(name, problem, test_set, A):
    b, targets = draw(name, A, 10**6)
    few, many = (
        zc.solve_many(problem, b[:count], offsets=-targets[:count], test_set=test_set).seconds
        for count in (10**5, 10**6)
    )
    print(f"{name}: on all threads 100,000 take {few:.1f} s and 1,000,000 take {many:.1f} s: {many / few:.2f} times")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("families", nargs="*", default=list(FAMILIES))
    parser.add_argument("--programs", type=int, default=10_000)
    parser.add_argument("--sample", type=int, default=50, help="how many of them SCIP solves")
    parser.add_argument("--scaling", action="store_true", help="time 100,000 and 1,000,000 programs instead")
    options = parser.parse_intermixed_args()
    for name in options.families:
        A, weights, upper = data = family(options.data / "convex" / f"{name}.lp")
        terms = [zc.Term(zc.functions.square, {j: 1}, weight=weight) for j, weight in enumerate(weights)]
        problem = zc.Problem(A=A, b=[0] * len(A), upper=upper, terms=terms)
        start = time.perf_counter()
        test_set = zc.TestSet.for_problem(problem, threads=1)
        if options.scaling:
            scale(name, problem, test_set, A)
        else:
            compare(name, problem, test_set, time.perf_counter() - start, data, options)


if __name__ == "__main__":
    main()
