from fractions import Fraction

import numpy as np
import pytest

import zconvex as zc
from zconvex import functions


@pytest.mark.parametrize("method", ["auto", "test-set"])
@pytest.mark.parametrize(
    ("arguments", "status", "objective"),
    [
        ({}, "optimal", 0),
        ({"A": np.zeros((0, 2)), "b": [], "linear": [1, 2], "constant": 4}, "optimal", 4),
        ({"A": np.zeros((1, 0)), "b": [1]}, "infeasible", None),
        ({"A": [[0, 0], [1, 1], [2, 2]], "b": [0, 3, 6], "linear": [1, 2]}, "optimal", 3),
        ({"A": [[1, 1], [2, 2]], "b": [3, 7]}, "infeasible", None),
        ({"A": [[1, 1], [1, -1]], "b": [4, 2], "lower": None, "linear": [1, 10]}, "optimal", 13),
        ({"A": [[1, 1], [1, -1]], "b": [4, 1], "lower": None}, "infeasible", None),
        ({"A": [[0.1, 0.2]], "b": [0.3], "linear": [Fraction(1, 3), 0]}, "optimal", Fraction(1, 3)),
        ({"lower": [0.2], "upper": [0.8]}, "infeasible", None),
        ({"lower": [3], "upper": [2]}, "infeasible", None),
        ({"A_ub": [[1, 1]], "b_ub": [7.5], "linear": [1, 2], "maximize": True}, "optimal", 14),
        ({"terms": [zc.Term(functions.reciprocal, [0, 0])]}, "infeasible", None),
    ],
)
def test_degenerate_input_is_ordinary(method, arguments, status, objective):
    result = zc.solve(zc.Problem(**arguments), method=method)
    assert (result.status, result.objective, result.bound) == (status, objective, objective)
    assert result.proof == result.method != "auto"


def test_maximises_a_concave_objective():
    terms = [zc.Term(functions.square, [1, 0], -3, -2), zc.Term(lambda t: min(t, 4), [0, 1])]
    result = zc.solve(zc.Problem(A_ub=[[1, 1]], b_ub=[6], terms=terms, maximize=True))
    assert (result.x.tolist(), result.objective) == ([3, 3], 3)


def test_independent_parts_make_one_path():
    A = np.kron(np.eye(3, dtype=int), [[1, 2]])
    problem = zc.Problem(A=A, b=[10, 10, 10], linear=[1, 1] * 3)
    result = zc.solve(problem, method="test-set", start=[10, 0] * 3)
    assert [problem.objective(point) for point in result.path] == [30, 25, 20, 15]
    assert "3 independent parts" in result.explanation


def test_an_infeasible_part_outweighs_an_unbounded_one():
    problem = zc.Problem(A=[[0, 5, 7, 11]], b=[13], linear=[-1, 0, 0, 0])
    assert zc.solve(problem).status == "infeasible"


def test_no_time_leaves_the_start():
    result = zc.solve(zc.Problem(linear=[1, 1]), start=[2, 3], time_limit=0)
    assert (result.status, result.x.tolist(), result.stopped) == ("feasible", [2, 3], "time limit")


def test_progress_hears_of_the_end_in_the_problems_own_sense():
    heard = []
    result = zc.solve(zc.Problem(upper=5, linear=[2], maximize=True), start=[1], progress=heard.append)
    assert [heard[0].objective, heard[-1].objective, heard[-1].bound] == [2, 10, 10]
    assert tuple(heard) == result.history


@pytest.mark.parametrize("method", ["auto", "test-set"])
def test_an_indefinite_objective_is_refused_with_a_direction(method):
    with pytest.raises(zc.InputError, match=r"negative curvature along the direction \[(0, 1, -1|0, -1, 1)\]"):
        zc.solve(zc.Problem.quadratic([[1, 0, 0], [0, 1, 2], [0, 2, 1]]), method=method)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"start": [1, 1]}, "start is not feasible: row 0 of A is 2, but must be 3"),
        ({"start": [4, -1]}, "x1 is -1"),
        ({"start": [1.5, 1.5]}, "not an integer"),
        ({"start": [3]}, "has 1 entries"),
        ({"method": "simplex"}, "no method 'simplex'"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"threads": 0}, "threads"),
        ({"seed": -1}, "seed"),
        ({"iterations": 0}, "iterations"),
        ({"convexify": "no"}, "convexify"),
        ({"test_set": [[1, -1]]}, "must be a zconvex.TestSet"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(zc.InputError, match=cause):
        zc.solve(zc.Problem(A=[[1, 1]], b=[3]), **arguments)
