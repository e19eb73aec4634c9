import math
import random
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from brute_force import Program, dot, is_same
from random_programs import random_program, random_semidefinite

import zconvex as zc
from zconvex import functions


def solve(problem, **options):
    return zc.solve(problem, method="test-set", **options)


@pytest.mark.parametrize("seed", range(4))
def test_equals_brute_force(seed):
    rng = random.Random(seed)
    for _ in range(500):
        program = random_program(rng)
        program.check(solve(program.problem()))


def test_a_familys_set_equals_brute_force():
    rng = random.Random(4)
    for _ in range(400):
        program = random_program(rng, most_variables=3, most_terms=2)
        if rng.random() < 0.3:
            program.Q = random_semidefinite(rng, len(program.lower))
        test_set = zc.TestSet.for_problem(program.problem(), truncate=rng.random() < 0.5)
        program.check(zc.solve(program.problem(), test_set=test_set))


def test_convex_quadratics_equal_brute_force():
    rng = random.Random(5)
    for _ in range(400):
        program = random_program(rng, most_terms=1)
        program.Q = np.array(random_semidefinite(rng, len(program.lower)), dtype=object)
        for row in program.A:  # Convex on the kernel only.
            program.Q += np.outer(row, [rng.randint(-3, 3) for _ in row])
        program.Q = program.Q.tolist()
        program.check(solve(program.problem()))


@pytest.mark.parametrize("convexify", [None, "shift", "diagonal", "dominant"])
def test_any_0_1_program_equals_brute_force(convexify):
    rng = random.Random(6)
    for n in [*range(2, 9)] * 6 + [10, 12]:
        Q = [[rng.randint(-9, 9) * (rng.random() < 0.7) for _ in range(n)] for _ in range(n)]
        A = [[rng.randint(0, 2) for _ in range(n)] for _ in range(rng.randint(0, 1))]
        lower = [rng.choice([0, 0, 0, -1, 4]) for _ in range(n)]
        b = [dot(row, lower) + sum(row) // 2 for row in A]
        program = Program(lower, [least + 1 for least in lower], [rng.randint(-9, 9) for _ in range(n)], A, b, Q=Q)
        program.check(solve(program.problem(), convexify=convexify))


@pytest.mark.parametrize("convexify", ["shift", "diagonal", "dominant"])
@pytest.mark.parametrize("n", [3, 4, 5])
def test_assignment_problems_equal_brute_force(n, convexify):
    rng = np.random.default_rng(n)
    (flow, distance, linear), general = rng.integers(-5, 9, (3, n, n)), rng.integers(-5, 9, (n * n, n * n))
    units, ones = np.eye(n, dtype=int), np.ones((1, n), dtype=int)
    points = [units[list(p)].ravel() for p in permutations(range(n))]

    def least(Q):
        return min(z @ Q @ z + linear.ravel() @ z for z in points)

    placed = zc.qap(flow, distance, linear, method="test-set", convexify=convexify)
    assert (placed.proof, placed.objective) == ("test-set", least(np.kron(flow, distance)))
    A = np.vstack([np.kron(units, ones), np.kron(ones, units)])
    result = solve(zc.Problem.quadratic(general, linear.ravel(), A=A, b=[1] * (2 * n), upper=1), convexify=convexify)
    assert (result.proof, result.objective) == ("test-set", least(general))


def test_open_bounds_give_an_optimum_or_a_ray():
    rng = random.Random(7)
    seen = set()
    for _ in range(600):
        program = random_program(rng, most_variables=3, most_terms=2)
        program.lower = [rng.choice([None, end]) for end in program.lower]
        program.upper = [rng.choice([None, end]) for end in program.upper]
        result = solve(program.problem())
        seen.add(result.status)
        assert result.proof or result.stopped == "no minimum", program
        if result.ray is not None:
            values = [program.value(result.x + k * result.ray) for k in (0, 1, 5)]
            assert values[0] >= values[1] >= values[2], program
            assert result.status == "unbounded" or result.stopped == "no minimum"
        elif (nearby := program.optimum(reach=6)) is not None:
            assert result.status == "optimal", program
            assert result.objective <= nearby or is_same(result.objective, nearby), program
    assert seen == {"optimal", "infeasible", "unbounded", "feasible"}


def test_an_empty_truncated_set_does_not_prove_infeasibility():
    problem = zc.Problem(A=[[2, 3]], b=[5], upper=1)
    test_set = zc.TestSet.for_problem(problem, truncate=True)
    assert len(test_set) == 0
    assert zc.solve(problem, test_set=test_set).x.tolist() == [1, 1]


def test_subset_sums_with_truncated_sets():
    weights = [13, 22, 31, 47, 58, 64]
    sums = {dot(weights, z) for z in np.ndindex(*[3] * 6)}
    test_set = zc.TestSet.compute([weights], None, -2, 2)
    for b in range(60, 140):
        result = zc.solve(zc.Problem(A=[weights], b=[b], upper=2), test_set=test_set)
        assert result.status == ("optimal" if b in sums else "infeasible")


@pytest.mark.parametrize("function", [functions.square, functions.absolute, functions.xlogx, functions.power(2.5)])
def test_steps_grow_with_the_logarithm_of_the_right_hand_side(function):
    def steps(size):
        terms = [zc.Term(function, {j: 1}, weight=j + 1) for j in range(5)]
        problem = zc.Problem(A=[[1, 1, 1, 1, 1], [0, 1, 3, 4, 7]], b=[size, 3 * size], terms=terms)
        result = solve(problem, start=[0, 0, size, 0, 0])
        assert result.status == "optimal"
        return len(result.path)

    assert steps(10**12) < 400
    assert steps(10**24) < 800


def test_numbers_beyond_64_bits_stay_exact():
    big = 10**30
    terms = [zc.Term(functions.square, [1, 0], -big), zc.Term(functions.square, [0, 1], weight=Fraction(1, 2))]
    result = solve(zc.Problem(A=[[1, 1]], b=[big + 3], terms=terms))
    assert (result.x.tolist(), result.objective) == ([big + 1, 2], 3)


def test_a_difference_far_below_rounding_is_seen():
    result = solve(zc.Problem(A=[[1, 1]], b=[1], linear=[10**20 + 1, 10**20]), start=[1, 0])
    assert result.x.tolist() == [0, 1]


@pytest.mark.parametrize("exp", [functions.exp, math.exp])
def test_a_far_start_survives_overflow(exp):
    problem = zc.Problem(A=[[1, 1]], b=[6], lower=None, terms=[zc.Term(exp, [1, 0]), zc.Term(exp, [0, 1])])
    assert solve(problem, start=[10**12, 6 - 10**12]).x.tolist() == [3, 3]


def test_exponentials_are_compared_where_both_overflow():
    terms = [zc.Term(functions.exp, [1, 0]), zc.Term(functions.exp, [0, 1])]
    assert solve(zc.Problem(A=[[1, 1]], b=[2 * 10**12], terms=terms)).x.tolist() == [10**12, 10**12]


@pytest.mark.parametrize("function", [functions.exponential(-1), functions.reciprocal, lambda t: -math.log(t)])
def test_a_function_with_no_minimum_ends_without_a_proof(function):
    result = solve(zc.Problem(lower=1, terms=[zc.Term(function, [1])]))
    assert (result.status, result.stopped, result.proof, result.ray.tolist()) == ("feasible", "no minimum", None, [1])


def test_a_ray_is_found_before_steps_zigzag():
    problem = zc.Problem(linear=[-1, -1], terms=[zc.Term(functions.square, [1, -1])])
    result = solve(problem)
    assert (result.status, result.ray.tolist()) == ("unbounded", [1, 1])


def test_the_time_limit_leaves_a_point_and_no_proof():
    rng = np.random.default_rng(0)
    problem = zc.Problem.least_squares(rng.integers(-9, 9, (20, 15)), rng.integers(-99, 99, 20), lower=None)
    result = solve(problem, time_limit=0.3)
    assert (result.status, result.proof, result.stopped) == ("feasible", None, "time limit")
    assert 0 <= result.bound < result.objective
