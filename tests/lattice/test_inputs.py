import math
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
from scipy import sparse

from zconvex import InputError
from zconvex.lattice.inputs import bound_list, integer_matrix, integer_vector

ROWS = [[1, 0, -2], [0, 3, 4]]


@pytest.mark.parametrize(
    "matrix",
    [
        ROWS,
        tuple(map(tuple, ROWS)),
        [np.array(row) for row in ROWS],
        np.array(ROWS, dtype=np.int8),
        np.array(ROWS, dtype=np.float32),
        np.array(ROWS, dtype=object),
        np.asfortranarray(ROWS),
        sparse.csr_array(ROWS),
        sparse.coo_matrix(ROWS),
        flint.fmpz_mat(ROWS),
        [[True, 0.0, Fraction(-4, 2)], [Decimal(0), np.uint8(3), 4]],
    ],
)
def test_every_way_to_write_a_matrix(matrix):
    read = integer_matrix(matrix, "A")
    assert (read.dtype, read.tolist()) == (np.int64, ROWS)


def test_large_entries_stay_exact():
    assert integer_matrix([[2**63, -1], [2**53 + 1, 1.0]], "A").tolist() == [[2**63, -1], [2**53 + 1, 1]]
    assert integer_matrix(np.array([[2**64 - 1]], dtype=np.uint64), "A").tolist() == [[2**64 - 1]]
    assert integer_matrix(np.array([[2.0**70]]), "A").tolist() == [[2**70]]


def test_empty_matrices():
    assert integer_matrix([], "A", 3).shape == (0, 3)
    assert integer_matrix([[], []], "A").shape == (2, 0)
    assert integer_matrix(np.zeros((0, 4), dtype=object), "A").shape == (0, 4)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 2], [3]], "ragged: row 1 has 1"),
        ([[1, 0.5]], r"A\[0\]\[1\] must be an integer, not 0.5"),
        ([[Fraction(1, 3)]], "not 1/3"),
        (np.array([[1, math.nan]]), r"A\[0\]\[1\] is NaN"),
        (np.array([[math.inf]]), "not inf"),
        ([["1"]], "not '1'"),
        ([[None]], "not None"),
        ([[1j]], "not 1j"),
        ([[[1]]], "must be an integer"),
        ([1, 2], "must be a list of integers"),
        (np.arange(3), "2 dimensions"),
        ("1 2", "must be a matrix"),
        ([], "no number of columns"),
        (sparse.coo_array((10**6, 10**6)), "limit"),
    ],
)
def test_bad_matrices_are_named(matrix, message):
    with pytest.raises(InputError, match=message):
        integer_matrix(matrix, "A")


def test_lengths_are_checked():
    with pytest.raises(InputError, match="3 columns, where 2"):
        integer_matrix(ROWS, "A", 2)
    with pytest.raises(InputError, match="b has 1 entries, where 2"):
        integer_vector([1], "b", 2)


def test_bounds():
    assert bound_list(None, "lower", 2) == [None, None]
    assert bound_list(np.int64(3), "upper", 2) == [3, 3]
    assert bound_list(np.array([-np.inf, -2]), "lower", 2) == [None, -2]
    assert bound_list([None, math.inf, 10**30], "upper", 3) == [None, None, 10**30]
    for bad, message in [(math.inf, "not inf"), ([0, math.nan], r"lower\[1\] is NaN"), ([0], "1 entries")]:
        with pytest.raises(InputError, match=message):
            bound_list(bad, "lower", 2)
