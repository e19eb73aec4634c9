from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint

import zconvex as zc
from zconvex.functions import square


@pytest.mark.parametrize("tenth", [0.1, np.float32(0.1), Fraction(1, 10), Decimal("0.1")])
def test_a_decimal_is_exact(tenth):
    assert zc.Problem(A=np.array([[tenth]]), b=[Fraction(3, 10)]).is_feasible([3])
    assert float(zc.Problem.quadratic(np.array([[tenth]]), [tenth]).objective([2])) == 0.6


def test_large_integers_beside_floats_are_not_rounded():
    assert zc.Problem(A=[[10**17 + 1, 0.5]], b=[10**17 + 2]).is_feasible([1, 2])


@pytest.mark.parametrize("kind", [list, np.array, sparse.csr_array, sparse.coo_matrix, sparse.lil_array])
def test_dense_and_sparse_agree(kind):
    terms = [zc.Term(square, kind([[0, 2]]), 1)]
    problem = zc.Problem.quadratic(kind([[1, 4], [0, 2]]), [1, 0], A=kind([[1, 1]]), b=[3], terms=terms)
    assert problem.objective([1, 2]) == 1 + 8 + 8 + 1 + 25
    assert not problem.is_feasible([1, 1])


def test_repeated_sparse_entries_add_up():
    repeated = sparse.coo_array(([100, 100], ([0, 0], [0, 0])), shape=(1, 1), dtype=np.int8)
    assert zc.Problem.quadratic(repeated, A=repeated, b=[400]).objective([2]) == 800


def test_least_squares_with_weights():
    problem = zc.Problem.least_squares([[0.5, 1], [1, -0.25]], [1.1, 0], weights=[2, 3], lower=None)
    assert problem.objective([-1, 2]) == pytest.approx(2 * 0.4**2 + 3 * 1.5**2)


def test_takes_scipys_constraints_and_bounds():
    rows = LinearConstraint([[1, 1], [1, -1]], [4, -np.inf], [4, 1])
    problem = zc.Problem(constraints=rows, bounds=Bounds(-1, np.inf))
    assert [problem.is_feasible(z) for z in ([-1, 5], [-2, 6], [3, 1], [2, 3])] == [True, False, False, False]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: zc.Problem(A=[[1, 2], [3]], b=[1, 2]), "rows of A differ in length"),
        (lambda: zc.Problem(A=[1, 2], b=[1]), "A must be a matrix"),
        (lambda: zc.Problem(A=[[1, 2]], b=[1, 2]), "A has 1 rows, b 2 entries"),
        (lambda: zc.Problem(A=[[1, 2]]), "A is given without b"),
        (lambda: zc.Problem(b_ub=[1]), "b_ub is given without A_ub"),
        (lambda: zc.Problem(A=[[1, 2]], b=[1], linear=[1]), "linear is for 1 variables, but A for 2"),
        (lambda: zc.Problem(A=np.array([[1, np.nan]]), b=[1]), r"A\[0, 1\] is NaN"),
        (lambda: zc.Problem(A=[[1, None]], b=[1]), r"A\[0, 1\] must be a real number"),
        (lambda: zc.Problem(linear=[1, np.inf]), r"linear\[1\] is infinite"),
        (lambda: zc.Problem(linear=["1"]), "must be a real number"),
        (lambda: zc.Problem(linear=[1j]), "must be a real number"),
        (lambda: zc.Problem(linear=[1], upper=np.nan), "upper is NaN"),
        (lambda: zc.Problem(linear=[1], lower=np.inf), "lower is infinite"),
        (lambda: zc.Problem(names=["a", "a"]), "two variables have the name 'a'"),
        (lambda: zc.Problem(terms=[square]), "must be a zconvex.Term"),
        (lambda: zc.Problem(linear=[1], terms=[zc.Term(square, {3: 1})]), "index 3"),
        (lambda: zc.Problem(terms=[zc.Term(square, [1], weight=-1)]), "negative weight -1, is not convex"),
        (lambda: zc.Problem(terms=[zc.Term(square, [1])], maximize=True), "not concave"),
        (lambda: zc.Problem.quadratic([[1, 2]]), "Q must be square"),
        (lambda: zc.Problem.quadratic(np.array([[1, np.nan], [0, 1]])), r"Q\[0, 1\] is NaN"),
        (lambda: zc.Problem.least_squares([[1]], [1, 2]), "M has 1 rows, y 2 entries"),
        (lambda: zc.Term(square, [1, 0.5]), r"form\[1\] is the fraction 1/2"),
        (lambda: zc.Term(abs, [1], 0.5), "offset of abs must be an integer"),
        (lambda: zc.Term("square", [1]), "or a callable"),
    ],
)
def test_bad_input_names_its_cause(build, cause):
    with pytest.raises(zc.InputError, match=cause):
        build()
