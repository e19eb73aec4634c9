import itertools
import math

import numpy as np
import pytest

import zconvex as zc

cp = pytest.importorskip("cvxpy")

ATOMS = {
    "exp": lambda u: cp.exp(u / 2),
    "log": lambda u: -cp.log(u),
    "log1p": lambda u: -cp.log1p(u),
    "entr": lambda u: -cp.entr(u),
    "logistic": lambda u: cp.logistic(2 - u),
    "inv_pos": cp.inv_pos,
    "cube": lambda u: cp.power(u, 3) / 9,
    "fourth": lambda u: cp.power(u - 2, 4),
    "real power": lambda u: cp.power(u, 1.5),
    "negative power": lambda u: cp.power(u, -2),
    "sqrt": lambda u: -cp.sqrt(u),
    "huber": lambda u: cp.huber(u - 2, 0.75),
    "kl_div": lambda u: cp.kl_div(u, 2.5),
    "kl_div of a constant": lambda u: cp.kl_div(2.5, u),
    "rel_entr": lambda u: cp.rel_entr(u, np.array([2.0, 3.0])),
    "rel_entr of a constant": lambda u: cp.rel_entr(np.array([0.0, 3.0]), u),
}


def solve(objective, *constraints):
    problem = cp.Problem(objective, list(constraints))
    problem.solve(solver=zc.interfaces.cvxpy.ZConvex(time_limit=20))
    assert problem.status == "optimal"
    assert problem.solution.opt_val == pytest.approx(problem.value, abs=1e-7)
    return problem.value, problem.solver_stats.extra_stats


@pytest.mark.parametrize("name", ATOMS)
def test_an_atom_of_integers_is_solved_as_that_function(name):
    x = cp.Variable(2, integer=True)
    objective = cp.sum(ATOMS[name](x / 2 + 0.25)) + 0.2 * cp.abs(x[0] - 7) + 0.05 * x[1]
    value, result = solve(cp.Minimize(objective), x >= 0, x <= 9)
    values = []
    for x.value in map(np.array, np.ndindex(10, 10)):
        values.append(objective.value)
    assert value == pytest.approx(min(values), abs=1e-10) and result.method != "tangents"


@pytest.mark.parametrize("name", ATOMS)
def test_an_atom_in_a_constraint_agrees_with_clarabel(name):
    y, t = cp.Variable(2, nonneg=True), cp.Variable()
    objective = cp.Minimize(t + 0.3 * cp.abs(y[0] - 2) + 0.1 * y[1])
    constraints = [cp.sum(ATOMS[name](y + 0.25)) <= t, y <= 4]
    expected = cp.Problem(objective, constraints).solve(solver=cp.CLARABEL)
    assert solve(objective, *constraints)[0] == pytest.approx(expected, abs=1e-5)


def test_small_questions():
    x, v = cp.Variable(integer=True), cp.Variable(2, integer=True)
    assert solve(cp.Maximize(cp.log(x)), x <= 3)[0] == pytest.approx(math.log(3))
    assert solve(cp.Minimize(cp.inv_pos(x)), x <= 3)[0] == pytest.approx(1 / 3)
    assert solve(cp.Minimize(cp.norm(v - np.array([0.3, 0.4])) + 0.1 * cp.sum(v)))[0] == pytest.approx(0.5)
    assert solve(cp.Maximize(x), -cp.entr(x) <= 2)[0] == 2


def test_norms_quadratics_and_compositions_agree_with_clarabel():
    rng = np.random.default_rng(0)
    y, level = cp.Variable((2, 3), bounds=[-3, 3]), cp.Parameter(nonneg=True, value=2)
    target, root = rng.normal(size=(2, 3)), rng.normal(size=(3, 3))
    objective = cp.sum(cp.norm(y - target, axis=0)) + cp.max(cp.norm(y, axis=1)) + cp.exp(cp.abs(y[0, 0] - 1))
    objective += cp.quad_over_lin(y[1], 4 - y[0, 1]) + cp.sum_largest(cp.square(y[0]), 2) - cp.sqrt(cp.min(y) + 3)
    objective += cp.norm1(cp.exp(y[0]) + cp.abs(y[1]))
    constraints = [cp.quad_form(y[1] - 1, root @ root.T) <= level, cp.SOC(y[0, 2] + 2, y[1])]
    for level.value in (2, 0.5):
        expected = cp.Problem(cp.Minimize(objective), constraints).solve(solver=cp.CLARABEL)
        assert solve(cp.Minimize(objective), *constraints)[0] == pytest.approx(expected, rel=1e-5)


def test_a_portfolio_has_the_best_of_all_its_subsets():
    rng, n = np.random.default_rng(2), 18
    factors = rng.normal(0, 0.1, (n, 3))
    covariance = factors @ factors.T + np.diag(rng.uniform(0.01, 0.05, n))
    w, held = cp.Variable(n), cp.Variable(n, boolean=True)
    value, result = solve(
        cp.Minimize(cp.quad_form(w, covariance)), cp.sum(w) == 1, cp.abs(w) <= 5 * held, cp.sum(held) <= 3
    )
    subsets = (np.ix_(s, s) for s in map(list, itertools.combinations(range(n), 3)))
    assert value == pytest.approx(min(1 / np.linalg.inv(covariance[s]).sum() for s in subsets), rel=1e-6)
    assert "18 on-off terms" in result.explanation
