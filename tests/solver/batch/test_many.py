import math
import os
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from brute_force import Program, dot, is_same
from random_programs import FUNCTIONS, random_program, random_semidefinite
from tables import rounding_programs

import zconvex as zc

ROUNDS = int(os.environ.get("ZCONVEX_ROUNDS", 40))
BUILT_IN = [name for name in FUNCTIONS if "callable" not in name]
DEFINED_BETWEEN_INTEGERS = [FUNCTIONS[name][0] for name in ("square", "absolute", "cube", "real power", "exp")]


def varied(program, rng, kinds):
    changes = {}
    if "b" in kinds:
        point = [rng.randint(least, most) for least, most in zip(program.lower, program.upper, strict=True)]
        changes["b"] = [dot(row, point) + rng.choice([0] * 8 + [1, Fraction(1, 2)]) for row in program.A]
    if "linear" in kinds:
        changes["linear"] = [Fraction(rng.randint(-20, 20), rng.choice([1, 1, 3])) for _ in program.lower]
    if "offsets" in kinds:
        changes["summands"] = [
            replace(s, offset=Fraction(rng.randint(-6, 9), 3 if s.function in DEFINED_BETWEEN_INTEGERS else 1))
            for s in program.summands
        ]
    return replace(program, **changes)


def check_against_brute_force(program, rng, test_set=None, kinds=None):
    kinds = kinds or rng.sample(["b", "linear", "offsets"], rng.randint(1, 3))
    programs = [varied(program, rng, kinds) for _ in range(4)]
    arrays = {
        "b": [each.b for each in programs],
        "linear": [each.linear for each in programs],
        "offsets": [[s.offset for s in each.summands] for each in programs],
    }
    found = zc.solve_many(program.problem(), **{kind: arrays[kind] for kind in kinds}, test_set=test_set)
    for each, status, x, objective in zip(programs, found.status, found.x, found.objective, strict=True):
        best = each.optimum()
        assert status == ("infeasible" if best is None else "optimal"), (each, kinds)
        if best is None:
            assert math.isnan(objective) and not x.any()
        else:
            assert is_same(each.value(x), best) and is_same(objective, best), (each, kinds)


@pytest.mark.parametrize("given_set", [None, "whole", "truncated"])
def test_random_programs_agree_with_brute_force(given_set):
    rng = random.Random(given_set or 0)
    for _ in range(ROUNDS):
        program = random_program(rng, list(FUNCTIONS) if rng.random() < 0.1 else BUILT_IN, most_variables=3)
        test_set = given_set and zc.TestSet.for_problem(program.problem(), truncate=given_set == "truncated")
        check_against_brute_force(program, rng, test_set)


@pytest.mark.parametrize("kind", ["convex", "convex on the kernel", "0-1"])
def test_multiplied_out_quadratics_agree_with_brute_force(kind):
    rng = random.Random(kind)
    for _ in range(ROUNDS // 2):
        n = 4 if kind == "0-1" else 3
        row, other = ([rng.choice([-2, -1, 1, 2]) for _ in range(n)] for _ in range(2))
        Q = np.array(random_semidefinite(rng, n))
        if kind == "convex on the kernel":
            Q -= 5 * np.outer(row, other) + 9 * np.outer(row, row)
        elif kind == "0-1":
            Q = np.array([rng.choices(range(-5, 6), k=n) for _ in range(n)])
        lower = [rng.randint(-2, 1) for _ in range(n)]
        upper = [least + (1 if kind == "0-1" else rng.randint(1, 4)) for least in lower]
        check_against_brute_force(Program(lower, upper, [1] * n, [row], [0], Q=Q.tolist()), rng, kinds=["b", "linear"])


def test_a_set_for_a_larger_lattice_keeps_the_equation_through_its_form():
    rng = random.Random(0)
    program = Program([0] * 3, [4] * 3, [0] * 3, [[1, 2, -1]], [0], Q=[[1, 0, 0], [0, 2, 0], [0, 0, 1]])
    for _ in range(5):
        check_against_brute_force(program, rng, zc.TestSet.compute(None, [[2, 4, -2]]), ["b", "linear"])


def test_each_row_agrees_with_a_solve_of_its_own_on_any_number_of_threads():
    problem, b, offsets = rounding_programs((2, 3, 3), 100)
    test_set = zc.TestSet.for_problem(problem)
    one, three = (zc.solve_many(problem, b, offsets=offsets, test_set=test_set, threads=t) for t in (1, 3))
    assert (one.x == three.x).all() and one.stopped == "finished" and one.tolerance == 0
    assert (one.status == "infeasible").sum() == 10 and "90 optimal" in repr(one)
    for row in range(1, 6):
        terms = [
            zc.Term(t.function, t.form, o, t.weight)
            for t, o in zip(problem._statement.terms, offsets[row], strict=True)
        ]
        assert zc.solve(zc.Problem(A=test_set.A, b=b[row], terms=terms)).objective == one.objective[row]


def test_unbounded_and_unattained_rows_spoil_nothing():
    problem = zc.Problem(lower=None, linear=[0], terms=[zc.Term(zc.functions.exp, [1])])
    found = zc.solve_many(problem, linear=[[1], [0], [-3]])
    assert found.status.tolist() == ["unbounded", "feasible", "optimal"] and found.x[2] == 1


def test_a_maximum():
    problem = zc.Problem(A=[[1, 1]], b=[0], terms=[zc.Term(zc.functions.square, [1, -1], weight=-1)], maximize=True)
    found = zc.solve_many(problem, b=[10, 7], linear=[[8, 0], [0, 0]], offsets=[[0], [3]])
    assert found.x.tolist() == [[6, 4], [2, 5]] and found.objective.tolist() == [44, 0]


@pytest.mark.parametrize("total", [10**12, 10**18, 10**40])
def test_large_numbers_stay_exact(total):
    problem = zc.Problem.quadratic(np.eye(2, dtype=int), A=[[1, 1]], b=[0])
    found = zc.solve_many(problem, b=[[2 * total + 2], [2], [-1]])
    assert found.x.tolist() == [[total + 1] * 2, [1, 1], [0, 0]]
    assert found.objective[:2].tolist() == [2 * (total + 1) ** 2, 2]


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_floats_mean_their_shortest_decimals(dtype):
    problem = zc.Problem.least_squares(np.eye(3, dtype=int), [0, 0, 0], A=[[1, 1, 1]], b=[10])
    targets = np.vstack([np.random.default_rng(0).random((20, 3)) * 6, [0.1, 1e-30, 9]]).astype(dtype)
    found = zc.solve_many(problem, offsets=-targets)
    alone = [zc.solve(zc.Problem.least_squares(np.eye(3, dtype=int), y, A=[[1, 1, 1]], b=[10])) for y in targets]
    assert found.objective.tolist() == [result.objective for result in alone]


def test_one_value_that_floats_would_round_keeps_all_exact():
    found = zc.solve_many(zc.Problem(lower=1, linear=[0]), linear=[[2]] * 40 + [[Fraction(1, 3)]])
    assert list(map(type, found.objective)) == [int] * 40 + [Fraction]


def test_no_programs():
    found = zc.solve_many(zc.Problem(A=[[1, 1]], b=[0]), b=[])
    assert (len(found), found.x.shape, found.stopped) == (0, (0, 2), "finished")


def test_a_time_limit_and_an_interrupt_keep_what_is_done():
    problem, b, offsets = rounding_programs((2, 2, 2), 64)

    def interrupt(done):
        raise KeyboardInterrupt

    cut = zc.solve_many(problem, b, offsets=offsets, progress=interrupt)
    assert cut.stopped == "interrupted" and (cut.status == "unknown").tolist() == [False] * 16 + [True] * 48
    late = zc.solve_many(problem, b, time_limit=0)
    assert late.stopped == "time limit" and set(late.status) == {"unknown"}


def test_a_truncation_that_only_the_first_right_side_allows_is_refused():
    problem = zc.Problem(A=[[1, 1]], b=[1], linear=[1, 2])
    test_set = zc.TestSet.compute([[1, 1]], None, -1, 1)
    assert zc.solve_many(problem, linear=[[2, 1]], test_set=test_set).x.tolist() == [[0, 1]]
    with pytest.raises(zc.InputError, match="wider"):
        zc.solve_many(problem, b=[[1], [5]], test_set=test_set)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "give b, linear or offsets"),
        ({"linear": [1, 2]}, r"linear has shape \(2,\)"),
        ({"b": [[1], [2]], "linear": [[1, 2]]}, "b has 2, linear has 1"),
        ({"linear": np.array([[1, 2]] * 40 + [[1, np.nan]])}, r"linear\[40, 1\] is NaN"),
        ({"linear": [[1, "2"]]}, r"linear\[0, 1\] must be a real number"),
        ({"offsets": [[1], [0.5]]}, r"offsets\[1, 0\] must be an integer"),
        ({"b": [[1]], "test_set": "a.zts"}, "must be a zconvex.TestSet"),
        ({"b": [[1]], "executor": 4}, "executor must be"),
        ({"offsets": [[1]], "test_set": ([[1, 2]], None)}, "another lattice"),
        ({"b": [[1]], "test_set": ([[1, 2]], None)}, "another lattice"),
        ({"b": [[1]], "test_set": ([[1, 2, 3]], None)}, "for 3 variables"),
        ({"offsets": [[1]], "test_set": (None, [[1, 1]])}, "missing the form"),
    ],
)
def test_bad_input(arguments, cause):
    problem = zc.Problem(A=[[1, 1]], b=[4], terms=[zc.Term(zc.functions.xlogx, [2, -1])])
    if isinstance(arguments.get("test_set"), tuple):
        arguments = {**arguments, "test_set": zc.TestSet.compute(*arguments["test_set"])}
    with pytest.raises(zc.InputError, match=cause):
        zc.solve_many(problem, **arguments)
