import math
from fractions import Fraction

import numpy as np
import pytest

import zconvex as zc
from zconvex.modeling.expression import parts


@pytest.fixture
def xy():
    model = zc.Model()
    return model.integer("x"), model.integer("y")


def test_long_and_shared_sums_are_added_up_once():
    x = zc.Model().integer("x", 5000)
    total = sum(x)
    for _ in range(200):
        total = total + total
    assert parts(total).row == dict.fromkeys(range(5000), 2**200)


def test_numbers_stay_exact(xy):
    x, y = xy
    assert parts(0.1 * x + y / 3 - np.int64(2) * x + 10**30).row == {
        0: Fraction(-19, 10),
        1: Fraction(1, 3),
        -1: 10**30,
    }


def test_an_expression_prints_as_it_was_typed(xy):
    x, y = xy
    typed = np.exp(abs(x + y - 3)) + 4 * (x - y + 2) ** 6 + 2 * x - y
    assert repr(typed) == "exp(abs(x + y - 3)) + 4*(x - y + 2)**6 + 2*x - y"


@pytest.mark.parametrize(
    ("formula", "error", "cause"),
    [
        (lambda x, y: 0 <= x <= 3, zc.InputError, "two constraints"),
        (lambda x, y: x < y, zc.InputError, "takes <=, >= or =="),
        (lambda x, y: max(x, y), zc.InputError, "numpy.maximum"),
        (lambda x, y: math.exp(x), TypeError, "in place of the math module"),
        (lambda x, y: np.sin(x), zc.InputError, "numpy.sin"),
        (lambda x, y: x**y, zc.InputError, "base must be a positive number"),
        (lambda x, y: x / 0, zc.InputError, "divided by 0"),
        (lambda x, y: x + math.nan, zc.InputError, "NaN"),
        (lambda x, y: x + zc.Model().integer("z"), zc.InputError, "two different models"),
    ],
)
def test_mistakes_are_named(xy, formula, error, cause):
    with pytest.raises(error, match=cause):
        formula(*xy)
