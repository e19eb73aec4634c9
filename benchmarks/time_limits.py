"""How closely each method keeps a time limit, on programs that it cannot finish. The promise is 10% plus 0.5 s.

python benchmarks/time_limits.py [--seconds 1] [--methods auto milp] [--programs transport]
"""

import argparse
import time

import numpy as np
from field_models import make
from field_solvers import problem_of
from scipy import sparse

import zconvex as zc
from zconvex import functions
from zconvex.methods.names import METHOD_NAMES


def transport(rng, size=300):
    table = rng.integers(0, 100, (size, size))
    units, ones = sparse.eye_array(size, dtype=int), np.ones((1, size), dtype=int)
    A = sparse.vstack([sparse.kron(units, ones), sparse.kron(ones, units)])
    Q = sparse.diags_array(rng.integers(1, 10, size * size), dtype=int)
    return zc.Problem.quadratic(Q, -rng.integers(0, 900, size * size), A=A, b=A @ table.ravel())


def real_least_squares(rng, n=150):
    return zc.Problem.least_squares(rng.random((n + 20, n)), 30 * rng.normal(size=n + 20), lower=None)


def dense_convex(rng, n=400):
    factors = rng.integers(-9, 10, (n, n))
    return zc.Problem.quadratic(factors.T @ factors, rng.integers(-9999, 9999, n), lower=-9, upper=9)


def dense_binary(rng, n=1000):
    return zc.Problem.quadratic(rng.integers(-99, 100, (n, n)), upper=1)


def small_binary(rng, n=64):
    return zc.Problem.quadratic(rng.normal(size=(n, n)), upper=1)


def sparse_cut(rng, n=5000):
    weights = sparse.coo_array((np.ones(5 * n, dtype=int), rng.integers(0, n, (2, 5 * n))), shape=(n, n))
    return zc.Problem.quadratic(2 * weights, -(weights + weights.T).sum(axis=0), upper=1)


def market_split(rng, n=100):
    A = rng.integers(0, 100, (n // 10, n))
    return zc.Problem(A=A, b=A.sum(axis=1) // 2, upper=1, linear=rng.integers(1, 99, n))


def large_knapsacks(rng, n=110):
    A = rng.integers(10**8, 10**9, (20, n))
    terms = [zc.Term(functions.square, {j: 1}, -int(rng.integers(99))) for j in range(n)]
    return zc.Problem(A=A, b=A @ rng.integers(0, 99, n), terms=terms)


def callables(rng, n=60):
    terms = [zc.Term(lambda t: abs(t) ** 1.5, rng.integers(-9, 10, n), int(rng.integers(999))) for _ in range(2 * n)]
    return zc.Problem(lower=-50, upper=50, terms=terms)


def many_parts(rng, parts=3000):
    A = sparse.block_diag([rng.integers(1, 30, (1, 6)) for _ in range(parts)])
    Q = sparse.eye_array(6 * parts, dtype=int)
    return zc.Problem.quadratic(Q, -rng.integers(0, 99, 6 * parts), A=A, b=A @ rng.integers(0, 50, 6 * parts))


def picture(_):
    return problem_of(make("denoise-256"))


def many_machines(_):
    return problem_of(make("machines-10000x4"))


def many_scenarios(_):
    return problem_of(make("scenarios-10000"))


PROGRAMS = {
    program.__name__: program
    for program in (
        transport,
        real_least_squares,
        dense_convex,
        dense_binary,
        small_binary,
        sparse_cut,
        market_split,
        large_knapsacks,
        callables,
        many_parts,
        picture,
        many_machines,
        many_scenarios,
    )
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--methods", nargs="+", choices=METHOD_NAMES, default=METHOD_NAMES)
    parser.add_argument("--programs", nargs="+", choices=PROGRAMS, default=PROGRAMS)
    options = parser.parse_args()
    allowed, longest = 1.1 * options.seconds + 0.5, 0.0
    for name in options.programs:
        problem = PROGRAMS[name](np.random.default_rng(0))
        for method in options.methods:
            start = time.perf_counter()
            try:
                result = zc.solve(problem, method=method, time_limit=options.seconds)
                outcome = f"{result.status}, gap {result.gap}"
            except zc.InputError:
                outcome = "does not fit"
            seconds = time.perf_counter() - start
            longest = max(longest, seconds)
            print(f"{name:20}{method:13}{seconds:6.2f} s  {'LATE' * (seconds > allowed):5}{outcome}", flush=True)
    print(f"longest {longest:.2f} s, allowed {allowed:.2f} s")


if __name__ == "__main__":
    main()
