import csv
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import numpy as np
import pytest
import scipy.sparse
from assignments import all_costs, cost, dense_instance, exact, random_instance
from scipy.optimize import linear_sum_assignment

import zconvex as zc


@pytest.mark.parametrize("seed", range(60))
def test_equals_brute_force(seed):
    n = seed % 7
    matrices = random_instance(seed, n)
    maximize = seed % 3 == 0
    fixed = {1: 0, 0: 2} if n > 2 and seed % 4 == 0 else {}
    costs = {p: value for p, value in all_costs(*matrices).items() if all(p[i] == k for i, k in fixed.items())}
    result = zc.qap(*matrices, maximize=maximize, fixed=fixed)
    assert (result.status, result.proof, result.gap) == ("optimal", "branching", 0)
    assert result.objective == result.bound == costs[tuple(result.permutation)]
    assert result.objective == (max if maximize else min)(costs.values())


@pytest.mark.parametrize("size", [10**9, 10**18, 10**40, 10**400], ids=lambda size: f"{len(str(size))} digits")
def test_small_differences_beside_huge_entries_decide(size):
    rng = np.random.default_rng(5)
    flow, distance, linear = (
        rng.integers(-1, 2, (6, 6)).astype(object) * (rng.random((6, 6)) < 0.1) * size + rng.integers(0, 9, (6, 6))
        for _ in range(3)
    )
    result = zc.qap(flow, distance, linear, iterations=1)
    assert result.status == "optimal"
    assert result.objective == min(all_costs(flow, distance, linear).values())


@pytest.mark.parametrize("scale", [1, 1e-200, 1e100])
def test_real_values_are_compared_exactly(scale):
    flow, distance, linear = np.random.default_rng(1).normal(size=(3, 5, 5))
    costs = all_costs(flow * scale, distance, linear * scale)
    result = zc.qap(flow * scale, distance, linear * scale)
    assert result.status == "optimal"
    assert costs[tuple(result.permutation)] == min(costs.values())
    assert result.objective == result.bound == float(min(costs.values()))


@pytest.mark.parametrize("convexify", [None, "shift", "diagonal", "dominant"])
def test_the_test_set_route_equals_brute_force(convexify):
    matrices = np.random.default_rng(2).integers(-5, 9, (3, 4, 4))
    result = zc.qap(*matrices, method="test-set", convexify=convexify, maximize=True, fixed={3: 1})
    assert (result.status, result.proof) == ("optimal", "test-set")
    assert result.objective == max(cost for p, cost in all_costs(*matrices).items() if p[3] == 1)


def test_decimals_and_fractions_keep_their_meaning():
    assert zc.qap([[0, 0.1], [0.2, 0]], np.array([[0, 1.0], [1, 0]])).objective == 0.3
    assert zc.qap([[0, Fraction(1, 3)], [0, 0]], [[0, 1], [2, 0]]).objective == Fraction(1, 3)


def test_sparse_and_boolean_matrices():
    flow, distance = dense_instance(6)
    expected = min(all_costs((flow > 50).astype(int), distance).values())
    assert zc.qap(flow > 50, scipy.sparse.csr_array(distance)).objective == expected


@pytest.mark.parametrize("seed", range(12))
def test_bound_is_at_least_gilmore_lawler_even_with_no_time(seed):
    n = 30
    flow, distance, linear = random_instance(seed, n)
    off = ~np.eye(n, dtype=bool)
    products = np.sort(flow[off].reshape(n, -1)) @ np.sort(distance[off].reshape(n, -1))[:, ::-1].T
    products += np.outer(flow.diagonal(), distance.diagonal()) + (0 if linear is None else linear)
    result = zc.qap(flow, distance, linear, time_limit=0)
    assert products[linear_sum_assignment(products)].sum() <= result.bound <= result.objective


def test_linear_costs_alone_are_solved_at_any_size():
    linear = np.random.default_rng(0).integers(0, 1000, (150, 150))
    result = zc.qap(np.zeros_like(linear), linear, linear)
    assert (result.status, result.objective) == ("optimal", linear[linear_sum_assignment(linear)].sum())


def test_finds_a_planted_matching():
    flow, _ = dense_instance(40)
    hidden = np.random.default_rng(1).permutation(40)
    result = zc.qap(flow, flow[np.ix_(hidden, hidden)], maximize=True)
    assert (result.status, result.permutation.tolist()) == ("optimal", np.argsort(hidden).tolist())


def test_matches_large_sparse_graphs():
    rng = np.random.default_rng(0)
    graph = np.triu(rng.random((200, 200)) < 0.1, 1)
    graph, hidden = graph | graph.T, rng.permutation(200)
    assert zc.qap(graph, graph[np.ix_(hidden, hidden)], maximize=True, iterations=2000).objective == graph.sum()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_bound_allows_for_shortened_entries(sign):
    # The identity matches each flow with its own negative, so it is optimal and meets the Gilmore-Lawler bound.
    flow = sign * np.random.default_rng(0).random((130, 130))
    result = zc.qap(flow, -flow, iterations=1)
    assert result.objective * (1 + 1e-6) < result.bound <= result.objective == pytest.approx(-(flow * flow).sum())


def test_without_a_proof_it_is_only_feasible():
    flow, distance = dense_instance(40)
    result = zc.qap(flow, distance, iterations=3000)
    assert (result.status, result.proof, result.stopped) == ("feasible", None, "iteration limit")
    assert result.bound < result.objective == cost(result.permutation, exact(flow), exact(distance))
    assert 0 < result.gap < 0.3
    assert "not proved" in str(result)


def test_repeats_on_any_threads_and_executors():
    matrices = dense_instance(70)
    options = {"seed": 3, "iterations": 50_000}
    expected = zc.qap(*matrices, threads=1, **options).permutation.tolist()
    assert zc.qap(*matrices, threads=3, **options).permutation.tolist() == expected
    for executor in (ThreadPoolExecutor(2), ProcessPoolExecutor(2, get_context("spawn"))):
        with executor:
            assert zc.qap(*matrices, executor=executor, **options).permutation.tolist() == expected
    assert zc.qap(*matrices, seed=4, iterations=50_000).permutation.tolist() != expected


def test_the_result_is_no_worse_than_the_start():
    matrices = dense_instance(70)
    good = zc.qap(*matrices, iterations=20_000)
    again = zc.qap(*matrices, start=good.permutation, fixed={5: good.permutation[5]}, iterations=1, seed=1)
    assert again.objective <= good.objective


@pytest.mark.parametrize("executor", [None, ThreadPoolExecutor(1)])
def test_time_limit_ends_the_search(executor):
    result = zc.qap(*dense_instance(70), time_limit=0.2, executor=executor)
    assert (result.status, result.stopped) == ("feasible", "time limit")


def test_progress_is_monotone_and_can_stop_the_solve():
    seen = []

    def progress(entry):
        seen.append(entry)
        if len(seen) == 3:
            raise KeyboardInterrupt

    began = time.monotonic()
    result = zc.qap(*dense_instance(70), time_limit=100, progress=progress)
    assert result.stopped == "interrupted"
    assert time.monotonic() - began < 90
    assert [entry.objective for entry in seen] == sorted((entry.objective for entry in seen), reverse=True)
    assert seen[-1][1:] == (result.objective, result.bound)


SQUARE = [[0, 1], [2, 0]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"flow": [[1, 2, 3], [4, 5, 6]]}, "flow must be a square matrix"),
        ({"flow": [[1, 2], [3]]}, "rows of flow differ"),
        ({"distance": np.eye(3)}, "shapes disagree"),
        ({"linear": np.eye(3)}, "shapes disagree"),
        ({"distance": np.array([[0, np.nan], [1, 0]])}, r"distance\[0, 1\] is NaN"),
        ({"flow": [[0, "1"], [1, 0]]}, "must be a real number"),
        ({"flow": np.eye(2) * 1j}, "must be a real number"),
        ({"flow": scipy.sparse.coo_array((10**6, 10**6))}, "the limit is 2048"),
        ({"fixed": {0: 2}}, "location 2"),
        ({"fixed": {0: 1, 1: 1}}, "location 1 twice"),
        ({"fixed": [0, 1]}, "fixed must map"),
        ({"start": [0, 0]}, "twice"),
        ({"start": [0, 1], "fixed": {0: 1}}, "it is fixed at 1"),
        ({"method": "milp"}, "method must be"),
        ({"iterations": 0}, "iterations"),
        ({"executor": 4}, "executor"),
        ({"maximize": "no"}, "maximize"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(zc.InputError, match=cause):
        zc.qap(**{"flow": SQUARE, "distance": SQUARE, **arguments})


def test_qaplib_bounds_and_small_optima(shared_data):
    with open(shared_data / "qaplib" / "best_known.csv") as table:
        rows = list(csv.DictReader(table))
    for row in rows:
        matrices = zc.qaplib.read(shared_data / "qaplib" / f"{row['name']}.dat")
        if int(row["n"]) <= 12:
            result = zc.qap(*matrices)
            assert (result.status, result.objective) == ("optimal", int(row["best_known"]))
        else:
            assert zc.qap(*matrices, time_limit=0).bound <= int(row["best_known"])
