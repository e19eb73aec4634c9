import math
import re

import pytest
from random_programs import FUNCTIONS

import zconvex as zc
from zconvex import functions


@pytest.mark.parametrize("name", FUNCTIONS)
def test_values_follow_the_definition(name):
    function, definition = FUNCTIONS[name]
    for t in range(-6, 7):
        if definition(t) is None:
            with pytest.raises(zc.InputError, match="not defined"):
                function(t)
        else:
            assert function(t) == pytest.approx(definition(t))


def test_the_papers_function_with_a_jump():
    jump = functions.branches(functions.absolute, functions.exp)
    assert [jump(t) for t in (-2, 0, 1)] == [2, 0, math.e]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: functions.power(0.5), "from 1"),
        (lambda: functions.piecewise_linear([(0, 0), (1, 2), (2, 3), (3, 9)]), "slope falls at t = 1"),
        (lambda: functions.piecewise_linear([(0, 0), (0, 1)]), "strictly increasing"),
        (lambda: functions.branches(functions.square, functions.absolute, at=3), r"f\(3\) = 9, f\(4\) = 4"),
        (lambda: functions.branches(functions.reciprocal, functions.square), "must be defined at 0"),
    ],
)
def test_what_is_not_convex_is_refused(build, cause):
    with pytest.raises(zc.InputError, match=cause):
        build()


@pytest.mark.parametrize("upper", [20, 10**6])
@pytest.mark.parametrize("function", [math.sqrt, lambda t: -t * t, lambda t: min(t, 3)])
def test_a_callable_seen_not_to_be_convex_names_three_points(function, upper):
    problem = zc.Problem(upper=upper, terms=[zc.Term(function, [1])])
    with pytest.raises(zc.InputError, match="not convex") as failure:
        zc.solve(problem, method="test-set", start=[upper // 2])
    a, b, c = map(int, re.findall(r"f\((\d+)\)", str(failure.value)))
    assert function(b) * (c - a) > function(a) * (c - b) + function(c) * (b - a)


@pytest.mark.parametrize(
    ("function", "cause"),
    [(lambda t: 1 / t, "failed at 0: ZeroDivisionError"), (lambda t: math.nan, "NaN"), (str, "must be a real number")],
)
def test_a_callable_that_fails_is_named(function, cause):
    with pytest.raises(zc.InputError, match=cause):
        zc.solve(zc.Problem(upper=5, terms=[zc.Term(function, [1])]))


def test_a_callable_is_asked_only_at_feasible_points():
    terms = [zc.Term(lambda t: 1 / t, [1, 0, 0])]
    problem = zc.Problem(A=[[1, -1, -1]], b=[1], upper=[500, 499, 499], linear=[1, 0, 0], terms=terms)
    assert zc.solve(problem, test_set=zc.TestSet.for_problem(problem)).objective == 2
