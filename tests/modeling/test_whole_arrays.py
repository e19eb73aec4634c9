"""Whole arrays give what single entries give."""

import copy
import itertools
import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import zconvex as zc
from zconvex.modeling.arrays import array
from zconvex.modeling.arrays.blocks import sums
from zconvex.modeling.expression import Expression

from .random_models import CONVEX, DOUBTFUL, agree, observed

N = 300


@pytest.mark.parametrize("first", range(0, 300, 50))
def test_random_models_have_the_same_statements_values_and_refusals(both_ways, first):
    refusals = 0
    for seed in range(first, first + 50):
        singly, whole = both_ways(observed, seed, [3, 5, 2, 1, 10][seed % 5], variant=seed)
        assert [pair for pair in itertools.zip_longest(singly, whole) if not agree(*pair)] == [], seed
        refusals += singly[-1][0] == "refusal"
    assert 0 < refusals < 25


def separable_model(formula, seed):
    rng, model = random.Random(seed), zc.Model()
    lower = rng.choice([-2, 0, 1])
    x = model.integer("x", 3, lower=lower, upper=lower + 3)
    slopes, shifts, numbers, prices = (
        np.array([rng.choice(choices) for _ in range(3)])
        for choices in ([1, 1, -1, 2, Fraction(3, 2)][: 3 + seed % 3], [0, 7, 7.25][: 2 + seed % 2], [1, 2.5], [-3, 2])
    )
    model.add(x.sum() <= 3 * lower + 6, x >= [lower, lower, lower + 1])
    model.minimize(formula(slopes * x + shifts, numbers).sum() + prices @ x)
    try:
        return model.problem(), range(lower, lower + 4)
    except zc.InputError as refusal:
        return str(refusal), None


@pytest.mark.parametrize("formula", CONVEX + DOUBTFUL)
def test_terms_that_share_a_function_are_solved_as_brute_force_solves_single_ones(both_ways, formula):
    for seed in range(4):
        (singly, values), (whole, _) = both_ways(separable_model, formula, seed)
        if values is None:
            assert whole == singly
            continue
        points = [point for point in itertools.product(values, repeat=3) if singly.is_feasible(point)]
        try:
            result = zc.solve(whole)
        except zc.InputError:  # A callable that is not convex is found out only now.
            with pytest.raises(zc.InputError):
                zc.solve(singly)
            continue
        assert result.status == ("optimal" if points else "infeasible")
        if points:
            assert result.objective == pytest.approx(min(map(singly.objective, points)), rel=1e-12, abs=1e-12)


@pytest.mark.parametrize(
    "objective",
    [
        lambda x, t: ((x - t) ** 2).sum(),
        lambda x, t: t @ abs(np.diff(x, prepend=0) - t) + np.exp(x / 3 - t).sum(),
        lambda x, t: (np.maximum(x - t, 0) ** 2 + x**3).sum(),
        lambda x, t: np.concatenate([x[::2], -x]).apply(lambda k: k * k).sum(),
        lambda x, t: x @ sparse.diags(t) @ x + t @ x,
    ],
)
def test_a_large_array_has_no_object_for_each_entry(monkeypatch, objective):
    made, original = [], Expression.__init__
    monkeypatch.setattr(Expression, "__init__", lambda *arguments: made.append(original(*arguments)))
    model = zc.Model()
    x = model.integer("x", (100, 200), upper=9)
    model.add(x.sum() == 7, x.sum(axis=0) <= 5, x[1:] >= x[:-1] - 1)
    model.minimize(objective(x.ravel(), np.arange(x.size) % 7 / 4 + 1))
    assert model.problem().n == x.size
    assert len(made) < x.size / 10


@pytest.fixture
def solved():
    model = zc.Model()
    x = model.integer("x", N)
    model.add(x.sum() == N * (N - 1) // 2, x <= N, name="limit")
    model.minimize(((x - np.arange(N) - 0.25) ** 2 + np.maximum(x - N, 0) ** 2).sum())
    return model, x, model.solve()


def test_values_of_arrays_keep_their_kind(solved):
    model, x, result = solved
    assert (result[x].dtype, result[x].tolist()) == (np.int64, list(range(N)))
    assert (result[x / 3][1], result[x + 0.5][1], result[x * 2**70][1]) == (Fraction(1, 3), 1.5, 2**70)
    assert (result[x.sum()], result[(x**2)[:200].sum()], result["x[7]"]) == (44850, 2646700, 7)
    result[x][:] = 0
    assert result[x][5] == 5
    with pytest.raises(zc.InputError, match="added after the solve"):
        result[model.integer("y", N)]


def test_problems_results_and_models_can_be_pickled_and_copied(solved):
    model, x, result = solved
    assert pickle.loads(pickle.dumps(result)).values == result.values
    assert zc.solve(pickle.loads(pickle.dumps(model.problem()))).objective == result.objective
    for twin, y in (pickle.loads(pickle.dumps((model, x))), copy.deepcopy((model, x))):
        assert twin.solve()[y].tolist() == list(range(N))


def test_operands_may_be_changed_afterwards():
    model, targets, upper, matrix = zc.Model(), np.full(N, 3), np.full(N, 9), sparse.identity(N, format="csr")
    x = model.integer("x", N, upper=upper)
    model.minimize(((matrix @ x - targets) ** 2).sum())
    targets[:] = upper[:] = 1
    matrix.data[:] = 3
    assert set(model.solve()[x].tolist()) == {3}


def test_long_loops_over_arrays_need_no_recursion(monkeypatch):
    monkeypatch.setattr(array, "FEWEST_WHOLE", 1)
    monkeypatch.setattr(sums, "SHORTEST_NONLINEAR_TOTAL", 2)
    model = zc.Model()
    x = model.integer("x", 3, upper=5)
    stock, total, peak = x, 0, x
    for _ in range(1100):
        stock, total, peak = stock + 1, total + x**2, np.maximum(peak, 2 - x)
    model.add(stock >= 1101)
    model.minimize(total[:2].sum() + total[2] + (stock**2).sum() + peak.sum())
    result = model.solve()
    assert (result.objective, result[stock][0], result[peak].tolist()) == (3303 + 3 * 1101**2, 1101, [1] * 3)


def test_a_sum_that_is_doubled_again_and_again_stays_one_term_for_each_entry():
    model = zc.Model()
    costs = (model.integer("x", 100) - 0.5) ** 2
    for _ in range(80):
        costs = costs + costs[::-1]
    model.minimize(costs.sum())
    assert model.solve().objective == 25 * 2**80


def with_one(value, others=1.0):
    return np.where(np.arange(N) == 7, value, others)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda m, x: x + with_one(math.nan), "is NaN"),
        (lambda m, x: x * with_one(math.inf), "is infinite"),
        (lambda m, x: x >= with_one(math.inf), "is infinite"),
        (lambda m, x: with_one(math.nan) @ x, r"matrix in an expression\[0, 7\] is NaN"),
        (lambda m, x: x + with_one(None), "must be a real number, not None"),
        (lambda m, x: x / with_one(0), "divided by 0"),
        (lambda m, x: 1 / (with_one(0) * x), "divided by 0"),
        (lambda m, x: x + np.ones(N + 1), "do not broadcast"),
        (lambda m, x: np.ones((N, 2)) @ x, "do not fit"),
        (lambda m, x: x < 1, "not <, > or !="),
        (lambda m, x: 0 <= x <= 1, "truth value"),
        (lambda m, x: np.sin(x), "numpy.sin is not known"),
        (lambda m, x: x + zc.Model().integer("x", N), "two different models"),
        (lambda m, x: np.append(x, zc.Model().integer("y")).sum(), "two different models"),
        (lambda m, x: zc.Model().add(x >= 1), "another model"),
        (lambda m, x: zc.Model().add(x.sum() >= 1), "another model"),
        (lambda m, x: zc.Model().solve()[x], "not of the same model"),
        (lambda m, x: m.integer("x[299]"), r"already has a variable named x\[299\]"),
        (lambda m, x: (m.integer("y[1,2]"), m.integer("y", (2, 3))), r"already has a variable named y\[1,2\]"),
        (lambda m, x: m.add(with_one(1, 0) * x**2 == 1, name="a"), r"a\[7\] is not convex"),
        (lambda m, x: (m.minimize(with_one(-1) @ abs(x - 1)), m.problem()), r"-abs\(x\[7\] - 1\) is not convex"),
        (lambda m, x: (m.minimize(((x - with_one(2, 0)) ** 3).sum()), m.problem()), r"\(x\[7\] - 2\)\*\*3 is not"),
    ],
)
def test_mistakes_in_one_entry_of_a_large_array_are_named(mistake, cause):
    model = zc.Model()
    with pytest.raises(zc.InputError, match=cause):
        mistake(model, model.integer("x", N))
