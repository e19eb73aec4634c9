import pytest

import zconvex as zc
from zconvex import functions

A = [[1, 1, 1, 1], [0, 1, 2, 3]]
FORM = [1, -1, 0, 2]


def problem(A=A, b=(9, 12), form=FORM, **others):
    return zc.Problem(A=A, b=b, terms=[zc.Term(functions.square, form, -4)], linear=[1, 0, 3, 1], **others)


@pytest.mark.parametrize(
    "variant",
    [
        problem(A=[[2, 3, 4, 5], [0, -1, -2, -3], [1, 1, 1, 1]], b=[30, -12, 9]),
        problem(form=[-3, 3, 0, -6]),
        problem(form=[2, 0, 1, 3]),
        problem(lower=[0, 2, 0, 0], upper=[9, 2, 9, 9]),
        problem(A_ub=[FORM], b_ub=[1]),
    ],
)
def test_serves_the_same_lattice_and_forms_however_they_are_written(variant):
    result = zc.solve(variant, test_set=zc.TestSet.compute(A, [FORM]))
    assert (result.status, result.objective) == ("optimal", zc.solve(variant, method="test-set").objective)


@pytest.mark.parametrize(
    ("variant", "cause"),
    [
        (problem(A=A[:1], b=[9], upper=3), "another lattice"),
        (problem(A=[*A, [1, 0, 0, 5]], b=[9, 12, 3], upper=3), "another lattice"),
        (problem(form=[1, 0, 0, 5], upper=3), r"missing the form \[1, 0, 0, 5\]"),
        (problem(upper=4), "bounds are wider"),
        (zc.Problem(linear=[1]), "for 4 variables"),
    ],
)
def test_refuses_with_the_reason(variant, cause):
    with pytest.raises(zc.InputError, match=cause):
        zc.solve(variant, test_set=zc.TestSet.compute(A, [FORM], -3, 3))


def test_refuses_an_incomplete_set():
    with pytest.raises(zc.InputError, match="incomplete"):
        zc.solve(problem(), test_set=zc.TestSet.compute(A, [FORM], time_limit=0))


def test_a_multiplied_out_objective_is_written_in_the_sets_own_forms():
    quadratic = zc.Problem.quadratic([[2, 1, 1], [1, 2, 1], [1, 1, 2]], [-20, -9, -31])
    pairwise = zc.TestSet.compute(None, [[1, 1, 0], [1, 0, 1], [0, 1, 1]])
    assert zc.solve(quadratic, test_set=pairwise).objective == zc.solve(quadratic, method="test-set").objective
    with pytest.raises(zc.InputError, match="not a sum of squares of those it has"):
        zc.solve(quadratic, test_set=zc.TestSet.compute(None, [[1, -1, 0], [1, 0, 1], [0, 1, 1]]))
