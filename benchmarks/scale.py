"""Seconds and memory to build and prove very large and very small programs. 4ti2 is the yardstick of the machine.

python benchmarks/scale.py DATA_FOLDER
"""

import argparse
import multiprocessing
import resource
import shutil
import subprocess
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np

import zconvex as zc
from zconvex import functions

RUNS = 3


def squares_under_a_budget(count):
    targets = np.random.default_rng(count).uniform(0, 100, count).round(2)
    model = zc.Model()
    x = model.integer("x", count)
    model.add(x.sum() == int(0.9 * targets.sum()))
    model.minimize(((x - targets) ** 2).sum())
    return model


def transport_table(size):
    rng = np.random.default_rng(size)
    table, targets, weights = (
        rng.integers(0, 1000, (size, size)),
        rng.integers(0, 1000, (size, size)),
        rng.integers(1, 10, (size, size)),
    )
    model = zc.Model()
    x = model.integer("x", (size, size), upper=1000 * size)
    model.add(x.sum(axis=1) == table.sum(axis=1), x.sum(axis=0) == table.sum(axis=0))
    model.minimize((weights * (x - targets) ** 2).sum())
    return model


def measured(make, size):
    """The seconds to build and prove it, and the peak megabytes of the whole process."""
    make(10).solve()
    start = time.perf_counter()
    result = make(size).solve(threads=1)
    seconds = time.perf_counter() - start
    assert result.status == "optimal"
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def seconds_of_4ti2(data):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(data / "lattices" / "table-3x3x4.mat", folder)
        start = time.perf_counter()
        subprocess.run(["4ti2-graver", "-q", "table-3x3x4"], cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start


def two_variable_programs():
    knapsack = {"A_ub": [[2, 3]], "b_ub": [12]}
    return {
        "squares under a budget": zc.Problem.least_squares(np.eye(2), [2, 3], A=[[1, 1]], b=[7]),
        "least squares": zc.Problem.least_squares([[3.1, 2.9], [1.2, 0.7]], [10, 1], lower=None),
        "linear knapsack": zc.Problem(linear=[-3, -4], **knapsack),
        "quadratic knapsack": zc.Problem.quadratic([[2, 1], [1, 3]], [-9, -14], **knapsack),
        "exponential and power": zc.Problem(
            linear=[2, -1], terms=[zc.Term(functions.exp, [1, 1], -3), zc.Term(functions.power(6), [1, -1], 2, 4)]
        ),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    yardstick = seconds_of_4ti2(parser.parse_args().data)
    print(f"{'4ti2, table-3x3x4':40}{yardstick:7.2f} s")
    cases = [
        (squares_under_a_budget, 10**5),
        (squares_under_a_budget, 10**6),
        (transport_table, 100),
        (transport_table, 300),
    ]
    for make, size in cases:
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            seconds, megabytes = sorted(pool.apply(measured, (make, size)) for _ in range(RUNS))[RUNS // 2]
        name = f"{make.__name__}, {size:,}"
        print(f"{name:40}{seconds:7.2f} s {megabytes:5.0f} MB   {seconds / yardstick:.3f} of 4ti2's")
    for name, problem in two_variable_programs().items():
        seconds = sorted(timeit.repeat(lambda problem=problem: zc.solve(problem), number=100, repeat=5))[2] / 100
        print(f"{name:40}{1000 * seconds:7.2f} ms")


if __name__ == "__main__":
    main()
