import itertools
import random

import numpy as np
import pytest
from brute_force import Program
from nonconvex import KINDS, nonconvex_program

import zconvex as zc


@pytest.mark.parametrize("kind", KINDS)
def test_equals_brute_force(kind):
    rng = random.Random(kind)
    for _ in range(30 if kind in ("general", "terms") else 8):
        program = nonconvex_program(rng, kind)
        program.check(zc.solve(program.problem(), method="branching"))


@pytest.mark.parametrize("seed", range(6))
def test_dolls_keep_the_optimum_of_deeper_trees(seed):
    rng = np.random.default_rng(seed)
    n, upper = [(16, 1), (10, 2), (7, 4)][seed % 3]
    Q, c, weights = rng.integers(-50, 51, (n, n)), rng.integers(-99, 100, n), rng.integers(0, 9, n) * (seed > 2)
    points = np.array(list(itertools.product(range(-1, upper), repeat=n)))
    points = points[points @ weights <= -3 * (seed > 2)]
    problem = zc.Problem.quadratic(Q, c, A_ub=[weights], b_ub=[-3 * (seed > 2)], lower=-1, upper=upper - 1)
    result = zc.solve(problem, method="branching")
    assert (result.status, result.objective) == ("optimal", (((points @ Q) * points).sum(axis=1) + points @ c).min())


def test_small_differences_beside_huge_entries_decide():
    rng = random.Random(1)
    Q = [[rng.randint(-9, 9) + 10**40 * (rng.random() < 0.1) for _ in range(7)] for _ in range(7)]
    program = Program([10**20] * 7, [10**20 + 1] * 7, [0] * 7, Q=Q)
    program.check(zc.solve(program.problem(), method="branching"))
    program = Program([0] * 7, [1] * 7, [1] * 7, Q=Q)
    program.check(zc.solve(program.problem(), method="branching"))


def test_a_wide_variable_is_not_tried_value_by_value():
    # For each x, the best y is the integer nearest to 500,001.25 - 1.5 x.
    problem = zc.Problem.quadratic([[-1, 6], [0, 2]], [0, -2_000_005], lower=0, upper=[20, 10**7])
    best = min(-x * x + 6 * x * y + 2 * y * y - 2_000_005 * y for x in range(21) for y in range(499_950, 500_010))
    assert zc.solve(problem, method="branching").objective == best


def test_a_term_on_a_wide_form_is_bounded_without_a_table():
    terms = [zc.Term(zc.functions.absolute, [10_007, -9_973, 5], offset=-40)]
    problem = zc.Problem.quadratic([[0, -30, 0], [0, 0, 2], [0, 0, -1]], lower=0, upper=5, terms=terms)
    values = (
        abs(10_007 * x - 9_973 * y + 5 * z - 40) - 30 * x * y + 2 * y * z - z * z
        for x, y, z in itertools.product(range(6), repeat=3)
    )
    assert zc.solve(problem, method="branching").objective == min(values)


def test_out_of_time_it_leaves_a_true_bound():
    problem = zc.Problem.quadratic(np.random.default_rng(0).integers(-50, 51, (70, 70)), lower=0, upper=1)
    result = zc.solve(problem, method="branching", time_limit=0.5)
    assert result.stopped == "time limit"
    assert result.proof is None
    assert result.bound is None or result.bound <= zc.solve(problem, method="search", iterations=20_000).objective


@pytest.mark.parametrize(("n", "upper", "cause"), [(3, None, "no upper bound"), (100, 1, r"2\^100 points")])
def test_says_why_it_does_not_apply(n, upper, cause):
    with pytest.raises(zc.InputError, match=cause):
        zc.solve(zc.Problem.quadratic(-np.ones((n, n)), lower=0, upper=upper), method="branching")
