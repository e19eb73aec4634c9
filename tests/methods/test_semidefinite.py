import csv
import itertools
import multiprocessing
import os
import random
from collections import Counter
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from fractions import Fraction

import numpy as np
import pytest
from brute_force import Program
from narrow_quadratics import GRAPHS, ROWS, WEIGHTS, planted_cut, random_quadratic
from nonconvex import KINDS, nonconvex_program
from scipy import sparse

import zconvex as zc
from zconvex.methods.semidefinite import subtrees
from zconvex.runtime.budget import Budget


def solve(problem, **options):
    return zc.solve(problem, method="semidefinite", **options)


def assert_proved(result, optimum):
    assert (result.status, result.objective) == ("infeasible" if optimum is None else "optimal", optimum)
    assert result.tolerance == 0


def check_against_brute_force(quadratic, **options):
    """Every bound on the way counts too."""
    optimum, bounds = quadratic.optimum(), []
    result = solve(quadratic.problem(), progress=lambda step: bounds.append(step.bound), **options)
    assert_proved(result, optimum)
    assert optimum is None or all(bound is None or bound <= float(optimum) for bound in bounds)
    return result


def maximum_cut(weights):
    return zc.Problem.quadratic(2 * weights, -(weights + weights.T).sum(axis=0), upper=1)


def random_graph(n, seed, density=0.5):
    return np.triu(np.random.default_rng(seed).random((n, n)) < density, 1).astype(np.int64)


@pytest.mark.parametrize("rows", ROWS)
def test_agrees_with_brute_force(rows):
    rng = np.random.default_rng(ROWS.index(rows))
    for graph, weights, bits in itertools.product(GRAPHS, WEIGHTS, (13, 16, 18)):
        check_against_brute_force(random_quadratic(rng, graph, weights, rows, bits))


@pytest.mark.parametrize("rows", ROWS)
def test_narrow_integers_agree_with_brute_force(rows):
    rng = np.random.default_rng(ROWS.index(rows))
    for graph, weights in itertools.product(GRAPHS, WEIGHTS):
        check_against_brute_force(random_quadratic(rng, graph, weights, rows, 15, is_binary=False))


@pytest.mark.parametrize("instructions", ["avx512", "avx2", "portable"])
def test_every_vector_size_gives_the_optimum(monkeypatch, instructions):
    monkeypatch.setenv("ZCONVEX_INSTRUCTIONS", instructions)
    rng = np.random.default_rng(0)
    for rows in ("none", "cardinality", "conflicts"):
        check_against_brute_force(random_quadratic(rng, "cut", "small", rows, 17))
    problem, optimum = planted_cut(rng, 150, 90, 4, heaviest=9)
    assert_proved(solve(problem), optimum)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "terms"])
def test_small_programs_of_every_kind(kind):
    rng = random.Random(kind)
    for _ in range(10):
        program = nonconvex_program(rng, kind)
        program.check(solve(program.problem()))


@pytest.mark.parametrize(
    ("n", "loops", "length", "heaviest"), [(100, 300, 5, 1), (150, 200, 6, 10**4), (1000, 600, 4, 100)]
)
def test_a_planted_optimum_is_found_and_proved(n, loops, length, heaviest):
    problem, optimum = planted_cut(np.random.default_rng(n), n, loops, length, heaviest)
    result = solve(problem)
    assert_proved(result, optimum)
    assert all(step.bound is None or step.bound <= optimum for step in result.history)


@pytest.mark.parametrize("seed", range(3))
def test_deep_trees_agree_with_branching(seed):
    rng = np.random.default_rng(seed)
    rows = {"A": [[1] * 34], "b": [12]} if seed else {}
    Q = random_graph(34, seed) * rng.choice([-1, 1], (34, 34)) * 10**15 + rng.integers(-9, 10, (34, 34))
    problem = zc.Problem.quadratic(2 * Q, -(Q + Q.T).sum(axis=0), upper=1, **rows)
    assert_proved(solve(problem), zc.solve(problem, method="branching").objective)


def test_floats_are_decimals_and_squares_of_rows_count():
    rng = np.random.default_rng(0)
    M, y = rng.normal(size=(10, 22)), 3 * rng.normal(size=10)
    problem = zc.Problem.least_squares(M, y, lower=-1, upper=[0] * 16 + [1] * 6)
    result, peer = solve(problem), zc.solve(problem, method="enumeration")
    assert (result.status, result.tolerance, result.x.tolist()) == ("optimal", 0, peer.x.tolist())


def test_a_chain_of_cliques_falls_apart_at_its_cut_vertices():
    size, count = 15, 40
    weights = np.zeros((count * (size - 1) + 1,) * 2, dtype=np.int64)
    optimum = 0
    for k in range(count):
        own, place = random_graph(size, k, 0.8), slice(k * (size - 1), k * (size - 1) + size)
        weights[place, place] += own
        optimum += zc.solve(maximum_cut(own), method="branching").objective
    result = solve(maximum_cut(weights))
    assert_proved(result, optimum)
    assert int(result.explanation.partition(" pieces")[0]) > count // 2


def test_reductions_alone_settle_a_large_tree():
    n, rng = 20_000, np.random.default_rng(0)
    weights = rng.integers(-9, 10, n - 1)
    tree = sparse.coo_array((weights, (rng.integers(0, np.arange(1, n)), np.arange(1, n))), shape=(n, n))
    assert_proved(solve(maximum_cut(tree)), -weights[weights > 0].sum())


def test_parity_makes_a_long_equation_infeasible():
    problem = zc.Problem.quadratic(random_graph(16, 0), A=[[3, 5] + [7] * 14], b=[50 - 4], upper=1)
    assert solve(problem).status == "infeasible"


def basic_bound(weights):
    """A lower bound on the semidefinite bound of the maximum cut: the value of some unit vectors."""
    both, vectors = (weights + weights.T).astype(float), np.random.default_rng(0).normal(size=(len(weights), 30))
    shift = np.linalg.eigvalsh(both)[-1] / 2
    for _ in range(500):
        vectors = shift * vectors - both @ vectors
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return (weights * (1 - vectors @ vectors.T)).sum() / 2


def test_an_unproved_result_has_the_semidefinite_bound():
    weights = random_graph(300, 0, 0.1)
    basic = basic_bound(weights)

    def stop_there(step):
        if step.bound is not None and -step.bound <= basic:
            raise KeyboardInterrupt

    result = zc.solve(maximum_cut(weights), time_limit=100, progress=stop_there)
    assert result.status == "feasible" and -result.objective < -result.bound <= basic


def test_rounded_weights_prove_only_what_is_true():
    """Beside 10^50, the small weights are rounded away. Beside 10^37 some of their bits remain."""
    rng, endings = random.Random(1), Counter()
    for huge in [10**50, 10**37] * 20:
        Q = [
            [rng.randint(-99, 99) + rng.randint(-huge, huge) * (rng.random() < 0.15) for _ in range(7)]
            for _ in range(7)
        ]
        program = Program([0] * 7, [1] * 7, [1] * 7, Q=Q)
        result, exact = solve(program.problem()), zc.solve(program.problem())
        program.check(exact)
        endings[result.status, result.stopped] += 1
        assert exact.objective - 10**20 < result.bound <= exact.objective
        assert result.status == "feasible" or result.objective == exact.objective
    assert endings.keys() == {("optimal", "finished"), ("feasible", "precision")}


def test_a_common_factor_and_a_far_origin_cost_no_bits():
    rng = random.Random(2)
    Q = [[Fraction(rng.randint(-9, 9) * 10**60, 7) for _ in range(6)] for _ in range(6)]
    program = Program([10**18] * 6, [10**18 + 2] * 6, [0] * 6, Q=Q)
    program.check(solve(program.problem()))


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (zc.Problem.quadratic([[1, 1], [0, 1]]), "no lower or no upper bound"),
        (zc.Problem(upper=3, terms=[zc.Term(zc.functions.exp, [1, -1])]), "not quadratic"),
        (zc.Problem.quadratic([[0, 1], [0, 0]], upper=2**31), "more than 2\\^30 values"),
        (zc.Problem.quadratic([[0, 1], [0, 0]], A_ub=[[2**130, 2**130 + 1]], b_ub=[2**132], upper=3), "2\\^120"),
    ],
)
def test_what_does_not_fit_is_refused_by_cause(problem, cause):
    with pytest.raises(zc.InputError, match=f"does not fit.*{cause}"):
        solve(problem)


def test_a_piece_past_the_limit_is_refused():
    n, rng = 12_000, np.random.default_rng(0)
    weights = sparse.coo_array((np.ones(6 * n, dtype=int), rng.integers(0, n, (2, 6 * n))), shape=(n, n))
    with pytest.raises(zc.InputError, match="the limit is 8,000"):
        solve(maximum_cut(weights))


@pytest.mark.parametrize("family", ["g05_60", "pm1s_80", "be100", "bqp50", "gka5b", "t2g", "ising3.0-100"])
def test_auto_proves_the_published_optima(shared_data, family):
    with open(shared_data / "biqmac" / "optima.csv", newline="") as table:
        rows = [row for row in csv.DictReader(table) if row["name"].startswith(family)]
    assert rows
    for row in rows:
        problem = zc.read(shared_data / "biqmac" / f"{row['name']}.gz", edges=row["kind"])
        assert_proved(zc.solve(problem), int(row["optimum"]))


@pytest.fixture(scope="module")
def hard():
    problem = maximum_cut(random_graph(76, 3))
    return problem, solve(problem).objective


class TestOnAnExecutor:
    @pytest.fixture(autouse=True)
    def send_early(self, monkeypatch):
        monkeypatch.setattr(subtrees, "_LEAST_SECONDS", 0)
        monkeypatch.setattr(subtrees, "_SUBTREES_PER_WORKER", 2)
        monkeypatch.setattr("zconvex.methods.semidefinite._LONGEST_SLICE", 1e-3)

    def test_threads_get_subtrees(self, hard):
        counts = Counter()

        class Counting(ThreadPoolExecutor):
            def submit(self, *arguments):
                counts["tasks"] += 1
                return super().submit(*arguments)

        with Counting(2) as pool:
            assert_proved(solve(hard[0], executor=pool), hard[1])
        assert counts["tasks"] >= 4

    def test_a_subtree_finds_the_points_within_its_cutoff(self):
        # A clique of 14 with its first two vertices apart: a balanced point has the value -7.
        firsts, seconds = np.triu_indices(14, 1)
        no_rows = np.zeros(1, dtype=int), *np.zeros((3, 0), dtype=int)
        clique = subtrees.SignProgram(14, firsts, seconds, np.ones(91, dtype=int), *no_rows)
        merges = [(0, 1), (0, -1), *((vertex, 1) for vertex in range(1, 13))]
        found, none = (
            subtrees._solve(clique, subtrees.Subtree(0, merges, cutoff, 99), Budget()) for cutoff in (-7, -8)
        )
        assert (sum(found.point), found.point[0] * found.point[1], found.bound) == (0, -1, -7)
        assert (none.point, none.bound) == ([], -7)

    def test_a_task_that_ends_early_leaves_its_subtree_open(self, hard, monkeypatch):
        solve_whole, numbers = subtrees._solve, itertools.count()

        def solve_every_other(program, subtree, budget):
            return solve_whole(program, subtree._replace(seconds=next(numbers) % 2 * 99), budget)

        monkeypatch.setattr(subtrees, "_solve", solve_every_other)
        with ThreadPoolExecutor(2) as pool:
            assert_proved(solve(hard[0], executor=pool), hard[1])
        assert next(numbers) >= 4

    @pytest.mark.parametrize("lost", [0, 2])
    def test_a_lost_task_loses_no_subtree(self, hard, lost, caplog):
        numbers = itertools.count()

        class Losing(ThreadPoolExecutor):
            def submit(self, *arguments):
                if next(numbers) != lost:
                    return super().submit(*arguments)
                (future := Future()).set_exception(BrokenProcessPool())
                return future

        with Losing(2) as pool:
            assert_proved(solve(hard[0], executor=pool), hard[1])
        assert "the rest of the tree runs here" in caplog.text

    def test_processes_work_and_may_die(self, hard, caplog):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            assert_proved(solve(hard[0], executor=pool), hard[1])
            assert not caplog.text
            pool.submit(os._exit, 1)
            assert_proved(solve(hard[0], executor=pool), hard[1])
        assert "BrokenProcessPool" in caplog.text

    def test_dask(self, hard):
        distributed = pytest.importorskip("distributed")
        with distributed.Client(processes=False, n_workers=1, threads_per_worker=2, dashboard_address=None) as client:
            assert_proved(solve(hard[0], executor=client), hard[1])
            assert client.cluster.scheduler.n_tasks >= 4
