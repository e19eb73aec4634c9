import itertools
import random
import subprocess
import sys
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


def test_the_core_is_not_called(tmp_path):
    zc.TestSet.compute([[1, 2, 3]]).save(tmp_path / "a.zts")
    script = """
import sys, unittest.mock
sys.modules["zconvex._core"] = core = unittest.mock.Mock()
sys.modules["zconvex._core.lattice"] = core.lattice
import zconvex as zc
problem = zc.Problem.quadratic([[1, 0, 0], [0, 1, 0], [0, 0, 1]], A=[[1, 2, 3]], b=[6])
assert zc.verify(problem, [1, 1, 1], zc.TestSet.load("a.zts"), completeness=True) and not core.mock_calls
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
