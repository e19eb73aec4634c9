import itertools
import math
import random
import re
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from brute_force import dot
from random_programs import RATIONAL_KINDS
from scaled_programs import SWEEP, badly_scaled, check_open, moved_far, network_matrix, opened, random_network_program
from scipy import sparse
from scipy.optimize import linear_sum_assignment

import zconvex as zc
from zconvex import functions
from zconvex._core.cycles import recognize
from zconvex.canonical.translation import canonical_form
from zconvex.runtime.budget import Budget


def solve(problem, **options):
    return zc.solve(problem, method="cycles", **{"time_limit": 60, **options})


def is_recognized(matrix):
    program = canonical_form(zc.Problem(A_ub=matrix, b_ub=[1] * len(matrix))._statement)
    return recognize(program.body, Budget()) is not None


def margins(size):
    return np.vstack([np.kron(np.eye(size, dtype=int), [1] * size), np.kron([1] * size, np.eye(size, dtype=int))])


def test_every_network_matrix_is_recognized():
    rng = random.Random(0)
    for _ in range(600 * SWEEP):
        assert is_recognized(network_matrix(rng, rng.randint(1, 25), rng.randint(1, 30)))


def test_what_is_recognized_is_totally_unimodular():
    rng = np.random.default_rng(0)
    answers = set()
    for _ in range(300 * SWEEP):
        matrix = rng.choice([0, 0, 0, 1, 1, -1], (4, 4))
        minors = [
            round(np.linalg.det(matrix[np.ix_(rows, columns)]))
            for size in (2, 3, 4)
            for rows, columns in itertools.product(itertools.combinations(range(4), size), repeat=2)
        ]
        # The smallest totally unimodular matrix that is no network's has 9 rows and columns together.
        answers.add(answer := is_recognized(matrix.tolist()))
        assert answer == (max(map(abs, minors)) <= 1)
    assert answers == {True, False}


def test_agrees_with_brute_force():
    rng = random.Random(1)
    for _ in range(400 * SWEEP):
        program = random_network_program(rng, most_variables=4)
        program.check(solve(program.problem()))


def test_is_exact_on_badly_scaled_rational_costs_far_from_the_origin():
    rng = random.Random(2)
    for _ in range(300 * SWEEP):
        program = random_network_program(rng, RATIONAL_KINDS, most_variables=4)
        rows = [list(row) for row in program.A_ub], list(program.b_ub)
        badly_scaled(rng, program, rng.choice([9, 30, 400]))
        program.A_ub, program.b_ub = rows
        result = solve(moved_far(rng, program, rng.choice([0, 10**12, 10**30])).problem())
        program.check(result)
        assert result.tolerance == 0


def test_combined_and_redundant_equations():
    rng = random.Random(3)
    for _ in range(200 * SWEEP):
        program = random_network_program(rng, RATIONAL_KINDS, most_rows=6, widest=2)
        if len(program.A) < 2:
            continue
        mix = [rng.randint(-3, 3) for _ in program.A]
        program.b.append(dot(mix, program.b) + (rng.random() < 0.1))
        program.A.append([dot(mix, column) for column in zip(*program.A, strict=True)])
        program.A[0] = [3 * a + 2 * b for a, b in zip(*program.A[:2], strict=True)]
        program.b[0] = 3 * program.b[0] + 2 * program.b[1]
        program.check(solve(program.problem()))


def test_a_redundant_row_does_not_hide_a_large_table():
    rows = margins(60)
    rows = np.vstack([rows, 2 * rows[0] + rows[:60].sum(axis=0)])
    assert solve(zc.Problem(rows, rows.sum(axis=1), linear=np.arange(3600) % 7)).status == "optimal"


def test_open_bounds():
    rng = random.Random(4)
    outcomes = Counter()
    for _ in range(150 * SWEEP):
        program = opened(rng, random_network_program(rng, [*RATIONAL_KINDS, "decay", "xlogx"], most_variables=3))
        result = solve(program.problem())
        check_open(program, result, reach=5)
        outcomes[result.status if result.proof else result.stopped] += 1
    assert outcomes >= Counter(optimal=90 * SWEEP, unbounded=20 * SWEEP, infeasible=3 * SWEEP)
    assert outcomes["no minimum"] <= 8 * SWEEP


def test_assignment_against_scipy():
    costs = np.random.default_rng(0).uniform(size=(40, 40))
    result = solve(zc.Problem(margins(40), [1] * 80, linear=costs.ravel()))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(costs[linear_sum_assignment(costs)].sum(), rel=1e-12)


@pytest.mark.parametrize("total", [500, 10**12, 10**30])
def test_huntington_hill_apportionment_is_exact(total):
    rng = random.Random(total)
    people = [rng.randint(10**5, 10**7) for _ in range(60)]
    terms = [zc.Term(functions.reciprocal, {j: 1}, weight=p * p) for j, p in enumerate(people)]
    result = solve(zc.Problem([[1] * 60], [total], terms=terms))
    seats = list(zip(people, map(int, result.x), strict=True))
    assert (result.status, result.tolerance) == ("optimal", 0)
    assert max(Fraction(p * p, s * (s + 1)) for p, s in seats) <= min(
        Fraction(p * p, s * (s - 1)) for p, s in seats if s > 1
    )


@pytest.mark.parametrize("function", [functions.square, functions.xlogx, functions.reciprocal, lambda t: t**4])
def test_a_table_has_no_negative_cycle_left(function):
    rng = np.random.default_rng(5)
    table, weights = rng.integers(1, 10**6, 144), rng.integers(1, 9, 144).tolist()
    terms = [zc.Term(function, {j: 1}, weight=weight) for j, weight in enumerate(weights)]
    result = solve(zc.Problem(margins(12), margins(12) @ table, lower=1, terms=terms))
    assert result.status == "optimal"
    distances = [[math.inf] * 24 for _ in range(24)]
    for j, (weight, t) in enumerate(zip(weights, result.x.tolist(), strict=True)):
        distances[j // 12][12 + j % 12] = weight * (function(t + 1) - function(t))
        distances[12 + j % 12][j // 12] = weight * (function(t - 1) - function(t)) if t > 1 else math.inf
    for k, i, j in itertools.product(range(24), repeat=3):
        distances[i][j] = min(distances[i][j], distances[i][k] + distances[k][j])
    assert min(distances[i][i] for i in range(24)) >= (-1e-6 if result.tolerance else 0)


def test_exponentials_recover_from_a_far_start():
    terms = [zc.Term(functions.exp, {j: 1}) for j in range(3)]
    result = solve(zc.Problem([[1, 1, 1]], [6], lower=None, terms=terms), start=[10**12, 6 - 10**12, 0])
    assert (result.status, result.x.tolist()) == ("optimal", [2, 2, 2])


@pytest.mark.parametrize(("total", "needs_proof"), [(800, True), (-800, True), (4000, False), (-4000, False)])
def test_exponentials_are_proved_within_doubles_and_never_wrongly(total, needs_proof):
    terms = [zc.Term(functions.exp, {j: 1}) for j in range(2)]
    result = solve(zc.Problem([[1, 1]], [total], lower=None, terms=terms))
    if needs_proof or result.stopped != "precision":
        assert (result.status, result.x.tolist()) == ("optimal", [total // 2] * 2)
    else:
        assert (result.status, result.proof) == ("feasible", None)


@pytest.mark.parametrize("function", [functions.exponential(-1), functions.reciprocal, lambda t: Fraction(1, t)])
def test_a_cost_without_a_minimum_ends(function):
    result = solve(zc.Problem([[1, -1]], [0], lower=1, terms=[zc.Term(function, [1, 0])]))
    assert (result.status, result.stopped) == ("feasible", "no minimum")


def test_nested_sums_multiplied_out():
    sums = np.tril(np.ones((6, 6), dtype=int))
    problem = zc.Problem.quadratic(sums.T @ sums, [-31, -20, -27, -9, -14, -3], upper=2)
    assert solve(problem).objective == min(map(problem.objective, itertools.product(range(3), repeat=6)))


@pytest.mark.parametrize("rows", [[[16, 18, 20]], [[1, 1, 0], [0, 1, 1], [1, 0, 1]]])
def test_says_why_it_does_not_fit(rows):
    with pytest.raises(zc.InputError, match="not those of a network"):
        solve(zc.Problem(terms=[zc.Term(functions.square, row, -50) for row in rows]))


def test_ctrl_c_inside_a_callable_leaves_the_best_flow():
    calls = itertools.count()

    def cost(t):
        if next(calls) == 60:
            raise KeyboardInterrupt
        return t * t

    result = solve(zc.Problem([[1] * 9], [10**9], terms=[zc.Term(cost, {j: 1}, j) for j in range(9)]))
    assert (result.status, result.stopped) == ("feasible", "interrupted")


def planted_table(rng, rows, columns, size, slack_share):
    """Squares on a table, with slopes under which chosen prices prove a chosen point optimal."""
    cells = rng.integers(0, size, (rows, columns)) * (rng.random((rows, columns)) < 0.8)
    lines = sparse.vstack([sparse.kron(np.eye(rows), np.ones(columns)), sparse.kron(np.ones(rows), np.eye(columns))])
    is_slack = rng.random(rows + columns) < slack_share
    is_slack[rows:] |= rows == 1
    prices = rng.integers(0, 5 * size, rows + columns) * ~is_slack
    sides = np.concatenate([cells.sum(axis=1), cells.sum(axis=0)]) + is_slack * rng.integers(1, size, rows + columns)
    x, weights = cells.ravel(), rng.integers(1, 10, cells.size)
    # The gradient at x is that of the prices, less than half a step's curvature off, or else presses against 0.
    misfit = rng.integers(-99, 100, x.size) * weights + (x == 0) * rng.integers(0, 100 * size, x.size)
    hundredths = misfit - 100 * ((prices[:rows, None] + prices[rows:]).ravel() + 2 * weights * x)
    squares = zc.Terms(functions.square, sparse.eye(x.size), 0, weights)
    linear = [Fraction(slope, 100) for slope in hundredths.tolist()]
    return zc.Problem(A_ub=lines, b_ub=sides, linear=linear, terms=squares), x


@pytest.mark.parametrize("shape", [(1, 5000), (2, 300), (40, 50)])
@pytest.mark.parametrize("size", [2, 1000, 10**13])
@pytest.mark.parametrize("slack_share", [0, 0.3])
def test_large_tables_with_a_planted_optimum(shape, size, slack_share):
    problem, x = planted_table(np.random.default_rng(size), *shape, size, slack_share)
    result = solve(problem)
    assert (result.status, result.x.tolist()) == ("optimal", x.tolist())


def test_many_squares_under_a_budget_take_few_phases():
    targets = np.random.default_rng(0).uniform(0, 10**6, 5000).round(2)
    budget = int(targets.sum()) - 3 * 5000
    result = solve(
        zc.Problem(A=[[1] * 5000], b=[budget], lower=None, terms=zc.Terms(functions.square, sparse.eye(5000), -targets))
    )
    errors = result.x - targets
    assert errors.max() - errors.min() <= 1 + 1e-6
    assert int(re.search(r"(\d+) phases", result.explanation)[1]) <= 5


@pytest.mark.parametrize("common_slope", [0, 1])
def test_an_irrational_slope_below_the_range_of_doubles_hides_no_gain(common_slope):
    tiny = Fraction(1, 10**400)
    terms = [zc.Term(functions.exp, [0, 1], weight=tiny)]
    problem = zc.Problem(A=[[1, 1]], b=[4], linear=[common_slope + 10 * tiny, common_slope], terms=terms)
    # The steps of e^t are 1.7, 4.7 and 12.7, so the second variable takes two.
    result = zc.solve(problem, method="cycles", start=[4, 0])
    assert result.x.tolist() == [2, 2] or (result.status, result.stopped) == ("feasible", "precision")
    result = zc.solve(problem, start=[4, 0])
    assert (result.status, result.x.tolist()) == ("optimal", [2, 2])


@pytest.mark.parametrize("levels", [1, 2])
@pytest.mark.parametrize("function", [functions.square, functions.power(3)])
def test_many_groups_under_one_budget_reach_an_optimum_known_by_construction(function, levels):
    """A cap that binds at the chosen point has a price, and each variable's slope there is that of its prices."""
    rng, groups = np.random.default_rng(levels), 1600
    best, n = rng.integers(1, 10**4, 2 * groups), 2 * groups
    owners = [np.arange(n) // size for size in (2, 80)[:levels]]
    caps = sparse.vstack([sparse.coo_array((np.ones(n, dtype=int), (owner, np.arange(n)))) for owner in owners])
    prices = rng.integers(1, 10**6, caps.shape[0]) * rng.integers(0, 2, caps.shape[0])
    terms = [zc.Term(function, {j: 1}, -t, 1 + j % 5) for j, t in enumerate(best.tolist())]
    room = (prices == 0) * rng.integers(0, 10**4, len(prices))
    problem = zc.Problem([[1] * n], [best.sum()], caps, caps @ best + room, linear=777 - prices @ caps, terms=terms)
    result = solve(problem)
    assert (result.status, result.x.tolist()) == ("optimal", best.tolist())
