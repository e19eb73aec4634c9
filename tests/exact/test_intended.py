import math
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from zconvex.exact.intended import intended, intended_entries


@given(st.integers(-(10**5), 10**5), st.integers(1, 10**4))
def test_a_rounded_quotient_is_recovered(top, bottom):
    assert intended(top / bottom, "x") == intended(top * (1 / bottom), "x") == Fraction(top, bottom)


def test_other_floats_are_their_shortest_decimal():
    for value in (math.pi, 0.123456789, 1e-15, 123456.78901234567):
        assert intended(value, "x") == Fraction(repr(value))


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False) | st.fractions(-999, 999, max_denominator=10**5)))
def test_an_array_is_read_as_its_entries_are(numbers):
    values = [float(number) * factor for number in numbers for factor in (1, 1 - 2**-52, 1 - 2**-49)]
    assert list(intended_entries(np.array(values), "x")) == [intended(value, "x") for value in values]
