import itertools
import logging

import numpy as np
import pytest

import zconvex as zc

cp = pytest.importorskip("cvxpy")
A = np.array([[1.5, -2.0, 0.25], [0.5, 1.0, 3.0], [-1.0, 0.75, 1.0], [2.0, 2.0, -1.0]])
B = np.array([0.3, 4.1, -1.7, 2.2])
WHOLE = np.array([[1, -2, 0], [3, 1, 1], [0, 1, -1]])


def solve(problem, **options):
    return problem.solve(solver=zc.interfaces.cvxpy.ZConvex(time_limit=20), **options)


def test_cvxpys_integer_least_squares_example():
    np.random.seed(0)
    matrix, target = np.random.rand(40, 25), np.random.randn(40)
    x = cp.Variable(25, integer=True)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(matrix @ x - target)))
    assert solve(problem) == pytest.approx(13.660003, abs=1e-6)
    assert (problem.status, problem.solver_stats.extra_stats.status) == ("optimal", "optimal")


@pytest.mark.parametrize("house", [100, 435])
def test_apportionment_through_continuous_shares(house):
    votes = np.array([47_213, 16_001, 15_870, 12_007, 6_103, 3_111])
    seats, shares = cp.Variable(6, integer=True), cp.Variable(6)
    constraints = [shares == seats / house, cp.sum(shares) == 1, seats >= 0]
    problem = cp.Problem(cp.Minimize(cp.sum_squares(shares - votes / votes.sum())), constraints)
    solve(problem)
    quotas = house * votes / votes.sum()
    by_largest_remainders = np.floor(quotas)
    by_largest_remainders[np.argsort(-(quotas % 1))[: round(house - by_largest_remainders.sum())]] += 1
    assert (problem.status, list(seats.value)) == ("optimal", list(by_largest_remainders))
    assert shares.value == pytest.approx(seats.value / house)


@pytest.mark.parametrize(
    "make",
    [
        lambda x: (cp.Minimize(cp.norm1(A @ x - B)), []),
        lambda x: (cp.Minimize(cp.quad_form(x - B[:3], A.T @ A) + 2), [cp.sum(x) == 1]),
        lambda x: (cp.Maximize(B[:3] @ x - cp.sum_squares(A @ x) / 7 - cp.abs(x[0] - 0.4) + 5), []),
        lambda x: (cp.Minimize(cp.sum_squares(cp.pos(B - A @ x)) + cp.square(cp.abs(x[1] - 1.2)) + x[0]), []),
        lambda x: (cp.Minimize(cp.sum(cp.maximum(A @ x / 3 - B, -0.7)) + cp.sum(cp.neg(A @ x + B)) / 7), []),
        lambda x: (cp.Minimize(cp.sum_squares(cp.maximum(A @ x - B, 0.5)) + cp.square(cp.abs(x[2] - 1.5) + 1)), []),
        lambda x: (cp.Maximize(cp.sum(x)), [cp.pos(A @ x - B) <= 1.5, cp.abs(x[0] - 0.5) <= 1 - x[1]]),
        lambda x: (cp.Minimize(cp.sum_squares(x - 3)), [cp.abs(A @ x - B) <= 3.3]),
        lambda x: (cp.Minimize(cp.sum_squares(A @ x - B)), [cp.norm1(x - 0.5) <= 2]),
        lambda x: (cp.Minimize(cp.norm_inf(WHOLE @ x - [4.5, 1, -2]) + 0.1 * cp.sum(x)), []),
        lambda x: (cp.Maximize(cp.min(WHOLE @ x) + cp.minimum(x[0], 1 - 0.3 * x[0])), []),
        lambda x: (cp.Minimize(cp.abs(x[0] - 1) + cp.maximum(cp.abs(x[1] + 0.5), 1, 2 * x[1]) - x[2]), [x[2] <= x[1]]),
    ],
)
def test_helper_variables_are_removed_with_the_value_of_brute_force(make, bounded_integers):
    x, bounds = bounded_integers(3, -2, 2)
    objective, constraints = make(x)
    problem = cp.Problem(objective, constraints + bounds)
    found = solve(problem)
    assert problem.status == "optimal"
    assert problem.solution.opt_val == pytest.approx(found)
    assert all(constraint.value() for constraint in problem.constraints)
    values = []
    for point in itertools.product(range(-2, 3), repeat=3):
        x.save_value(np.array(point, dtype=float))
        if all(constraint.value() for constraint in problem.constraints):
            values.append(problem.objective.value)
    assert found == pytest.approx(min(values) if isinstance(problem.objective, cp.Minimize) else max(values))


def test_matrices_of_booleans_parameters_and_a_users_own_epigraph():
    pick, worst, cost = cp.Variable((2, 3), boolean=True), cp.Variable(), cp.Parameter((2, 3))
    constraints = [cp.sum(pick, axis=0) == 1, cp.sum(cp.multiply(cost, pick), axis=1) <= worst]
    problem = cp.Problem(cp.Minimize(worst), constraints)
    for costs, best in (([[1, 5, 2.5], [4, 3, 6]], 3.5), ([[9, 9, 1], [1, 1, 9]], 2)):
        cost.value = np.array(costs)
        assert solve(problem) == best == worst.value == (cost.value * pick.value).sum(axis=1).max()


def test_an_equation_in_rounded_floats_keeps_the_point_that_is_meant(bounded_integers):
    row, meant = np.random.default_rng(0).random(4), np.array([3, -1, 2, 0])
    x, bounds = bounded_integers(4, -4, 4)
    solve(cp.Problem(cp.Minimize(cp.sum_squares(x)), [row @ x == row @ meant, *bounds]))
    assert list(x.value) == list(meant)


def test_a_singular_quadratic_in_rounded_floats_is_still_convex():
    factor, gain = np.random.default_rng(0).normal(size=(2, 5))
    x = cp.Variable(5, integer=True)
    constraints = [x >= 0, cp.sum(x) == 12]
    problem = cp.Problem(cp.Minimize(cp.quad_form(x, np.outer(factor, factor)) - gain @ x), constraints)
    assert solve(problem) == pytest.approx(
        solve(cp.Problem(cp.Minimize(cp.square(factor @ x) - gain @ x), constraints))
    )
    assert problem.solver_stats.extra_stats.proof == "enumeration"


def test_cvxpys_rounded_bounds_on_its_helper_variables_do_not_count(bounded_integers):
    x, bounds = bounded_integers(2, 100000, 100005)
    assert solve(cp.Problem(cp.Maximize(cp.sum(x)), [cp.sum(cp.abs(x - 100000.1)) <= 1000, *bounds])) == 200010
    x, bounds = bounded_integers(2, 100, 200)
    assert solve(cp.Problem(cp.Minimize(cp.max(x - np.array([100.1, 99.7]))), bounds)) == pytest.approx(0.3)


def test_bounds_fix_a_continuous_variable_and_give_a_maximum_its_sign():
    x, y = cp.Variable(2, integer=True), cp.Variable(bounds=[2.5, 2.5])
    whole = cp.Variable(2, nonneg=True)  # CVXPY must know the sign too, and 1.6 refuses it on integers.
    constraints = [whole == x, cp.sum(x) >= 5, x >= 0, x <= 7, x <= 9]
    problem = cp.Problem(cp.Minimize(cp.square(cp.max(whole)) + cp.square(x[0] - y)), constraints)
    assert (solve(problem), y.value) == (9.25, 2.5)
    assert None not in problem.solver_stats.extra_stats._statement.upper


@pytest.mark.parametrize(("goal", "sign"), [(cp.Maximize, 1), (cp.Minimize, -1)])
def test_the_result_is_in_the_problems_own_sense(goal, sign, bounded_integers):
    x, bounds = bounded_integers(2, 0, 5)
    gain = 7 + 6 * x[0] - cp.quad_form(x, np.array([[2, 1], [1, 2]])) - cp.abs(x[1] - 0.5)
    problem = cp.Problem(goal(sign * gain), bounds)
    for _ in range(2):  # The second solve finds CVXPY's reductions cached.
        solve(problem)
        result = problem.solver_stats.extra_stats
        assert problem.solution.opt_val == result.objective == result.bound == sign * 10.5
        assert result.history[-1][1:] == (sign * 10.5, sign * 10.5)


def test_statuses():
    x = cp.Variable(2, integer=True)
    for constraint, status in ((2 * cp.sum(x) == 1, "infeasible"), (x[0] == x[1], "unbounded")):
        problem = cp.Problem(cp.Minimize(x[0]), [constraint])
        solve(problem)
        assert problem.status == status
    problem = cp.Problem(cp.Minimize(cp.sum_squares(A[:, :2] @ x - B)), [x >= -9, x <= 9])
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=zc.interfaces.cvxpy.ZConvex(method="search"), iterations=100, time_limit=5)
    assert problem.status == "user_limit"


def test_verbosity_goes_to_cvxpys_log(caplog):
    x = cp.Variable(integer=True)
    cp.settings.LOGGER.addHandler(caplog.handler)
    try:
        with caplog.at_level(logging.INFO):
            solve(cp.Problem(cp.Minimize(cp.square(x - 0.3))), verbose=True)
    finally:
        cp.settings.LOGGER.removeHandler(caplog.handler)
    assert "optimal, proved by" in caplog.text


def test_refusals_name_their_cause():
    x, y = cp.Variable(integer=True), cp.Variable(2, name="y")
    for problem, options, cause in [
        (cp.Problem(cp.Minimize(cp.log_sum_exp(y) + x), [x >= 0]), {}, "the atom log_sum_exp is outside"),
        (cp.Problem(cp.Minimize(cp.pnorm(y, 3) + x), [x >= 0]), {}, "the atom 3-norm is outside"),
        (cp.Problem(cp.Maximize(cp.geo_mean(y)), [y <= x, x <= 1]), {}, "(?i)the atom geo_?mean is outside"),
        (cp.Problem(cp.Minimize(cp.kl_div(y[0], x))), {}, "kl_div is taken only against a positive constant"),
        (cp.Problem(cp.Minimize(x), [cp.ExpCone(y[0], y[1], x)]), {}, "the constraint ExpCone is outside"),
        (cp.Problem(cp.Minimize(cp.square(x))), {"timelimit": 1}, "no option 'timelimit'"),
    ]:
        with pytest.raises(cp.SolverError, match=cause):
            solve(problem, **options)
