import itertools
import math
import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from brute_force import is_same
from nonconvex import KINDS, nonconvex_program

import zconvex as zc


def search(problem, iterations=10_000, **options):
    return zc.solve(problem, method="search", iterations=iterations, **options)


@pytest.mark.parametrize("kind", KINDS)
def test_finds_the_optima_of_small_programs(kind):
    rng = random.Random(kind)
    for _ in range(20 if kind in ("general", "terms") else 6):
        program = nonconvex_program(rng, kind)
        result, best = search(program.problem()), program.optimum()
        if best is None:
            assert result.status == "infeasible"
        else:
            assert is_same(program.value(result.x), best), program


def cut_problem(edges, n):
    Q = np.zeros((n, n), dtype=int)
    for i, j in edges:
        Q[np.ix_([i, j], [i, j])] += [[-1, 1], [1, -1]]
    return zc.Problem.quadratic(Q, lower=0, upper=1)


def test_cuts_every_edge_of_a_grid_and_claims_no_proof():
    cells = np.random.default_rng(0).permutation(400).reshape(20, 20)
    edges = [pair for lines in (cells, cells.T) for line in lines for pair in itertools.pairwise(line)]
    result = search(cut_problem(edges, 400), 50_000)
    assert (result.objective, result.status, result.proof) == (-len(edges), "feasible", None)
    assert result.stopped == "iteration limit"


def test_sorts_under_triangle_inequalities():
    pairs = {pair: j for j, pair in enumerate(itertools.combinations(range(12), 2))}
    rows = np.zeros((220, len(pairs)), dtype=int)
    for row, (i, j, k) in zip(rows, itertools.combinations(range(12), 3), strict=True):
        row[[pairs[i, j], pairs[j, k], pairs[i, k]]] = 1, 1, -1
    rank = np.random.default_rng(0).permutation(12)
    linear = [1 if rank[i] > rank[j] else -1 for i, j in pairs]
    problem = zc.Problem(A_ub=np.vstack([rows, -rows]), b_ub=[1] * 220 + [0] * 220, upper=1, linear=linear)
    assert search(problem).x.tolist() == [int(rank[i] < rank[j]) for i, j in pairs]


def test_finds_a_planted_partition():
    rng = np.random.default_rng(0)
    planted = [column for _ in range(3) for column in rng.permutation(60).reshape(12, 5)]
    columns = planted + [rng.choice(60, 5, replace=False) for _ in range(300)]
    A = np.zeros((60, len(columns)), dtype=int)
    for j, rows in enumerate(columns):
        A[rows, j] = 1
    linear = np.concatenate([np.full(12, 10), rng.integers(11, 30, len(columns) - 12)])
    assert search(zc.Problem(A=A, b=np.ones(60), upper=1, linear=linear), 100_000).objective == 120


def test_flips_tightly_bound_variables_together():
    # Ten rigid chains of eight variables, each of which would rather be all 1 than all 0, or the other way round.
    chains = np.arange(80).reshape(10, 8)
    Q = np.zeros((80, 80), dtype=int)
    for chain in chains:
        for strength, (i, j) in zip(itertools.cycle([10**6, 10**5]), itertools.pairwise(chain)):
            Q[np.ix_([i, j], [i, j])] += strength * np.array([[1, -1], [-1, 1]])
    Q[chains[:-1, 0], chains[1:, 0]] = 1
    linear = np.repeat([3, -3] * 5, 8)
    assert search(zc.Problem.quadratic(Q, linear, upper=1)).x.tolist() == (linear < 0).tolist()


def test_crosses_wide_ranges_to_the_last_unit():
    # Concave in x, so x is at a bound; then y is at its vertex.
    problem = zc.Problem.quadratic([[-1, 1], [0, 1]], [0, -3 * 10**9 - 2], lower=0, upper=[10**9 + 6, 10**10])
    x = 10**9 + 6
    best = min(-x * x + x * y + y * y - (3 * 10**9 + 2) * y for y in range(10**9 - 9, 10**9 + 9))
    assert search(problem).objective == min(best, -((3 * 10**9 + 2) ** 2) // 4)


def test_takes_convex_terms_without_bounds():
    terms = [zc.Term(lambda t: math.exp(abs(t)), [1, 1], -3), zc.Term(zc.functions.power(6), [1, -1], 2, 4)]
    result = search(zc.Problem(lower=0, linear=[2, -1], terms=terms))
    assert result.x.tolist() == [0, 2]


def test_a_callable_s_error_reaches_the_caller():
    def fragile(t):
        if 400 < t < 600:
            raise ZeroDivisionError
        return abs(t - 500)

    with pytest.raises((ZeroDivisionError, zc.InputError)):
        search(zc.Problem.quadratic([[0, -1], [0, 0]], upper=[999, 1], terms=[zc.Term(fragile, [1, 0], weight=9)]))


def test_costs_beyond_the_range_of_floats():
    program = nonconvex_program(random.Random(0), "cardinality")
    program.Q = [[entry * 10**400 for entry in row] for row in program.Q]
    program.linear = [entry * 10**400 for entry in program.linear]
    assert search(program.problem()).objective == program.optimum()


@pytest.fixture(scope="module")
def rugged():
    rng = np.random.default_rng(0)
    Q = rng.integers(-9, 10, (600, 600)) * (rng.random((600, 600)) < 0.01)
    return zc.Problem.quadratic(Q, A=np.kron(np.eye(150), np.ones(4)), b=np.ones(150), upper=1)


def test_repeats_on_any_threads_and_executors(rugged):
    expected = search(rugged, 30_000, threads=1, seed=1).x.tolist()
    assert search(rugged, 30_000, threads=3, seed=1).x.tolist() == expected
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert search(rugged, 30_000, executor=executor, seed=1).x.tolist() == expected
    assert search(rugged, 100, seed=1).x.tolist() != search(rugged, 100, seed=2).x.tolist()


def test_runs_on_dask_workers(rugged):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert search(rugged, 30_000, executor=client).x.tolist() == search(rugged, 30_000).x.tolist()


def test_ends_at_the_time_limit_no_worse_than_the_start(rugged):
    good = search(rugged, 30_000)
    result = search(rugged, None, time_limit=0.2, start=good.x)
    assert result.stopped == "time limit"
    assert result.objective <= good.objective
