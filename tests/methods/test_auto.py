import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from brute_force import Program, is_same
from random_programs import random_program, random_semidefinite

import zconvex as zc
from zconvex import functions
from zconvex.methods.shared.contract import Verdict
from zconvex.runtime.outcome import StopReason

PROVERS = ("auto", "test-set", "cycles", "cuts", "enumeration", "prices", "semidefinite", "milp", "branching")


def results_of_all_that_fit(program):
    for method in PROVERS:
        try:
            yield method, zc.solve(program.problem(), method=method)
        except zc.InputError as refusal:
            assert method not in ("auto", "test-set", "milp")
            assert "does not fit" in str(refusal)


def varied_program(rng):
    """Half are quadratic, singular ones among them, and some are badly scaled."""
    program = random_program(rng) if rng.random() < 0.5 else random_program(rng, kinds=["square"])
    if rng.random() < 0.3:
        program.Q = random_semidefinite(rng, len(program.lower))
    if rng.random() < 0.3:
        program.linear = [c * Fraction(10) ** rng.randint(-9, 9) for c in program.linear]
        for summand in program.summands:
            summand.weight *= Fraction(10) ** rng.randint(-6, 6)
    return program


@pytest.mark.parametrize("seed", range(2))
def test_all_methods_agree_with_brute_force(seed):
    rng, proofs = random.Random(seed), Counter()
    for _ in range(150):
        program = varied_program(rng)
        for method, result in results_of_all_that_fit(program):
            if method not in ("milp", "prices") or result.stopped != "precision":
                program.check(result)
                proofs[method] += 1
    assert proofs >= Counter(
        {"auto": 150, "test-set": 150, "branching": 150, "milp": 140, "prices": 140, "enumeration": 110, "cycles": 90}
    )


def test_all_methods_agree_on_open_programs():
    rng, statuses, proofs = random.Random(2), Counter(), Counter()
    for _ in range(150):
        program = random_program(rng, kinds=["square", "absolute", "piecewise"], most_variables=3, most_terms=2)
        program.lower = [rng.choice([None, end]) for end in program.lower]
        program.upper = [rng.choice([None, end]) for end in program.upper]
        results = {method: result for method, result in results_of_all_that_fit(program) if result.proof}
        proofs.update(results.keys())
        first, *others = results.values()
        statuses[first.status] += 1
        for other in others:
            assert other.status == first.status, program
            assert first.status != "optimal" or is_same(other.objective, first.objective), program
    assert proofs >= Counter(
        {"auto": 150, "test-set": 150, "milp": 145, "prices": 90, "cycles": 90, "branching": 65, "enumeration": 60}
    )
    assert statuses >= Counter(optimal=90, unbounded=20, infeasible=20)


def test_small_nonconvex_programs_are_proved():
    rng = random.Random(3)
    for _ in range(100):
        program = random_program(rng, most_terms=1)
        program.Q = [[rng.randint(-5, 5) for _ in program.lower] for _ in program.lower]
        program.check(zc.solve(program.problem()))


def test_independent_nonconvex_parts_are_proved_apart():
    rng = np.random.default_rng(4)
    blocks = [rng.integers(-9, 10, (6, 6)) for _ in range(20)]
    Q = np.block([[block * (i == j) for j in range(20)] for i, block in enumerate(blocks)])
    best = sum(Program([0] * 6, [1] * 6, [0] * 6, Q=block.tolist()).optimum() for block in blocks)
    result = zc.solve(zc.Problem.quadratic(Q, upper=1))
    assert (result.status, result.objective) == ("optimal", best)


def test_says_what_it_chose_and_why():
    terms = [zc.Term(functions.xlogx, {j: 1}, weight=j + 1) for j in range(30)]
    result = zc.solve(zc.Problem(A=[[1] * 30], b=[999], terms=terms))
    assert result.proof == "cycles"
    assert "chose cycles, as the constraints and terms form a network" in result.explanation


def squares_under(rows, sides, targets):
    return zc.Problem.least_squares(np.eye(len(targets), dtype=int), targets, A=rows, b=sides, upper=50)


def test_the_structure_decides_between_prices_and_a_reduced_basis():
    rng = np.random.default_rng(7)
    point, targets, dense = rng.integers(0, 50, 12), rng.integers(0, 50, 12), rng.integers(-9, 10, (14, 12))
    small, large = rng.integers(1, 9, (2, 12)), rng.integers(10**4, 10**5, (1, 12))
    factors = rng.normal(size=(3, 30))
    expected = [
        ("prices", squares_under(small, small @ point, targets)),
        ("enumeration", squares_under(large, large @ point, targets)),
        ("enumeration", zc.Problem.least_squares(dense, dense @ point + rng.integers(-9, 9, 14), upper=50)),
        ("prices", zc.Problem.quadratic(factors.T @ factors, rng.normal(size=30), upper=1)),
    ]
    for method, problem in expected:
        result = zc.solve(problem)
        assert (result.status, result.proof, result.tolerance) == ("optimal", method, 0)
        assert "also tried" not in result.explanation


def test_another_method_takes_what_prices_cannot_confine():
    terms = [zc.Term(functions.power(4), [2, -3, 5], -1), zc.Term(functions.absolute, [4, -6, 10], 7)]
    problem = zc.Problem(terms=terms, lower=None, linear=[0, 0, 0], A_ub=[[3, 5, 7]], b_ub=[100])
    with pytest.raises(zc.InputError, match="do not confine"):
        zc.solve(problem, method="prices")
    result = zc.solve(problem)
    assert (result.status, result.objective) == ("optimal", 8)


def test_a_callable_is_not_asked_far_beyond_where_it_explodes():
    def factorial(t):
        assert t < 5000
        return math.factorial(t)

    terms = [zc.Term(factorial, [1, 0, 0]), zc.Term(functions.square, [1, 2, 3], -40)]
    result = zc.solve(zc.Problem(linear=[-100, 1, 1], terms=terms, upper=4_000_000), method="prices")
    # 5! - 500 is the least, and 5 + 2y + 3z = 40 is met at y + z = 12.
    assert (result.status, result.objective) == ("optimal", -368)


def test_a_callable_may_fail_at_a_bound_that_the_optimum_is_far_from():
    terms = [zc.Term(lambda t: 5000 / t, {j: 1}, weight=j + 1) for j in range(2)]
    problem = zc.Problem(A=[[1, 1]], b=[100], terms=terms)
    result = zc.solve(problem, start=[50, 50])
    assert (result.status, result.x.tolist()) == ("optimal", [41, 59])
    with pytest.raises(zc.InputError, match="failed at 0"):
        zc.solve(problem, method="prices")


def test_with_iterations_an_unproved_point_is_the_searchs_own():
    problem = zc.Problem.quadratic(np.random.default_rng(5).integers(-9, 10, (400, 400)), upper=1)
    result = zc.solve(problem, iterations=10)
    assert result.x.tolist() == zc.solve(problem, method="search", iterations=10).x.tolist()
    assert result.bound > -60_000  # The sum of the negative entries is -380,000.


def test_a_weak_relaxation_does_not_replace_the_termwise_bound(monkeypatch):
    def give_up(program, budget, tracker, **_):
        tracker.raise_bound(-1000)
        return Verdict(stopped=StopReason.TIME_LIMIT)

    monkeypatch.setattr("zconvex.methods.semidefinite.solve", give_up)
    problem = zc.Problem.quadratic([[0, -2], [0, 0]], [1, 1], upper=1)
    assert zc.solve(problem, method="semidefinite").bound == pytest.approx(-2)


def test_a_large_nonconvex_program_ends_on_the_default_budget_with_a_bound():
    result = zc.solve(zc.Problem.quadratic(np.random.default_rng(5).integers(-9, 10, (400, 400)), upper=1))
    assert (result.status, result.stopped) == ("feasible", "iteration limit")
    assert result.gap < 0.15
    assert result.bound < result.objective


def test_an_interrupt_returns_the_best_point_so_far():
    def interrupt(progress):
        if progress.objective is not None:
            raise KeyboardInterrupt

    rng = np.random.default_rng(6)
    problem = zc.Problem.least_squares(rng.integers(-9, 10, (95, 90)), rng.integers(-999, 999, 95), lower=None)
    result = zc.solve(problem, progress=interrupt)
    assert (result.status, result.stopped) == ("feasible", "interrupted")
    assert result.objective == problem.objective(result.x)
