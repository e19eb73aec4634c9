"""Fits in integers under losses that are not quadratic, whatever the digits of the data and the bounds."""

import itertools

import numpy as np
import pytest

import zconvex as zc
from zconvex import functions

LOSSES = {
    "huber": (functions.huber(1), lambda u: np.where(abs(u) < 1, u * u, 2 * abs(u) - 1)),
    "logistic": (functions.logistic, lambda u: np.logaddexp(0, u)),
    "exp": (functions.exp, np.exp),
    "power": (functions.power(1.5), lambda u: abs(u) ** 1.5),
    "fourth": (functions.power(4), lambda u: u**4),
}


@pytest.mark.parametrize("bound", [None, 100])
@pytest.mark.parametrize("decimals", [2, 4, 6, 17])
@pytest.mark.parametrize("name", LOSSES)
def test_a_fit_has_the_value_of_brute_force(name, decimals, bound):
    rng, (function, loss) = np.random.default_rng(decimals), LOSSES[name]
    X, offsets = np.round(rng.normal(size=(60, 3)), decimals), rng.normal(size=60)
    linear = -(loss(X @ [1, -1, 0.6] + 1e-3) - loss(X @ [1, -1, 0.6])) / 1e-3 @ X
    terms = zc.Terms(function, X, offsets)
    problem = zc.Problem(lower=bound and -bound, upper=bound, linear=linear, terms=terms)
    result = zc.solve(problem, method="prices", time_limit=30)
    points = np.array(list(itertools.product(range(-6, 7), repeat=3)))
    best = (loss(points @ X.T + offsets).sum(axis=1) + points @ linear).min()
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-9))


def test_a_logistic_regression_without_bounds():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 1)) + 0.1 * rng.normal(size=(300, 4))
    y = X[:, 0] + rng.normal(size=300) > 0
    terms = [zc.Terms(functions.logistic, X), zc.Terms(functions.absolute, np.eye(4), 0, 0.01)]
    result = zc.solve(zc.Problem(lower=None, linear=-(y @ X), terms=terms), time_limit=30)
    assert (result.proof, result.objective) == ("prices", pytest.approx(156.435913))


def test_a_poisson_regression_on_many_rows():
    rng = np.random.default_rng(0)
    X, truth = np.round(rng.normal(size=(1000, 8)) / 2, 6), rng.integers(-1, 2, 8)
    problem = zc.Problem(lower=None, linear=-(rng.poisson(np.exp(X @ truth)) @ X), terms=zc.Terms(functions.exp, X))
    result = zc.solve(problem, method="prices", time_limit=30)
    assert (result.status, result.x.tolist()) == ("optimal", truth.tolist())


def test_six_decimals():
    rng = np.random.default_rng(0)
    X = np.round(rng.normal(size=(40, 12)), 6)
    terms = zc.Terms(functions.huber(1), X, -X @ rng.integers(-3, 4, 12) - rng.normal(size=40))
    result = zc.solve(zc.Problem(lower=-100, upper=100, terms=terms), time_limit=30)
    assert (result.proof, result.objective) == ("prices", pytest.approx(30.438416))


def test_a_program_without_constraints_has_a_point_though_the_method_is_cut_short(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("zconvex.methods.prices.begin", interrupted)
    result = zc.solve(zc.Problem(lower=2, terms=zc.Terms(functions.exp, [[1, -2], [-3, 1]])), method="prices")
    assert (result.status, result.x.tolist()) == ("feasible", [2, 2])


@pytest.mark.parametrize("name", ["huber", "exp", "fourth"])
def test_a_proof_on_coarse_grids_is_confirmed(name, tmp_path):
    rng = np.random.default_rng(0)
    X = np.kron([[1], [-1]], np.round(rng.normal(size=(20, 4)), 5))
    terms = zc.Terms(LOSSES[name][0], X, np.round(rng.normal(size=40) - X @ [1, 2, 0, -1], 3))
    problem = zc.Problem(lower=None, terms=terms)
    result = zc.solve(problem, method="prices", proof_file=tmp_path / "fit.proof", time_limit=30)
    assert zc.verify(problem, result.x, proof_file=tmp_path / "fit.proof")
