"""Vectors and sparse matrices against Python's own fractions, on both sides of 64 bits."""

import math
import operator
from decimal import Decimal
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from zconvex.exact.limits import Limits
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals

EDGES = st.sampled_from([sign * 2**bits + step for sign in (1, -1) for bits in (62, 63, 64) for step in (-1, 0, 1)])
INTEGERS = st.integers(-9, 9) | EDGES | st.integers(-(2**200), 2**200)
NUMBERS = INTEGERS | st.builds(Fraction, INTEGERS, INTEGERS.filter(bool))


def tables(height, width):
    return st.lists(st.lists(st.just(0) | NUMBERS, min_size=width, max_size=width), min_size=height, max_size=height)


def matrix_of(table):
    return SparseMatrix.of_rows([dict(reversed(list(enumerate(row)))) for row in table], len(table[0]))


@given(tables(2, 4))
def test_arithmetic(table):
    a, b = table
    left, right = Rationals.of(a), Rationals.of(b)
    for operation in (operator.add, operator.sub, operator.mul):
        result = operation(left, right)
        assert result.tolist() == list(map(operation, a, b))
        assert all(math.gcd(int(p), int(q)) == 1 for p, q in zip(result.tops, result.denominators, strict=True))
    assert not all(b) or (left / right).tolist() == list(map(Fraction, a, b))
    assert left @ right == sum(map(operator.mul, a, b))
    assert left.compare(right).tolist() == [(x > y) - (x < y) for x, y in zip(a, b, strict=True)]
    assert (left.floor().tolist(), left.ceil().tolist()) == (list(map(math.floor, a)), list(map(math.ceil, a)))


@given(st.integers(1, 2**300), st.integers(1, 2**300), st.integers(1, 2**300))
def test_long_common_factors_cancel(a, b, common):
    product = Rationals.of([Fraction(a * common, 1)]) * Rationals.of([Fraction(1, b * common)])
    assert (product.tops[0], product.denominators[0]) == Fraction(a, b).as_integer_ratio()


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_is_its_shortest_decimal(value):
    assert Rationals.of_floats(np.array([value]))[0] == (
        int(value) if value % 1 == 0 else Fraction(Decimal(repr(value)))
    )


@given(st.lists(st.tuples(st.none() | NUMBERS, NUMBERS, st.none() | NUMBERS), min_size=2, max_size=4))
def test_limits(triples):
    lower, values, upper = zip(*triples, strict=True)
    limits, shift = Limits.of(lower, upper), Rationals.of([Fraction(1, 3)])
    missed = [k for k, (a, t, b) in enumerate(triples) if (a is not None and t < a) or (b is not None and t > b)]
    assert limits.missed_by(Rationals.of(values)).tolist() == missed
    assert limits.shifted(shift).missed_by(Rationals.of(values) + shift).tolist() == missed
    assert limits.whole().lower.tolist() == [None if end is None else math.ceil(end) for end in lower]


@given(tables(3, 3), tables(3, 2))
def test_products_of_matrices(left, right):
    expected = np.array(left, dtype=object) @ np.array(right, dtype=object)
    assert (matrix_of(left) @ matrix_of(right)).rows() == [{j: x for j, x in enumerate(row) if x} for row in expected]
    assert (matrix_of(left) @ Rationals.of([row[0] for row in right])).tolist() == expected[:, 0].tolist()
    picked = SparseMatrix.stacked([matrix_of(left), matrix_of(right)], 3).selected(np.array([4, 0, 4]))
    assert picked.rows() == [{j: x for j, x in enumerate(row) if x} for row in (right[1], left[0], right[1])]


@given(tables(2, 3))
def test_a_row_over_its_content_is_primitive(table):
    matrix = matrix_of(table)
    for row in filter(None, matrix.scaled(Rationals.of([1]) / matrix.contents()).rows()):
        assert math.gcd(*row.values()) == 1
        assert next(iter(row.values())) > 0
