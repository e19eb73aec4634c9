import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from brute_force import Program, is_same
from random_programs import random_program, random_semidefinite

import zconvex as zc
from zconvex import functions

PROVERS = ("auto", "test-set", "cycles", "enumeration", "milp", "branching")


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
            if method != "milp" or result.stopped != "precision":
                program.check(result)
                proofs[method] += 1
    assert proofs >= Counter(
        {"auto": 150, "test-set": 150, "branching": 150, "milp": 140, "enumeration": 110, "cycles": 90}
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
        {"auto": 150, "test-set": 150, "milp": 145, "cycles": 90, "branching": 65, "enumeration": 60}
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


def test_a_large_nonconvex_program_ends_on_the_default_budget_with_a_bound():
    result = zc.solve(zc.Problem.quadratic(np.random.default_rng(5).integers(-9, 10, (90, 90)), upper=1))
    assert (result.status, result.method, result.stopped) == ("feasible", "search", "iteration limit")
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
