import itertools
from fractions import Fraction

import numpy as np
import pytest

import zconvex as zc

THIRD, SEVENTH = 0.333333333333, 0.142857142857


def at_least(row, side, **others):
    return zc.Problem(A_ub=[[-value for value in row]], b_ub=[-side], linear=[1] * len(row), **others)


@pytest.mark.parametrize(
    ("problem", "exact", "tolerant"),
    [
        (at_least([THIRD], 1), 4, 3),
        (at_least([0.3333333], 1), 4, 3),
        (at_least([176.365714285], 1234.56), 8, 7),
        (at_least([THIRD], 10**5), 300001, 300000),
        (at_least([THIRD, SEVENTH], 1, upper=9), 4, 3),
        (at_least([THIRD, SEVENTH], 0.476190476191, upper=[1, 9]), 3, 2),
        (at_least([0.1], 0.30000000001), 4, 3),
        (zc.Problem([[THIRD]], [1], linear=[1]), None, 3),
        (zc.Problem([[THIRD, -1]], [0], linear=[-1, 0], upper=9), 0, -9),
        (zc.Problem([[np.pi, np.e]], [np.pi + 2 * np.e], linear=[1, 1], upper=9), None, 3),
    ],
)
def test_a_near_miss_is_named_and_a_tolerance_admits_it(problem, exact, tolerant, caplog):
    assert zc.solve(problem, feasibility_tolerance=1e-6).objective == tolerant
    assert zc.solve(problem, feasibility_tolerance=0).objective == exact
    assert not caplog.records
    assert zc.solve(problem).objective == exact
    (record,) = caplog.records
    (row,) = (*problem._statement.equations, *problem._statement.inequalities)
    assert record.levelname == "WARNING"
    assert record.getMessage().startswith(f"{row.name} may be missed by a hair")


@pytest.mark.parametrize(
    "problem",
    [
        at_least([10**15], 3 * 10**15 + 1),
        at_least([Fraction(1, 3001), 1], 1),
        at_least([0.1234, 5.6789], 7.00005),
        at_least([THIRD], 1.1),
        at_least([0.666666666667], 2),
        at_least([-THIRD, -1], -1),
        zc.Problem([[0.0002, 0.0004]], [0.0003]),
        zc.Problem(A_ub=np.random.default_rng(0).random((300, 2)) * [1, -50], b_ub=[0] * 300, upper=9),
    ],
)
def test_rows_that_rounding_does_not_decide_draw_no_warning(problem, caplog):
    assert zc.solve(problem).proof
    assert not caplog.records


def test_a_hair_grows_with_the_row(caplog):
    assert zc.solve(at_least([33333333.3333], 10**8)).objective == 4
    assert "missed by a hair" in caplog.text


def test_many_rows_make_one_short_warning(caplog):
    model = zc.Model()
    model.add(THIRD * model.integer("x", 5) >= 1, name="share")
    model.solve()
    (message,) = caplog.messages
    assert message.startswith("share[0], share[1], share[2] and others may")


@pytest.mark.parametrize("tolerance", [0.05, 0.3, 1])
def test_the_wider_problem_against_brute_force(tolerance):
    model = zc.Model()
    x, y = model.integer("x", upper=6), model.integer("y", upper=6)
    model.add(0.7 * x + 0.4 * y == 3.33, x - y <= 0.8)
    model.maximize(5 * x + y)
    values = [
        5 * a + b
        for a, b in itertools.product(range(7), repeat=2)
        if abs(0.7 * a + 0.4 * b - 3.33) <= tolerance and a - b <= 0.8 + tolerance
    ]
    result = model.solve(feasibility_tolerance=tolerance)
    assert (result.status, result.objective, result[5 * x + y]) == ("optimal", max(values), max(values))


def test_an_equation_stays_one_for_the_methods():
    problem = zc.Problem([[0.1, 0.2]], [0.69999999999], linear=[1, 1])
    result = zc.solve(problem, test_set=zc.TestSet.compute([[1, 2]]), feasibility_tolerance=1e-6)
    assert (result.status, list(result.x)) == ("optimal", [1, 3])


def test_a_start_is_checked_with_the_tolerance():
    problem = at_least([THIRD], 1)
    assert zc.solve(problem, start=[3], feasibility_tolerance=1e-6).objective == 3
    for start, tolerance in (([3], None), ([2], 1e-6)):
        with pytest.raises(zc.InputError, match="start is not feasible"):
            zc.solve(problem, start=start, feasibility_tolerance=tolerance)


@pytest.mark.parametrize("tolerance", [-1e-6, float("nan"), float("inf"), "1e-6", True])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(zc.InputError, match="the feasibility tolerance"):
        zc.solve(at_least([1], 1), feasibility_tolerance=tolerance)
