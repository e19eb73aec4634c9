import itertools
import random
import re
import sys
import types
import unittest.mock
from dataclasses import replace

import numpy as np
import pytest
from brute_force import is_same
from random_programs import random_program

import zconvex as zc
from zconvex import functions


@pytest.mark.parametrize("truncate", [False, True])
def test_exactly_the_optima_of_brute_force_are_confirmed(truncate):
    rng = random.Random(truncate)
    for _ in range(40):
        program = random_program(rng, most_variables=3, most_terms=2, widest=2)
        problem, best = program.problem(), program.optimum()
        test_set = zc.TestSet.for_problem(problem, truncate=truncate)
        for x in itertools.product(*(range(a, b + 1) for a, b in zip(program.lower, program.upper, strict=True))):
            found, value = zc.verify(problem, x, test_set), program.value(x)
            if value is None:
                assert not found and "not feasible" in found.reason
            elif found:
                assert is_same(value, best)
            else:
                assert program.value(x + found.step) < value


def test_a_removed_vector_hides_a_better_point_until_completeness_is_checked():
    problem = zc.Problem(A=[[1, 2, 3]], b=[3], linear=[1, 1, 1], upper=1)
    whole = zc.TestSet.for_problem(problem)
    assert zc.verify(problem, [1, 1, 0], whole).step.tolist() == [-1, -1, 1]
    assert zc.verify(problem, [0, 0, 1], whole, completeness=True)
    short = replace(whole, vectors=np.array([g for g in whole.vectors.tolist() if g != [1, 1, -1]]))
    assert "if the set is complete" in zc.verify(problem, [1, 1, 0], short).reason
    found = zc.verify(problem, [1, 1, 0], short, completeness=True)
    assert not found and "not complete" in found.reason and abs(found.missing).tolist() == [1, 1, 1]
    foreign = replace(whole, vectors=np.eye(3, dtype=int))
    assert "not in the kernel" in zc.verify(problem, [1, 1, 0], foreign, completeness=True).reason


@pytest.mark.parametrize("far", [0, 800, 10**30])
def test_no_point_on_a_falling_ray_is_confirmed(far):
    test_set = zc.TestSet.compute(None, [[1]])
    for problem in zc.Problem(linear=[-1]), zc.Problem(terms=[zc.Term(functions.exp, [-1])]):
        assert zc.verify(problem, [far], test_set).step.tolist() == [1]


def test_a_huge_term_does_not_hide_a_small_gain():
    terms = [zc.Term(functions.exp, [1, 0]), zc.Term(functions.square, [0, 1], -3)]
    problem = zc.Problem(lower=[900, 0], terms=terms)
    test_set = zc.TestSet.for_problem(problem)
    assert zc.verify(problem, [900, 3], test_set) and not zc.verify(problem, [900, 2], test_set)


def test_a_maximum():
    problem = zc.Problem.quadratic([[-1]], [6], maximize=True)
    test_set = zc.TestSet.for_problem(problem)
    assert [x for x in range(6) if zc.verify(problem, [x], test_set)] == [3]


def test_sets_that_prove_nothing_here_are_refused():
    problem = zc.Problem(A=[[2, 3]], b=[6], linear=[1, 1])
    with pytest.raises(zc.InputError, match="wider"):
        zc.verify(problem, [3, 0], zc.TestSet.compute([[2, 3]], None, -1, 1))
    with pytest.raises(zc.InputError, match="incomplete"):
        zc.verify(problem, [3, 0], replace(zc.TestSet.for_problem(problem), complete=False))
    assert "time ran out" in zc.verify(problem, [0, 2], zc.TestSet.for_problem(problem), time_limit=0).reason


@pytest.mark.parametrize("truncate", [False, True])
@pytest.mark.parametrize("Q", [np.eye(3), [[2, 1, 0], [1, 2, 1], [0, 1, 2]]])
def test_the_core_is_not_called(tmp_path, monkeypatch, Q, truncate):
    terms = zc.Terms(zc.functions.exp, [[0.5, -1, 0]], 0.25)
    problem = zc.Problem.quadratic(Q, A=[[1, 2, 3]], b=[6], upper=6, terms=terms)
    zc.TestSet.for_problem(problem, truncate=truncate).save(tmp_path / "a.zts")
    x, core = zc.solve(problem).x, unittest.mock.Mock()
    assert zc.verify  # Its modules must be loaded, to be found below.
    for module in [module for name, module in sys.modules.items() if re.match(r"zconvex\.(?!_core)", name)]:
        for name, value in vars(module).items():
            home = value.__name__ if isinstance(value, types.ModuleType) else getattr(value, "__module__", None)
            if str(home).startswith("zconvex._core"):
                monkeypatch.setattr(module, name, core)
    assert zc.verify(problem, x, zc.TestSet.load(tmp_path / "a.zts"), completeness=True)
    assert not zc.verify(problem, [6, 0, 0], zc.TestSet.load(tmp_path / "a.zts"))
    assert not core.mock_calls
    with pytest.raises(TypeError):
        problem.objective(x)
