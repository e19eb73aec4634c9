import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import zconvex as zc
from zconvex.functions import exp


def test_the_papers_example_is_typed_just_so():
    model = zc.Model()
    x, y = model.integer("x"), model.integer("y")
    model.minimize(exp(abs(x + y - 3)) + 4 * (x - y + 2) ** 6 + 2 * x - y)
    result = model.solve()
    assert (result.status, result[x], result["y"], result[x / 3 + y / 3]) == ("optimal", 0, 2, Fraction(2, 3))
    assert result.objective == pytest.approx(math.e - 2)


def test_arrays_and_their_constraints_against_brute_force():
    target = np.array([[2, 0, 3], [1, 4, 0]])
    model = zc.Model()
    table = model.integer("table", (2, 3), upper=[2, 3, 2])
    model.add(table.sum(axis=1) == [4, 3], np.array([1, 1, 2]) <= table.sum(axis=0), table[0, 0] <= math.inf)
    model.add(table[0, j] >= table[1, j] - 1 for j in range(3))
    model.maximize(-((table - target) ** 2).sum() + np.log(table[1] + 1).sum())
    result = model.solve()

    def value(t):
        allowed = list(t.sum(1)) == [4, 3] and all(t.sum(0) >= [1, 1, 2]) and all(t[0] >= t[1] - 1)
        return -((t - target) ** 2).sum() + np.log(t[1] + 1).sum() if allowed else -math.inf

    best = max(value(np.reshape(t, (2, 3))) for t in itertools.product(*[range(3), range(4), range(3)] * 2))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best) == value(result[table])


def test_a_model_can_be_changed_and_solved_again():
    model = zc.Model()
    x, pick = model.integer("x", lower=None), model.binary("pick")
    model.minimize((x + 2.4) ** 2 - pick)
    first = model.solve()
    model.add(x >= 3 * pick)
    assert (first[x], first[pick], model.solve().values) == (-2, 1, {"x": 0, "pick": 0})
    assert pickle.loads(pickle.dumps(first)).values == first.values


def test_a_sum_over_nothing_is_ordinary():
    model = zc.Model()
    model.add(sum(model.integer("x", 0)) <= 1)
    assert model.solve().status == "optimal"
    model.add(sum([]) >= 1)
    assert model.solve().status == "infeasible"


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda m, x: m.integer("x"), "already has a variable named x"),
        (lambda m, x: m.integer("y", -1), "shape of y"),
        (lambda m, x: m.integer("y", 2, upper=[1, 2, 3]), "does not broadcast"),
        (lambda m, x: m.add(x[0] * x[1] == 1, name="area"), "area is not convex, as it is an equation"),
        (lambda m, x: m.add(x), "is not a constraint"),
        (lambda m, x: m.minimize(x), r"use .sum\(\)"),
        (lambda m, x: zc.Model().add(x >= 1), "another model"),
        (lambda m, x: zc.Model().solve()[x], "not of the same model"),
    ],
)
def test_mistakes_are_named(mistake, cause):
    model = zc.Model()
    with pytest.raises(zc.InputError, match=cause):
        mistake(model, model.integer("x", 2))


@pytest.mark.parametrize("count", [1, 300])
def test_a_tolerance_widens_the_rows_within_which_a_term_is_convex(count):
    model = zc.Model()
    x = model.integer("x", count, lower=None)
    model.add(0.333333333333 * x >= 1)
    model.minimize((x**3).sum())
    assert model.solve(feasibility_tolerance=0).objective == 64 * count
    assert model.solve(feasibility_tolerance=1e-6).objective == 27 * count
    assert zc.solve(model.problem(), feasibility_tolerance=1e-6).objective == 64 * count
    with pytest.raises(zc.InputError, match="convex"):
        model.solve(feasibility_tolerance=2)
