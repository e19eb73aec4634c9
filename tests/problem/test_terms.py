import itertools
from fractions import Fraction

import numpy as np
import pytest
from random_programs import FUNCTIONS
from scipy import sparse

import zconvex as zc
from zconvex import functions

BOX = list(itertools.product(range(4), repeat=3))


@pytest.mark.parametrize("kind", FUNCTIONS)
@pytest.mark.parametrize("matrix", [np.array, sparse.csr_array, np.ndarray.tolist])
def test_each_row_is_a_term(kind, matrix):
    function, reference = FUNCTIONS[kind]
    forms, offsets, weights = np.array([[1, -2, 0], [0, 0, 0], [2, 2, -1], [-1, 2, 0]]), [5, 2, 1, 3], [1, 7, 0.5, 2]
    problem = zc.Problem(upper=3, linear=[-2, 1, -3], terms=zc.Terms(function, matrix(forms), offsets, weights))
    values = {}
    for z in BOX:
        parts = [reference(int(t)) for t in forms @ z + offsets]
        assert problem.is_feasible(z) == (None not in parts)
        if None not in parts:
            values[z] = float(np.dot(parts, weights) + np.dot(z, [-2, 1, -3]))
            assert problem.objective(z) == pytest.approx(values[z])
    assert zc.solve(problem).objective == pytest.approx(min(values.values()))


@pytest.mark.parametrize("kind", ["square", "absolute", "cube", "real power", "decay"])
def test_fractional_forms_under_powers_and_exponentials(kind):
    function, reference = FUNCTIONS[kind]
    rng = np.random.default_rng(0)
    forms, offsets = np.vstack([rng.normal(size=(3, 3)), [[1, 2, 0], [0.5, 0, 0]]]), rng.normal(size=5)
    problem = zc.Problem(upper=3, linear=[0.1] * 3, terms=zc.Terms(function, forms, offsets))
    values = [sum(map(reference, forms @ z + offsets)) + 0.1 * sum(z) for z in BOX]
    assert [problem.objective(z) for z in BOX] == pytest.approx(values)
    assert zc.solve(problem).objective == pytest.approx(min(values))


def test_numbers_past_64_bits_stay_exact():
    terms = zc.Terms(functions.square, [[10**30, 1]], [Fraction(-(10**31) - 1, 3)], Fraction(1, 7))
    assert zc.Problem(terms=terms).objective([3, 2]) == (3 * 10**30 + 2 - Fraction(10**31 + 1, 3)) ** 2 / 7


def test_batches_have_an_offset_for_each_row_in_order():
    terms = [zc.Term(functions.square, [1, 0, 0]), zc.Terms(functions.absolute, [[0, 1, 0], [0, 0, 1]])]
    assert zc.solve_many(zc.Problem(terms=terms), offsets=[[-1, -2, -3]]).x.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((functions.xlogx, [[1, 0], [0, 0.5]]), r"forms\[1, 1\] is the fraction 1/2"),
        ((lambda t: t * t, [[1], [2]], [0, 0.5]), r"offsets\[1\] is the fraction 1/2"),
        ((functions.square, [[1], [2]], [1, 2, 3]), "forms has 2 rows, offsets 3 entries"),
        ((functions.square, np.array([[1, np.nan]])), r"forms\[0, 1\] is NaN"),
        ((functions.square, [1, 2]), "must be a matrix"),
        ((functions.square, [[1], [2]], 0, [1, -1]), "term 1, square with the negative weight -1"),
        (("square", [[1]]), "must be one of zconvex.functions"),
    ],
)
def test_a_refusal_names_its_cause(arguments, cause):
    with pytest.raises(zc.InputError, match=cause):
        zc.Problem(terms=zc.Terms(*arguments))
