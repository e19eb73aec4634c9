import itertools
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from brute_force import Program
from field_models import grid_edges
from random_programs import RATIONAL_KINDS
from scaled_programs import SWEEP, badly_scaled, check_open, moved_far, opened
from structured_programs import random_differences

import zconvex as zc
from zconvex import functions


def solve(problem, **options):
    return zc.solve(problem, method="cuts", **{"time_limit": 60, **options})


def test_agrees_with_brute_force():
    rng = random.Random(0)
    for _ in range(500 * SWEEP):
        program = random_differences(rng)
        program.check(solve(program.problem()))


def test_is_exact_on_badly_scaled_rational_costs_far_from_the_origin():
    rng = random.Random(1)
    for _ in range(200 * SWEEP):
        program = random_differences(rng, RATIONAL_KINDS)
        rows = [list(row) for row in program.A_ub], list(program.b_ub)
        badly_scaled(rng, program, rng.choice([9, 30, 400]))
        program.A_ub, program.b_ub = rows
        result = solve(moved_far(rng, program, rng.choice([0, 10**12, 10**30])).problem())
        program.check(result)
        assert result.tolerance == 0


def test_open_bounds():
    rng, outcomes = random.Random(2), Counter()
    for _ in range(150 * SWEEP):
        program = opened(rng, random_differences(rng, [*RATIONAL_KINDS, "decay", "xlogx"], most_variables=3))
        result = solve(program.problem())
        check_open(program, result, reach=5)
        outcomes[result.status if result.proof else result.stopped] += 1
    assert outcomes >= Counter(optimal=80 * SWEEP, unbounded=10 * SWEEP, infeasible=2 * SWEEP)
    assert outcomes["no minimum"] <= 10 * SWEEP


def test_agrees_with_prices_where_brute_force_cannot():
    rng = random.Random(3)
    for _ in range(40 * SWEEP):
        problem = random_differences(rng, ["square", "absolute", "piecewise"], most_variables=60, widest=500).problem()
        result, other = solve(problem), zc.solve(problem, method="prices")
        assert result.proof and other.proof
        assert (result.status, result.objective) == (other.status, other.objective)


@pytest.mark.parametrize(("scale", "weight"), [(1, 1), (10**15, 1), (100, Fraction(0.1) / 7)])
def test_a_large_grid_whose_optimum_is_known_by_construction(scale, weight):
    """Each edge gets a slope that its cost has at the chosen point, and the squares balance those."""
    rng, side = random.Random(4), 40
    best = [scale * rng.randint(0, 3) + rng.randint(0, 1) for _ in range(side**2)]
    linear, terms = [0] * side**2, [zc.Term(functions.square, {j: 1}, -t, weight) for j, t in enumerate(best)]
    for i, j in grid_edges(side):
        size = rng.randint(1, 50) * scale
        slope = rng.randint(-size, size) if best[i] == best[j] else size * (1 if best[i] > best[j] else -1)
        terms.append(zc.Term(functions.absolute, {i: 1, j: -1}, 0, size * weight))
        linear[i] -= slope * weight
        linear[j] += slope * weight
    result = zc.solve(zc.Problem(linear=linear, terms=terms, lower=None))
    assert (result.proof, result.tolerance, result.x.tolist()) == ("cuts", 0, best)
    assert "differences" in result.explanation


def test_the_number_of_cuts_grows_with_the_logarithm_of_the_range():
    def cuts(scale):
        rng = random.Random(5)
        terms = [zc.Term(functions.square, {j: 1}, -rng.randrange(scale)) for j in range(64)]
        terms += [zc.Term(functions.square, {i: 1, j: -1}) for i, j in grid_edges(8)]
        return int(solve(zc.Problem(terms=terms, lower=None)).explanation.split()[-3].replace(",", ""))

    assert cuts(10**24) < 3 * cuts(10**12) < 3000


def test_a_contradictory_cycle_is_named():
    model = zc.Model()
    start = model.integer("start", 40, lower=None)
    for j in range(30):
        model.add(start[(j + 1) % 30] >= start[j] + (1 if j else -28))
    for j in range(30, 40):
        model.add(start[j] >= start[j - 30], start[j] >= start[j - 29])
    result = model.solve()
    assert (result.status, result.proof) == ("infeasible", "cuts")
    assert "a cycle of 30 limits" in result.explanation
    assert "start[" in result.explanation and "and 18 more" in result.explanation


def test_a_multiplied_out_quadratic_counts_if_it_splits_into_differences():
    rng = random.Random(6)
    for _ in range(100 * SWEEP):
        n, width = rng.randint(3, 5), rng.choice([1, 3])
        signs, lower = rng.choices([1, -1], k=n), rng.choices([-2, 0, 5], k=n)
        Q = np.zeros((n, n), dtype=int)
        for i, j in itertools.combinations(range(n), 2):
            Q[i, j] = Q[j, i] = -signs[i] * signs[j] * rng.randint(0, 4)
        # On two values any diagonal will do.
        diagonal = [rng.randint(-9, 9) if width == 1 else total + rng.randint(0, 2) for total in abs(Q).sum(axis=0)]
        linear = [rng.randint(-40, 40) for _ in range(n)]
        program = Program(lower, [least + width for least in lower], linear, Q=(Q + np.diag(diagonal)).tolist())
        program.check(solve(program.problem()))


@pytest.mark.parametrize(
    "problem",
    [
        zc.Problem(A_ub=[[1, 1, 0], [0, 1, 1], [1, 0, 1]], b_ub=[1, 1, 1], linear=[-1, -1, -1]),
        zc.Problem(A_ub=[[2, -1]], b_ub=[1], linear=[-1, 1]),
        zc.Problem.quadratic([[1, -2], [-2, 5]], [1, 1], upper=5),
    ],
    ids=["an odd cycle of sums", "unequal coefficients", "a weak diagonal"],
)
def test_other_programs_are_refused(problem):
    with pytest.raises(zc.InputError, match=r"cuts does not fit.*differences"):
        solve(problem)


def test_exponentials_recover_from_a_far_start():
    terms = [zc.Term(functions.exp, {i: 1, j: -1}) for i, j in itertools.permutations(range(3), 2)]
    problem = zc.Problem(terms=[*terms, zc.Term(functions.absolute, {0: 1}, -5)], lower=None)
    result = solve(problem, start=[10**12, 0, -(10**9)])
    assert (result.status, result.x.tolist()) == ("optimal", [5, 5, 5])


def test_a_fall_that_never_ends_is_no_optimum():
    pair = zc.Term(functions.square, {0: 1, 1: -1})
    for function in functions.exponential(-1), lambda t: -t:
        result = solve(zc.Problem(terms=[pair, zc.Term(function, {0: 1})]))
        assert (result.status, result.stopped) == ("feasible", "no minimum")


def test_its_prices_make_a_proof_file_of_one_leaf(tmp_path):
    rng, path = random.Random(7), tmp_path / "cuts.proof"
    for _ in range(30):
        problem = random_differences(rng, ["square", "absolute", "cube"], most_variables=25, widest=50).problem()
        result = solve(problem, proof_file=path)
        assert zc.verify(problem, result.x, proof_file=path)
        assert result.x is None or path.read_text().count('["leaf"') == 1
