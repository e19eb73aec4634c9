import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from random_programs import random_program
from scipy.optimize import Bounds, LinearConstraint, milp

import zconvex as zc
from zconvex.methods.tangents.judge import Judge
from zconvex.problem.mixed.programs import as_program, mixed_statement
from zconvex.problem.problem import problem_from


def test_an_on_off_variable():
    model = zc.Model()
    w, b = model.continuous("w"), model.binary("b")
    model.add(w <= b)
    model.minimize((w - 0.5) ** 2 + 0.1 * b)
    result = model.solve()
    assert (result.status, result.proof, result.tolerance, result.feasibility_tolerance) == (
        "optimal",
        "tangents",
        1e-6,
        1e-6,
    )
    assert result.bound <= result.objective == pytest.approx(0.1, abs=1e-9)
    assert (result[w], result[b]) == (pytest.approx(0.5, abs=1e-5), 1)
    assert "1 on-off term" in result.explanation


def facilities(seed, count, customers):
    """With its optimum: a customer's cost is one over the sum of 1 / q over the open facilities."""
    rng = np.random.default_rng(seed)
    fixed, q = rng.integers(5, 60, count), rng.integers(5, 50, (count, customers))
    model = zc.Model()
    is_open, share = model.binary("open", count), model.continuous("share", (count, customers))
    model.add(share <= is_open[:, None], share.sum(axis=0) == 1)
    model.minimize(fixed @ is_open + (q * share**2).sum())
    choices = np.array(list(itertools.product([0, 1], repeat=count))[1:])
    return model, (choices @ fixed + (1 / (choices @ (1 / q))).sum(axis=1)).min()


@pytest.mark.parametrize("seed", range(2))
def test_perspectives_prove_a_facility_location_in_few_nodes(seed):
    model, best = facilities(seed, 14, 30)
    result = model.solve()
    assert result.status == "optimal"
    assert result.bound <= best * (1 + 1e-12) and result.objective == pytest.approx(best, rel=1e-6)
    assert int(result.explanation.split()[0]) < 60


def best_subset(hessian, slopes, size):
    subsets = map(list, itertools.combinations(range(len(slopes)), size))
    return min(-slopes[s] @ np.linalg.solve(hessian[np.ix_(s, s)], slopes[s]) / 4 for s in subsets)


@pytest.mark.parametrize("as_rows", [False, True])
def test_a_sparse_regression_has_its_best_subset(as_rows):
    rng, n, k = np.random.default_rng(1), 16, 4
    data = rng.integers(-9, 10, (40, n))
    target = data[:, :6].sum(axis=1) + rng.integers(-20, 21, 40)
    model = zc.Model()
    w, b = model.continuous("w", n, lower=None), model.binary("b", n)
    model.add(w <= 20 * b, -w <= 20 * b, b.sum() <= k)
    gram, slopes = data.T @ data, -2 * data.T @ target
    model.minimize(((data @ w - target) ** 2).sum() if as_rows else w @ gram @ w + slopes @ w + target @ target)
    result = model.solve()
    assert result.status == "optimal" and "on-off" in result.explanation
    assert result.objective == pytest.approx(best_subset(gram, slopes, k) + target @ target, rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_linear_programs_with_fixed_charges_agree_with_highs(seed):
    rng, n = np.random.default_rng(seed), 14
    flows = rng.integers(0, 6, (8, n)) * (rng.random((8, n)) < 0.6)
    rows = np.block([[flows, rng.integers(-2, 3, (8, n))], [np.eye(n), -np.diag(rng.integers(3, 12, n))]])
    limits = LinearConstraint(rows, [*rng.uniform(10, 40, 8), *[-np.inf] * n], [*[np.inf] * 8, *[0] * n])
    costs, kinds = np.concatenate([rng.uniform(1, 3, n), rng.uniform(5, 30, n)]), np.repeat([0, 1], n)
    bounds = Bounds(0, np.repeat([np.inf, 2], n))
    expected = milp(costs, constraints=limits, integrality=kinds, bounds=bounds, options={"mip_rel_gap": 0})
    result = zc.solve(zc.Problem(linear=costs, constraints=limits, integrality=kinds, bounds=bounds), seed=seed)
    assert result.status == ("optimal" if expected.success else "infeasible")
    assert result.objective == pytest.approx(expected.fun, rel=1e-6)


def test_thousands_of_variables_whose_optimum_is_planted():
    rng, n = np.random.default_rng(0), 3000
    planted = np.where(np.arange(n) % 50, rng.integers(-300, 300, n) / 100, rng.integers(-3, 4, n))
    differences = np.eye(n, dtype=int)[1:] - np.eye(n, dtype=int)[:-1]
    terms = [zc.Terms(zc.functions.absolute, differences, -differences @ planted)]
    terms += [zc.Terms(zc.functions.square, np.eye(n, dtype=int), -planted)]
    result = zc.solve(zc.Problem(terms=terms, lower=None, constant=1, integrality=np.arange(n) % 50 == 0))
    assert (result.status, result.objective) == ("optimal", pytest.approx(1, abs=1e-6))
    assert result.x == pytest.approx(planted, abs=1e-3)


def test_a_large_sparse_form_is_split_into_pairs():
    n = 2500
    hessian = 3 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    planted = np.arange(n) % 7 - 3.0
    problem = zc.Problem.quadratic(hessian, -2 * hessian @ planted, lower=-9, upper=9, integrality=np.arange(n) == 5)
    assert zc.solve(problem).objective == pytest.approx(-planted @ hessian @ planted, rel=1e-6)


def solved(build, **options):
    model = zc.Model()
    x, y = model.integer("x", lower=None), model.continuous("y", lower=None)
    objective, *constraints = build(x, y)
    model.add(constraints)
    model.minimize(objective)
    return model.solve(time_limit=20, **options)


@pytest.mark.parametrize(
    ("build", "value"),
    [
        (lambda x, y: (np.sqrt((x - 0.3) ** 2 + (y - 0.4) ** 2) + 0.1 * x,), 0.3),
        (lambda x, y: (-x, x * np.log(x) <= 2, y == 0), -2),
        (lambda x, y: (-x - y, x**2 + y**2 <= 30), -4 - math.sqrt(14)),
        (lambda x, y: (y, (x - 0.5) ** 2 + 1 <= y**2, y >= 0), math.sqrt(1.25)),
        (lambda x, y: (y + x, y * x >= 9, y >= 0, x >= 0), 6),
        (lambda x, y: (np.exp(y) - 50 * y + abs(x - 0.25),), 50 - 50 * math.log(50) + 0.25),
        (lambda x, y: (1e-6 / y + 1e6 * y + x, y >= 0, x >= y), 3),
        (lambda x, y: (8 / (x * y) + x + y, x >= 1, y >= 0.1), 6),
        (lambda x, y: (8 * x**-1 * y**-1 + x + y, x >= 1, y >= 0.1), 6),
        (lambda x, y: (x.apply(lambda t: 2 ** abs(t - 3)) + (y - x / 2) ** 2, y <= 1), 1.25),
        (lambda x, y: (zc.functions.piecewise_linear([(0, 1), (0.5, 0), (2, 3)])(y) + y**2 + abs(x),), 0.25),
        (lambda x, y: (y - np.sqrt(y) + x * x - 10**7 * x,), -0.25 - 25e12),
    ],
)
def test_known_values_without_bounds(build, value):
    result = solved(build)
    assert (result.status, result.objective) == ("optimal", pytest.approx(value, rel=2e-6))


@pytest.mark.parametrize(
    ("build", "status", "stopped"),
    [
        (lambda x, y: (y, x**2 + y**2 <= 0.9, x + y >= 1.2), "infeasible", "finished"),
        (lambda x, y: (y * y, 2 * x - y == 1, y >= -0.5, y <= 0.5, y * y <= 4), "infeasible", "finished"),
        (lambda x, y: (y * y, 2 * x >= 0.5, 2 * x <= 1.5), "infeasible", "finished"),
        (lambda x, y: (np.exp(y) - x, y <= x), "unbounded", "finished"),
        (lambda x, y: (np.sqrt(x**2 + y**2) - 2 * y, 3 * x >= y), "unbounded", "finished"),
        (lambda x, y: ((2 * x - 3 * y) ** 2 - y,), "unbounded", "finished"),
        (lambda x, y: (-np.log(y), y <= x), "feasible", "no minimum"),
        (lambda x, y: (-np.sqrt(y), y <= x), "feasible", "no minimum"),
        (lambda x, y: (-y, y * y <= x), "feasible", None),
    ],
)
def test_programs_without_a_minimum(build, status, stopped):
    result = solved(build)
    assert result.status == status and result.stopped == (stopped or result.stopped)
    assert result.bound is None
    if status == "unbounded":
        assert result.ray.any() and result.ray[0] % 1 == 0


def test_an_unbounded_program_reports_the_value_of_its_point():
    model = zc.Model()
    x, y = model.integer("x", lower=2), model.continuous("y", lower=3, upper=4)
    model.minimize(np.exp(y) - x)
    result = model.solve()
    assert result.status == "unbounded" and result.objective == pytest.approx(math.exp(result[y]) - result[x])


def far_disc(far):
    """The unit disc around (far, -far), multiplied out, in variables that no bound shows to be far."""
    model = zc.Model()
    x, y = model.continuous("x", lower=None), model.continuous("y", lower=None)
    model.add(x * x + y * y - 2 * far * x + 2 * far * y + 2 * far**2 <= 1)
    return model, x, y


@pytest.mark.parametrize("far", [10**4, 10**6, 10**7])
def test_terms_that_cancel_give_a_constraint_no_room(far):
    model, x, y = far_disc(far)
    model.minimize(x + y)
    assert model.problem().is_feasible([far + 1, -far])
    assert not model.problem().is_feasible([far + 1.001, -far])
    model.add(x - y >= 2 * far + Fraction(142, 100))  # The disc ends at the root of 2.
    assert model.solve().status in ("infeasible", "unknown")


@pytest.mark.parametrize("radius", [1, 10**3, 10**4, 10**6])
@pytest.mark.parametrize(
    "within",
    [
        lambda y, radius: (y**2).sum() <= radius**2,
        lambda y, radius: radius * np.linalg.norm(y) <= radius**2,
        lambda y, radius: radius**2 * np.exp((y**2).sum() / radius**2 - 1) <= radius**2,
    ],
)
def test_a_convex_constraint_of_large_numbers_is_met_from_inside(radius, within):
    model, gains = zc.Model(), np.arange(1, 9)
    y, b = model.continuous("y", 8), model.binary("b", 8)
    model.add(y <= radius * b, b.sum() <= 3, within(y, radius))
    model.maximize(gains @ y)
    result = model.solve()
    assert (result.status, result.feasibility_tolerance) == ("optimal", 1e-6)
    assert result.objective == pytest.approx(radius * math.hypot(6, 7, 8), rel=1e-6)
    assert sum(Fraction(value) ** 2 for value in result[y]) <= radius**2 + Fraction(1, 10**5)


@pytest.mark.parametrize("budget", [1, 10**6, 10**9, 10**11])
@pytest.mark.parametrize("seed", range(3))
def test_a_large_budget_is_split_as_a_small_one_is(budget, seed):
    model, risks = zc.Model(), np.random.default_rng(seed).permutation(10) + 1
    y, b = model.continuous("y", 10, lower=None), model.binary("b", 10)
    model.add(y.sum() == budget, abs(y) <= budget * b, b.sum() <= 3)
    model.minimize(risks @ y**2 + y @ np.ones((10, 10), dtype=int) @ y)
    result = model.solve()
    assert result.status == "optimal" and result.objective == pytest.approx(budget**2 * (1 + 6 / 11), rel=1e-6)
    assert abs(result[y][risks > 3]).max() < 1e-8


@pytest.mark.parametrize("far", [10**3, 10**6, 10**12])
def test_wide_bounds_do_not_coarsen_small_values(far):
    model = zc.Model()
    y, k = model.continuous("y", 3, lower=-far, upper=far), model.integer("k", upper=5)
    model.minimize(((y - [0.25, 0.5, 0.75]) ** 2).sum() + (y.sum() - k) ** 2)
    assert model.solve().objective == pytest.approx(1 / 16, rel=1e-6)


@pytest.mark.parametrize("power", range(0, 16, 3))
def test_the_result_states_what_its_point_misses(power):
    model = zc.Model()
    x, total = model.continuous("x", 3), 10**power + Fraction(1, 7)
    model.add(x @ [3, 5, 7] == total, x[0] == 3 * x[1], x[2] >= 0.25 * x[0])
    model.minimize(x[2] + np.exp(-x[2]))
    result = model.solve()
    miss = abs(sum(k * Fraction(value) for k, value in zip([3, 5, 7], result[x], strict=True)) - total)
    assert miss <= result.feasibility_tolerance <= max(1e-6, 1e-13 * total)


@pytest.mark.parametrize("power", range(0, 16, 3))
def test_costs_that_cancel_hide_no_tiny_objective(power):
    model, unit = zc.Model(), Fraction(1, 10**power)
    x, y, b = model.continuous("x", upper=4), model.continuous("y", lower=None), model.binary("b")
    model.add(y == x + 1, x <= 4 * b)
    model.minimize(y - x - 1 + unit * (np.exp(x) - 5 * x + b))
    result, best = model.solve(), 6 - 5 * math.log(5)
    assert result.bound / unit <= best + 1e-6
    assert result.status == "optimal" or (result.stopped == "precision" and power > 6)
    assert result.status != "optimal" or result.objective / unit == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("power", [0, 4, 8])
@pytest.mark.parametrize("seed", range(3))
def test_the_units_of_a_variable_do_not_widen_the_gap_of_a_tiny_objective(power, seed):
    weights, gains = np.random.default_rng(seed).integers(20, 100, (2, 12))
    gains, room = weights + gains // 20, int(weights.sum()) // 2
    model, unit = zc.Model(), Fraction(1, 10**power)
    b, y = model.binary("b", 12), model.continuous("y", upper=3 * unit)
    model.add(weights @ b <= room + y / unit)
    model.minimize((y * y / unit**2 + 2 * y / unit - gains @ b) / 10**12)
    choices = np.array(list(itertools.product([0, 1], repeat=12)))
    excess = np.maximum(choices @ weights - room, 0)
    result = model.solve()
    assert result.status == "optimal"
    assert result.objective * 1e12 == pytest.approx((excess**2 + 2 * excess - choices @ gains)[excess <= 3].min())


@pytest.mark.parametrize("power", [0, 6, 12])
@pytest.mark.parametrize(("limit", "status"), [(Fraction(1, 7), "infeasible"), (0.25 - 2**-54, "optimal")])
def test_a_row_whose_variables_cancel_keeps_its_scale(power, limit, status):
    model, unit = zc.Model(), Fraction(1, 10**power)
    x, y = model.integer("x", upper=3), model.continuous("y")
    model.add(y == x + 0.25, unit * (y - x) <= unit * Fraction(limit))
    model.minimize(y)
    assert model.solve().status == status


def test_a_binary_stays_binary_in_a_second_search():
    model = zc.Model()
    b, y = model.binary("b", 2), model.continuous("y", lower=None)
    model.add(100 * b[0] >= 99)
    model.minimize((y - 10**9) ** 2 + abs(y - 10**9) + y - 10**9 - 2 * b[0] * b[1])
    assert model.solve().objective == pytest.approx(-2)


def test_products_of_binaries_need_not_be_convex():
    model = zc.Model()
    b, y = model.binary("b", 6), model.continuous("y", lower=None)
    weights = np.random.default_rng(0).integers(-5, 6, (6, 6))
    model.minimize(b @ weights @ b + (y - b.sum() / 3) ** 2 + y * b[0] + abs(y))

    def value(z):
        slope = z[0] - 2 * z.sum() / 3
        return z @ weights @ z + (z.sum() / 3) ** 2 - max(abs(slope) - 1, 0) ** 2 / 4

    assert model.solve().objective == pytest.approx(
        min(value(np.array(z)) for z in itertools.product([0, 1], repeat=6))
    )


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda x, y: (-y * y, y <= 1, y >= 0), "the objective is not convex.* along y"),
        (lambda x, y: (x * y, y <= 1, y >= 0), "the objective is not convex.* along x, y"),
        (lambda x, y: (y, x**2 + y**2 >= 1), r"constraint 1 is not convex"),
        (lambda x, y: (np.log(y),), r"the objective is not known to be convex: log\(y\) would have to be convex"),
        (lambda x, y: (y**3,), "y can take both signs; bound it"),
        (lambda x, y: (y.apply(lambda t: t * t),), "a function of integers, but its argument can be fractional"),
        (lambda x, y: (10**200 * y + y * y,), r"no number beyond 10\^100"),
    ],
)
def test_refusals_name_their_cause(build, cause):
    with pytest.raises(zc.InputError, match=cause):
        solved(build)


def test_it_leaves_integer_programs_to_the_exact_methods():
    with pytest.raises(zc.InputError, match="tangents does not fit this problem: it is for continuous variables"):
        zc.solve(zc.Problem(n=1), method="tangents")


@pytest.mark.parametrize("first", [0, 60])
def test_every_kind_of_term_on_integers_agrees_with_the_exact_methods(first):
    for seed in range(first, first + 60):
        plain = random_program(random.Random(seed)).problem()
        expected, program = zc.solve(plain), as_program(plain._statement)
        result = zc.solve(problem_from(mixed_statement(program)), method="tangents")
        assert result.status == expected.status, seed
        if expected.x is not None:
            assert result.objective == pytest.approx(float(expected.objective), rel=1e-6, abs=1e-8), seed
            assert plain.is_feasible(result.x)


def test_a_stopped_solve_keeps_its_start_and_its_progress():
    model, best = facilities(0, 14, 30)
    start = np.concatenate([np.ones(14), np.full(14 * 30, 1 / 14)])
    stopped = model.solve(start=start, time_limit=0)
    assert (stopped.status, stopped.stopped, stopped.x.tolist()) == ("feasible", "time limit", start.tolist())

    def interrupt(progress):
        if progress.objective is not None:
            raise KeyboardInterrupt

    result = model.solve(progress=interrupt)
    assert result.objective >= best * (1 - 1e-9) and result.history[-1].objective == result.objective
    assert result.stopped in ("interrupted", "finished")


def test_an_equation_in_integers_with_no_solution():
    square = [zc.Term(zc.functions.square, [0, 0, 1])]
    assert (
        zc.solve(zc.Problem([[2, -2, 0]], [1], lower=None, terms=square, integrality=[1, 1, 0])).status == "infeasible"
    )


def test_ctrl_c_within_a_call_back_loses_no_point(monkeypatch):
    consider = Judge.consider

    def interrupted(judge, *arguments, **options):
        if consider(judge, *arguments, **options):
            raise KeyboardInterrupt

    monkeypatch.setattr(Judge, "consider", interrupted)
    model, best = facilities(0, 8, 10)
    result = model.solve()
    assert (result.status, result.stopped) == ("feasible", "interrupted") and result.objective >= best * (1 - 1e-9)
