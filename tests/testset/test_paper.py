"""The paper's examples and lemmas. Counts are of ± pairs."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zconvex as zc
from zconvex import functions

UNITS = {(1, 0, 0), (0, 1, 0), (0, 0, 1)}
DIFFERENCES = {(1, -1, 0), (0, 1, -1), (1, 0, -1)}


def pairs(result):
    return set(map(tuple, result.vectors.tolist()))


def both_signs(result):
    return pairs(result) | {tuple(-entry for entry in vector) for vector in pairs(result)}


def test_example_1():
    assert pairs(zc.TestSet.compute([[0, 0]], None)) == {(1, 0), (0, 1)}
    assert zc.solve(zc.Problem(linear=[1, 1]), method="test-set", start=[5, 9]).x.tolist() == [0, 0]


def test_example_2():
    test_set = zc.TestSet.compute(None, [[1, 1], [1, -1]])
    assert pairs(test_set) == {(1, 0), (0, 1), (1, 1), (1, -1)}

    squares = zc.Problem(terms=[zc.Term(functions.square, [1, 1]), zc.Term(functions.square, [1, -1], weight=4)])
    assert [squares.objective(z) for z in ([1, 1], [1, 0], [0, 1], [2, 1], [1, 2])] == [4, 5, 5, 13, 13]
    assert zc.solve(squares, test_set=test_set, start=[1, 1]).path.tolist() == [[1, 1], [0, 0]]

    exp_abs = functions.branches(functions.exponential(-1), functions.exp)
    terms = [zc.Term(exp_abs, [1, 1], -3), zc.Term(functions.power(6), [1, -1], 2, 4)]
    result = zc.solve(zc.Problem(linear=[2, -1], terms=terms), test_set=test_set, start=[10**9, 7])
    assert (result.status, result.x.tolist()) == ("optimal", [0, 2])
    assert result.objective == pytest.approx(math.e - 2)


def test_example_3():
    A = [[1, 2, 3, 5]]
    assert pairs(zc.TestSet.compute(A, np.eye(4, dtype=int))) == pairs(zc.graver(A))


def test_example_4():
    assert pairs(zc.TestSet.compute(None, [[1, 1, 1], [0, 1, 1]])) == UNITS | DIFFERENCES
    other = [[1, -2, 1], [3, 1, 4], [1, 0, -1]]
    assert len(zc.TestSet.compute(None, other)) == 42
    sums = {(1, 1, 0), (0, 1, 1), (1, 0, 1), (1, 1, -1), (1, 1, 1), (1, -1, 1)}
    assert pairs(zc.TestSet.compute(None, other, -1, 1)) == UNITS | DIFFERENCES | sums

    problem = zc.Problem.quadratic([[0, 1, 1], [1, 0, 2], [1, 2, 0]], upper=1)
    assert pairs(zc.TestSet.for_problem(problem, convexify="diagonal")) == UNITS | DIFFERENCES


def test_example_5():
    small = UNITS | DIFFERENCES
    assert pairs(zc.TestSet.compute(None, [[1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]])) == small
    large = small | {(1, 1, -1), (1, -1, 1), (1, -1, -1)}
    assert pairs(zc.TestSet.compute(None, [[1, 1, 0], [1, 0, 1], [0, 1, 1]])) == large
    assert pairs(zc.TestSet.for_problem(zc.Problem.quadratic([[2, 1, 1], [1, 2, 1], [1, 1, 2]]))) == small


def matrices(rows, columns, size=3):
    return st.lists(
        st.lists(st.integers(-size, size), min_size=columns, max_size=columns), min_size=rows, max_size=rows
    )


@given(st.integers(1, 2).flatmap(lambda rows: matrices(rows, 3)).filter(lambda A: any(row[-1] for row in A)))
@pytest.mark.parametrize("sign", [-1, 1])
def test_lemma_on_a_repeated_or_negated_column(sign, A):
    expected = {(0, 0, 1, -sign), (0, 0, -1, sign)}
    for *u, total in both_signs(zc.graver(A)):
        expected |= {(*u, v, sign * (total - v)) for v in range(min(0, total), max(0, total) + 1)}
    assert both_signs(zc.graver([[*row, sign * row[-1]] for row in A])) == expected


@given(matrices(1, 3, size=2), matrices(2, 3, size=1))
def test_the_auxiliary_programs_graver_basis_projects_to_the_test_set(A, C):
    auxiliary = [A[0] + [0] * 6, C[0] + [-1, -1, 1, 0, 0, 0], C[1] + [0, 0, 0, -1, 1, 1]]
    projected = {vector[:3] for vector in both_signs(zc.graver(auxiliary))} - {(0, 0, 0)}
    assert projected == both_signs(zc.TestSet.compute(A, C))
