import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from scaled_programs import SWEEP, badly_scaled, check_open, moved_far, opened, random_quadratic

import zconvex as zc
from zconvex._core.enumeration import wide_arithmetic
from zconvex.canonical.translation import canonical_form
from zconvex.methods import enumeration
from zconvex.methods.auto import thresholds
from zconvex.methods.shared.contract import Patience, Tracker
from zconvex.problem.problem import statement_of
from zconvex.runtime.budget import Budget


def solve(problem, **options):
    return zc.solve(problem, method="enumeration", **{"time_limit": 60, **options})


def hard_least_squares(n, seed=0):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-9, 10, (n, n))
    return zc.Problem.least_squares(matrix, np.rint(matrix @ rng.uniform(-50, 50, n)), lower=None)


def test_wide_floats_are_exact_on_integers_that_fit():
    rng = random.Random(0)
    for _ in range(2000):
        a, b = (rng.choice([-1, 1]) * rng.getrandbits(rng.randint(0, 240)) for _ in range(2))
        b = b or 1
        total, product, quotient, root, is_less = wide_arithmetic(a, b)
        assert (total, product, is_less) == (a + b, a * b, a < b)
        assert abs(Fraction(a, b) - quotient) <= Fraction(1, 2)
        assert root == (math.isqrt(4 * abs(a)) + 1) // 2


def test_wide_floats_keep_500_bits_of_larger_integers():
    rng = random.Random(1)
    for _ in range(300):
        a, b = (rng.choice([-1, 1]) * (rng.getrandbits(rng.randint(400, 2000)) + 1) for _ in range(2))
        total, product, quotient, root, _ = wide_arithmetic(a, b)
        assert abs(total - a - b) << 500 <= abs(a) + abs(b)
        assert abs(product - a * b) << 500 <= abs(a * b)
        assert abs(quotient * b - a) <= abs(b) + (abs(a) >> 500)
        assert abs(root * root - abs(a)) <= 2 * root + (abs(a) >> 499)


@pytest.mark.parametrize("digits", [0, 6, 20])
def test_agrees_with_brute_force(digits):
    rng = random.Random(digits)
    for _ in range(250 * SWEEP):
        program = random_quadratic(rng)
        if digits:
            program = moved_far(rng, badly_scaled(rng, program, digits), rng.choice([0, 10**digits]))
        result = solve(program.problem())
        program.check(result)
        assert result.tolerance == 0


def test_open_bounds():
    rng = random.Random(2)
    statuses = []
    for _ in range(120 * SWEEP):
        program = opened(rng, random_quadratic(rng))
        if len(program.lower) > 3:
            continue
        try:
            result = solve(program.problem())
        except zc.InputError as error:
            assert "no curvature" in str(error)
            continue
        check_open(program, result)
        statuses.append(result.status)
    assert set(statuses) == {"optimal", "infeasible"}
    assert statuses.count("optimal") >= 50 * SWEEP
    assert statuses.count("infeasible") >= 8 * SWEEP


@pytest.mark.parametrize("rows", [5, 12, 20])
def test_binary_least_squares_on_floats_against_all_points(rows):
    rng = np.random.default_rng(rows)
    points = np.array(list(itertools.product([0, 1], repeat=14)))
    for _ in range(5 * SWEEP):
        matrix, target, weights = rng.normal(size=(rows, 14)), rng.normal(size=rows), rng.uniform(size=(2, 14))
        allowed = points[(points @ weights.T <= 2.5).all(axis=1)]
        result = solve(zc.Problem.least_squares(matrix, target, A_ub=weights, b_ub=[2.5, 2.5], upper=1))
        assert result.status == "optimal"
        assert result.objective == pytest.approx(((allowed @ matrix.T - target) ** 2).sum(axis=1).min(), rel=1e-12)


def test_a_singular_matrix_multiplied_out_in_floats():
    rng = np.random.default_rng(1)
    points = np.array(list(itertools.product(range(3), repeat=9)))
    for _ in range(4):
        factors, linear = rng.normal(size=(4, 9)), rng.normal(size=9)
        result = solve(zc.Problem.quadratic(factors.T @ factors, linear, upper=2))
        assert result.status == "optimal"
        assert result.objective == pytest.approx((((points @ factors.T) ** 2).sum(axis=1) + points @ linear).min())


def test_the_least_squares_example_of_cvxpy():
    rng = np.random.RandomState(0)
    result = solve(zc.Problem.least_squares(rng.rand(40, 25), rng.randn(40), lower=None))
    assert (result.status, round(result.objective, 6)) == ("optimal", 13.660003)


def test_a_difference_that_doubles_cannot_see():
    big = 10**40
    terms = [zc.Term(zc.functions.square, [2, 2], -1, big), zc.Term(zc.functions.square, [2, -2], -1, big)]
    for sign in (1, -1):
        result = solve(zc.Problem(terms=terms, linear=[sign, 0], lower=None))
        assert (result.status, result.objective) == ("optimal", 2 * big + min(sign, 0))


def test_a_linear_objective_on_an_equation_that_defeats_branching():
    weights = [12223, 12224, 36674, 61119, 85569]
    assert solve(zc.Problem([weights], [89643481], linear=[1] * 5)).status == "infeasible"
    assert solve(zc.Problem([weights], [89643482], linear=[1] * 5)).status == "optimal"


def test_an_open_strip_without_integer_points():
    terms = [zc.Term(zc.functions.square, {j: 1}) for j in range(3)]
    problem = zc.Problem(A_ub=[[3, -3, 1], [-3, 3, 1]], b_ub=[2, -1], lower=[None, None, 0], terms=terms)
    assert solve(problem).status == "infeasible"


def test_threads_share_the_tree():
    problem = hard_least_squares(43)
    one, three = solve(problem, threads=1), solve(problem, threads=3)
    assert (one.status, one.objective) == (three.status, three.objective) == ("optimal", one.bound)


def test_a_stopped_search_has_a_point_and_a_rising_bound():
    result = solve(hard_least_squares(90), time_limit=1.5, threads=1)
    assert (result.status, result.stopped) == ("feasible", "time limit")
    assert 0 < result.bound < result.objective


def test_gives_up_where_the_proof_is_out_of_reach():
    program = canonical_form(statement_of(hard_least_squares(90)))
    tracker = Tracker(program)
    patience = Patience(3, thresholds.SHARE_BEFORE_JUDGING["enumeration"], thresholds.OUTLOOK_ERROR["enumeration"])
    assert enumeration.solve(program, Budget(threads=1), tracker, patience=patience).stopped == "iteration limit"
    assert tracker.bound < tracker.value


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (zc.Problem(terms=[zc.Term(zc.functions.absolute, [1, 2])], lower=None), "not quadratic"),
        (zc.Problem.quadratic([[1, 3], [3, 1]], upper=9), "not convex"),
        (zc.Problem.quadratic([[1, 1], [1, 1]], [1, 0], lower=None), "no curvature"),
        (zc.Problem([[1] * 700], [5], linear=range(700)), "more than 600 variables"),
    ],
)
def test_says_why_it_does_not_fit(problem, cause):
    with pytest.raises(zc.InputError, match=cause):
        solve(problem)
