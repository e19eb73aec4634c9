"""The size of the test set of a 0-1 quadratic program under each convexification, up to where listing stops.

python benchmarks/convexification.py [--seconds 5]
"""

import argparse
import re
from collections.abc import Iterator

import numpy as np

import zconvex as zc

WAYS = ("shift", "diagonal", "dominant")


def unconstrained(density: float) -> Iterator[tuple[int, zc.Problem]]:
    for n in (6, 8, 10, 12, 14, 16, 18, 20, 24, 28, 32):
        rng = np.random.default_rng(n)
        Q = np.triu(rng.integers(-9, 10, (n, n)) * (rng.random((n, n)) < min(1.0, density / n)), 1)
        Q[np.arange(n - 1), np.arange(1, n)] |= 1  # A path keeps it in one part.
        yield n, zc.Problem.quadratic(Q, rng.integers(-9, 10, n), upper=1)


def assignments() -> Iterator[tuple[int, zc.Problem]]:
    for n in range(3, 9):
        flow, distance = np.random.default_rng(n).integers(1, 10, (2, n, n)) * (1 - np.eye(n, dtype=int))
        units, ones = np.eye(n, dtype=int), np.ones((1, n), dtype=int)
        A = np.vstack([np.kron(units, ones), np.kron(ones, units)])
        yield n, zc.Problem.quadratic(np.kron(flow, distance), A=A, b=[1] * (2 * n), upper=1)


def whole_set(problem: zc.Problem, way: str, seconds: float) -> str | None:
    test_set = zc.TestSet.for_problem(problem, convexify=way, time_limit=seconds)
    return f"{len(test_set):,}" if test_set.complete else None


def one_orthant(problem: zc.Problem, way: str, seconds: float) -> str | None:
    result = zc.solve(problem, method="test-set", convexify=way, time_limit=seconds)
    listed = re.search(r"up to ([\d,]+)", result.explanation)
    return listed[1] if listed and result.proof else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=5, help="for each listing")
    seconds = parser.parse_args().seconds
    columns = [(measure, way) for measure in (whole_set, one_orthant) for way in WAYS]
    print("| program | n |", " | ".join(f"{measure.__name__}, {way}" for measure, way in columns), "|")
    for family, problems in (("dense", unconstrained(np.inf)), ("sparse", unconstrained(1)), ("QAP", assignments())):
        going = set(columns)
        for n, problem in problems:
            sizes = {column: column[0](problem, column[1], seconds) for column in going}
            if not (going := {column for column, size in sizes.items() if size}):
                break
            print(f"| {family} | {n} |", " | ".join(sizes.get(column) or "" for column in columns), "|", flush=True)


if __name__ == "__main__":
    main()
