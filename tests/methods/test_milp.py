import math
import os
import random
import signal
import threading
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from brute_force import is_same
from random_programs import random_program
from scaled_programs import SWEEP, badly_scaled, check_open, moved_far, opened, random_quadratic

import zconvex as zc
from zconvex import functions

EXACT_KINDS = ["square", "absolute", "cube", "piecewise", "branches", "exact callable"]


def solve(problem, **options):
    return zc.solve(problem, method="milp", **{"time_limit": 30, **options})


def market_split():
    rows = np.random.default_rng(0).integers(0, 100, (6, 50))
    return zc.Problem(upper=1, terms=[zc.Term(functions.absolute, row, -(row.sum() // 2)) for row in rows])


@pytest.fixture(autouse=True)
def without_descent(request, monkeypatch):
    """Descent solves most small programs, which would hide a wrong proof."""
    if "with_descent" not in request.node.name:
        monkeypatch.setattr("zconvex.methods.milp.descend", lambda *_: zc.methods.shared.contract.Verdict())


def test_agrees_with_brute_force():
    rng = random.Random(0)
    for _ in range(100 * SWEEP):
        program = random_program(rng) if rng.random() < 0.8 else random_quadratic(rng)
        program.check(solve(program.problem()))


def test_agrees_with_brute_force_with_descent():
    rng = random.Random(5)
    for _ in range(20 * SWEEP):
        program = random_program(rng)
        program.check(solve(program.problem()))


@pytest.mark.parametrize("digits", [4, 9, 20])
def test_badly_scaled_programs_are_solved_or_left_unproved(digits):
    rng = random.Random(digits)
    proofs = []
    for _ in range(40 * SWEEP):
        program = badly_scaled(rng, random_program(rng, EXACT_KINDS), digits)
        result = solve(moved_far(rng, program, rng.choice([0, 10**digits])).problem())
        best = program.optimum()
        proofs.append(result.proof is not None)
        if result.proof:
            program.check(result)
        else:
            assert result.stopped == "precision"
            assert result.bound is None or best is None or result.bound <= best, (program, result)
    assert sum(proofs) >= 0.85 * len(proofs)


def test_open_bounds():
    rng = random.Random(1)
    outcomes = Counter()
    for _ in range(60 * SWEEP):
        program = opened(rng, random_program(rng, [*EXACT_KINDS, "decay", "xlogx", "reciprocal"], most_variables=3))
        result = solve(program.problem())
        check_open(program, result, reach=5)
        outcomes[result.status if result.proof else result.stopped] += 1
        assert result.stopped in ("finished", "no minimum"), (program, result)
    assert outcomes >= Counter(optimal=25 * SWEEP, unbounded=4 * SWEEP, infeasible=5 * SWEEP)


def test_agrees_with_enumeration_beyond_brute_force():
    rng = np.random.default_rng(2)
    for _ in range(3 * SWEEP):
        matrix, target, row = rng.integers(-3, 4, (6, 8)), rng.integers(-300, 300, 6), rng.integers(1, 6, 8)
        problem = zc.Problem.least_squares(matrix, target, A_ub=[row], b_ub=[400], upper=90)
        ours, other = solve(problem), zc.solve(problem, method="enumeration")
        assert (ours.status, ours.objective) == ("optimal", other.objective)


def test_floating_data_are_ordinary():
    rng = np.random.default_rng(3)
    problem = zc.Problem(A_ub=rng.uniform(size=(3, 15)), b_ub=[3.1, 2.9, 3.3], upper=1, linear=-rng.uniform(size=15))
    ours, other = solve(problem), zc.solve(problem, method="enumeration")
    assert ours.status == "optimal"
    assert is_same(ours.objective, other.objective)
    assert ours.tolerance > 0


def test_an_optimum_beyond_64_bits():
    far = 10**30
    terms = [zc.Term(functions.square, [1, 0], -far), zc.Term(functions.absolute, [1, -3], 1, 5)]
    result = solve(zc.Problem(terms=terms))
    assert (result.status, result.objective) == ("optimal", 1)


def test_the_papers_example():
    terms = [zc.Term(lambda t: math.exp(abs(t)), [1, 1], -3), zc.Term(functions.power(6), [1, -1], 2, 4)]
    result = solve(zc.Problem(terms=terms, linear=[2, -1]))
    assert (result.status, result.x.tolist()) == ("optimal", [0, 2])


@pytest.mark.parametrize("function", [functions.exponential(-1), functions.reciprocal, lambda t: Fraction(1, t)])
def test_a_cost_without_a_minimum_ends(function):
    result = solve(zc.Problem(A_ub=[[2, -3]], b_ub=[0], lower=1, terms=[zc.Term(function, [1, 1])]))
    assert (result.status, result.stopped) == ("feasible", "no minimum")


def test_a_ray_with_a_long_period():
    result = solve(zc.Problem(A_ub=[[999_983, -999_979], [-999_983, 999_979]], b_ub=[5, 5], linear=[-1, 0]))
    assert (result.status, result.ray.tolist()) == ("unbounded", [999_979, 999_983])


def test_the_time_limit_leaves_a_point_and_a_bound(capfd):
    result = solve(market_split(), time_limit=1)
    assert (result.status, result.stopped) == ("feasible", "time limit")
    assert 0 <= result.bound < result.objective
    assert capfd.readouterr() == ("", "")


def test_hears_ctrl_c():
    timer = threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    result = solve(market_split())
    timer.join()
    assert result.stopped == "interrupted"


def skewed(seed):
    """A small program in u = Uz, for a unimodular U with large entries, and its optimum by brute force in u."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 6)
    U = np.eye(n, dtype=object)
    while np.abs(U).max() < 10**5:
        i, j = rng.choice(n, 2, replace=False)
        U[i] += int(rng.integers(-6, 7)) * U[j]
    upper, row, form, linear = rng.integers(1, 5, n), *rng.integers(-4, 5, (3, n))
    points = np.array(list(np.ndindex(*(upper + 1))))
    best = (points @ linear + np.abs(points @ form + 3) ** 3)[points @ row <= 2].min()
    term = zc.Term(functions.power(3), form @ U, 3)
    rows = {"A_ub": np.vstack([row @ U, U, -U]), "b_ub": [2, *upper, *[0] * n]}
    return zc.Problem(**rows, lower=None, linear=linear @ U, terms=[term]), best


def test_nearly_dependent_rows_are_solved_in_a_reduced_basis():
    rows = [[14008, -28279, 90, -114063], [-40160, 81074, -258, 327011], [168, -339, 1, -1368], [-511, 1031, 0, 4161]]
    A = [[-173796, 350858, -1130, 1415169], *(np.multiply(sign, row) for row in rows for sign in (1, -1))]
    terms = [
        zc.Term(functions.power(3), [-28870, 58281, -179, 235080], 3, 2),
        zc.Term(functions.square, [68855, -139002, 439, -560666], -1, 5),
        zc.Term(functions.absolute, [-95518, 192828, -607, 777775], -1),
    ]
    limits = {"A_ub": A, "b_ub": [2, 1, 0, 2, 0, 4, 0, 3, 0], "lower": None}
    problem = zc.Problem(**limits, linear=[-146788, 296334, -956, 1195251], terms=terms)
    for program, best in [(problem, 3), *map(skewed, range(20))]:
        result = solve(program)
        assert (result.status, result.objective) == ("optimal", best)


def test_highs_is_not_believed_on_nearly_dependent_rows():
    from zconvex.canonical.translation import canonical_form
    from zconvex.methods.shared.highs.constraints import FloatConstraints
    from zconvex.runtime.budget import Budget

    def is_trusted(rows, **bounds):
        problem = zc.Problem(A_ub=rows, b_ub=[5] * len(rows), **{"lower": None, **bounds})
        return FloatConstraints(canonical_form(problem._statement, Budget())).trusted

    nearly = [[100000, 99999], [100001, 100000]]
    assert not is_trusted(nearly) and not is_trusted([*nearly, [1, -1]])
    assert is_trusted(nearly, lower=0, upper=9) and is_trusted([[1, 0, -(10**5)], [0, 1, -(10**5)], [1, -1, 0]])


def test_forms_with_hundreds_of_digits():
    rng = np.random.default_rng(0)
    price, loadings = np.round(rng.uniform(10, 900, 20), 2), rng.normal(0, 1e-3, (20, 3))
    S, target = loadings @ loadings.T + np.diag(rng.uniform(1e-6, 5e-6, 20)), rng.dirichlet(np.ones(20)) * 2e7
    limits = {"A_ub": [price], "b_ub": [2e7], "upper": (2e7 // price).astype(int)}
    problem = zc.Problem.quadratic(S * np.outer(price, price), -2 * price * (S @ target), **limits)
    result, least = solve(problem, time_limit=3), -target @ S @ target
    assert result.objective >= least and (result.bound is None or result.bound <= problem.objective(target // price))
