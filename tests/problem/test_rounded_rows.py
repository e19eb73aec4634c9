"""Programs with continuous variables whose rows agree with each other only up to rounding."""

import numpy as np
import pytest

import zconvex as zc


@pytest.mark.parametrize("repeated", [1, 3])
@pytest.mark.parametrize("n", [2, 3, 6])
def test_an_equation_that_repeats_others_but_for_rounding_fixes_no_variable(n, repeated):
    for seed in range(5):
        rng, model = np.random.default_rng(seed), zc.Model()
        y, k = model.continuous("y", n, lower=-50, upper=50), model.integer("k", upper=3)
        rows = rng.integers(-4, 5, (n - 1, n + 1)) + 9 * np.eye(n - 1, n + 1)
        rows = np.vstack([np.diag(rng.uniform(0.1, 3, n - 1)), rng.uniform(-1, 1, (repeated, n - 1))]) @ rows
        planted = rng.integers(1, 4, n + 1)
        model.add(rows[:, :n] @ y + rows[:, n] * k == rows @ planted)
        model.minimize(((y - planted[:n]) ** 2).sum() + (k - planted[n]) ** 2 + 1)
        result = model.solve()
        assert (result.status, result.objective) == ("optimal", pytest.approx(1))


@pytest.mark.parametrize("total", [1, 1000, 10**5])
@pytest.mark.parametrize(("shortage", "status"), [(0, "optimal"), (1e-4, "infeasible")])
def test_supplies_and_demands_of_12_digits_balance(total, shortage, status):
    model = zc.Model()
    flows, b = model.continuous("flows", (3, 6)), model.binary("b")
    supply, demand = (float(f"{amount:.12g}") for amount in (total / 3 - shortage, total / 6))
    model.add(flows.sum(axis=1) == supply * b, flows.sum(axis=0) == demand)
    model.minimize((flows**2).sum())
    result = model.solve()
    assert result.status == status
    assert shortage or result.objective == pytest.approx(total**2 / 18, rel=1e-5)


@pytest.mark.parametrize("scale", [1, 1000])
@pytest.mark.parametrize("first", [0, 40])
def test_rows_that_repeat_the_definitions_but_for_rounding_cut_off_no_integers(first, scale):
    for seed in range(first, first + 40):
        rng, model = np.random.default_rng(seed), zc.Model()
        k, y = model.integer("k", 3, upper=3), model.continuous("y", 2, lower=None)
        rows = np.hstack([scale * rng.integers(-3, 4, (2, 3)), [[3, 1], [1, -2]]])
        rows = np.vstack([np.diag(rng.uniform(0.1, 3, 2)), rng.uniform(-1, 1, (2, 2))]) @ rows
        planted = np.concatenate([rng.integers(0, 4, 3), scale * rng.integers(0, 4, 2) / 3])
        values, sides = rows[:, :3] @ k + rows[:, 3:] @ y, rows @ planted
        model.add(values[:3] == sides[:3], values[3] <= sides[3])
        model.minimize(((k - planted[:3]) ** 2).sum())
        result = model.solve()
        assert (result.status, result.objective) == ("optimal", 0) and result.method != "tangents"
