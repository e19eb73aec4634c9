"""Mixed programs whose optimum is known by construction, and in which doubles lose many digits."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import zconvex as zc


def assert_sound(result, best):
    bounds = [bound for bound in (result.bound, *(step.bound for step in result.history)) if bound is not None]
    assert result.status not in ("infeasible", "unbounded")
    assert all(bound <= best + 2e-6 * abs(best) for bound in bounds)
    assert result.status != "optimal" or result.objective == pytest.approx(best, rel=1e-5)


def skewed(kind, power, far, seed):
    """A simple program in u = M x, multiplied out in x. The rows of M are parallel to within 10^-power."""
    rng, model = np.random.default_rng(seed), zc.Model()
    n = 2 + seed % 4
    upper, lower = (np.eye(n, dtype=int) + np.triu(rng.integers(1, 3, (n, n)), 1) for _ in range(2))
    steepness = np.array([1, *10 ** rng.integers(0, power + 1, n - 2), 10**power])
    matrix = (upper @ (steepness[:, None] * lower.T)).astype(object) * Fraction(3, 7)
    centre, costs = rng.integers(-9, 10, n).astype(object) * Fraction(far, 7), rng.integers(1, 5, n).astype(object)
    x, b = model.continuous("x", n, lower=None), model.binary("b")
    form, along, length = x @ (matrix.T @ matrix) @ x, (costs @ matrix) @ x, math.hypot(*costs)
    distance = form - (2 * centre @ matrix) @ x + centre @ centre
    if kind == "objective":
        model.minimize(distance + along - costs @ centre - b / 4)
        return model, -(length**2 + 1) / 4
    model.add(distance <= 1 + 3 * b if kind == "constraint" else np.sqrt(form) <= far * (1 + b))
    model.minimize(b / 4 + (along - costs @ centre if kind == "constraint" else along / far))
    return model, 0.25 - 2 * length


@pytest.mark.parametrize("kind", ["objective", "constraint", "norm"])
@pytest.mark.parametrize("power", range(8))
def test_a_form_whose_products_cancel_misleads_no_verdict(kind, power):
    for far, seed in itertools.product([1, 1000, 10**5], range(4)):
        model, best = skewed(kind, power, far, seed)
        result = model.solve(time_limit=5 if power < 3 else 0.2)
        assert_sound(result, best)
        assert result.status == "optimal" or power >= 3


@pytest.mark.parametrize("stiffness", [10**8, 10**10, 10**12])
def test_a_sparse_form_keeps_what_its_diagonal_has_to_spare(stiffness):
    model, n, far = zc.Model(), 30, Fraction(5000, 7)
    x, b = model.continuous("x", n, lower=None), model.binary("b")
    differences = np.diff(np.eye(n, dtype=int), axis=0).astype(object)
    matrix = differences.T @ differences * Fraction(stiffness, 7) + np.eye(n, dtype=object) * Fraction(1, 3)
    model.minimize(x @ matrix @ x - 2 * far / 3 * x.sum() + n * far**2 / 3 - b)
    assert_sound(model.solve(time_limit=1), -1)


@pytest.mark.parametrize(("bend", "is_unbounded"), [(0, True), *((Fraction(1, 10**k), False) for k in (12, 16, 20))])
def test_a_slight_bend_is_no_ray(bend, is_unbounded):
    model = zc.Model()
    x = model.continuous("x", 2, lower=None)
    model.minimize(x @ np.array([[9, 21], [21, 49 + 49 * bend]], dtype=object) @ x - x[1])
    assert (model.solve(time_limit=1).status == "unbounded") == is_unbounded


@pytest.mark.parametrize("seed", range(6))
def test_a_form_in_floats_that_is_flat_but_for_rounding_is_unbounded(seed):
    model, factors = zc.Model(), np.random.default_rng(seed).normal(size=(4, 3))
    x = model.continuous("x", 4, lower=None)
    model.minimize(x @ (factors @ factors.T) @ x - x.sum())
    assert model.solve().status == "unbounded"


@pytest.mark.parametrize("far", [10**k for k in (3, 9, 10, 11)])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_switch_whose_resting_value_is_rounded_keeps_its_bounds_valid(far, side):
    model = zc.Model()
    y, spare, b = model.continuous("y", 4, lower=None), model.continuous("spare"), model.binary("b", 2)
    model.add(y[0] == far + side * b[0], y[1:] == y[:-1] + 1, b.sum() == 1)
    model.minimize((y[3] - far - 3 - side * Fraction(49_999, 10**5)) ** 2 + np.exp(spare) - spare / 2 - 1)
    assert_sound(model.solve(), 0.49999**2)


@pytest.mark.parametrize("noise", [1e-2, 1e-3, 1e-4, 1e-5, 0])
@pytest.mark.parametrize("seed", range(3))
def test_a_sparse_fit_that_is_nearly_exact_is_proved(noise, seed):
    rng, model = np.random.default_rng(seed), zc.Model()
    features = rng.normal(size=(60, 20))
    targets = features[:, :4] @ rng.uniform(1, 3, 4) + noise * rng.normal(size=60)
    x, b = model.continuous("x", 20, lower=None), model.binary("b", 20)
    model.add(x <= 5 * b, x >= -5 * b, b.sum() <= 4)
    model.minimize(((features @ x - targets) ** 2).sum())
    result = model.solve()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(np.linalg.lstsq(features[:, :4], targets)[1][0], rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("apart", [Fraction(1, 10**2), Fraction(1, 10**3)])
@pytest.mark.parametrize("has_start", [False, True])
def test_a_small_objective_that_is_not_0_gets_a_relative_gap(apart, has_start):
    model = zc.Model()
    x, y, k = model.continuous("x", lower=None), model.continuous("y", lower=apart), model.integer("k", upper=9)
    model.minimize(x**2 + (x - y) ** 2 + k)
    result = model.solve(start=[apart * Fraction(501, 1000), apart, 0] if has_start else None)
    assert result.status == "optimal" and result.objective - result.bound <= 1e-6 * result.objective
    assert result.objective == pytest.approx(apart**2 / 2, rel=1e-6, abs=0)


@pytest.mark.parametrize("far", [10**3, 10**5])
def test_a_fixed_variable_leaves_the_rounding_of_its_row_in_sight(far):
    for tenths in range(1, 10):
        model, unit = zc.Model(), Fraction(1, 10**6)
        k, y = model.integer("k", lower=None), model.continuous("y", upper=Fraction(tenths, 10))
        spare = model.integer("spare", upper=0)
        model.add(k + spare == far, k + unit * y >= far + unit * Fraction(tenths, 10))
        model.minimize(np.exp(y))
        assert_sound(model.solve(feasibility_tolerance=0, method="tangents"), math.exp(tenths / 10))


def unequal_columns():
    rng, scale, model = np.random.default_rng(0), np.array([1e7, 1e-6, 1]), zc.Model()
    U = rng.uniform(0, 1, (500, 3))
    y = U @ [3, 2, 1] + 0.1 * rng.normal(size=500)
    b, used = model.continuous("b", 3, lower=None), model.binary("used", 3)
    model.add(b <= 10 / scale * used, -b <= 10 / scale * used, used.sum() <= 2)
    model.minimize((((U * scale) @ b - y) ** 2).sum())
    return model.solve()


def test_a_regression_with_money_beside_a_variance():
    result = unequal_columns()
    assert result.status == "optimal" and result.objective == pytest.approx(66.287446) == result.bound


@pytest.mark.parametrize("error", [1e-9, 1e-4, 0.3])
def test_a_bound_does_not_rest_on_the_accuracy_of_the_fit(monkeypatch, error):
    from zconvex.methods.tangents.dense_form import DenseForm

    solve = DenseForm.solve
    monkeypatch.setattr(DenseForm, "solve", lambda form, right: solve(form, right) + error / form._sizes)
    assert_sound(unequal_columns(), 66.287446)


def test_a_diagonal_that_is_too_large_is_not_used(monkeypatch):
    monkeypatch.setattr(
        "zconvex.methods.tangents.dense_form.largest_diagonal", lambda matrix, *_: 0.9 * matrix.diagonal()
    )
    assert_sound(unequal_columns(), 66.287446)
