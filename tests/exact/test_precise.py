from fractions import Fraction

import numpy as np
import pytest

from zconvex.exact.precise import PreciseMatrix, remainders

exactly = np.vectorize(Fraction, otypes=[object])


@pytest.mark.parametrize("denominator", [1, 21, 10**40, 3**500])
def test_a_remainder_holds_the_next_digits(denominator):
    numerators = np.array([1, -1, 10**17 + 1, -(7**90), denominator], dtype=object)
    near = (numerators / denominator).astype(float)
    expected = [float(Fraction(top, denominator) - Fraction(x)) for top, x in zip(numerators, near, strict=True)]
    assert remainders(numerators, denominator, near).tolist() == expected


@pytest.mark.parametrize("n", [2, 7, 60])
@pytest.mark.parametrize("spread", [0, 12])
def test_a_product_keeps_its_digits_where_the_terms_cancel(n, spread):
    rng = np.random.default_rng(n)
    powers = rng.integers(0, spread + 1, n)
    line = rng.integers(1, 10**9, n).astype(object) * 10 ** powers.astype(object)
    numerators, sizes = np.outer(line, line), line.astype(float)
    high = (numerators / 7).astype(float)
    right = np.linalg.svd(np.ones((1, n)))[2][1:].T / sizes[:, None]  # The matrix takes these to 0, but for rounding.
    product = PreciseMatrix(high, remainders(numerators, 7, high)).times(right, sizes)
    errors = abs(exactly(product) - numerators @ exactly(right) / 7)
    assert (errors <= 1e-27 * (abs(high) @ abs(right))).all()
