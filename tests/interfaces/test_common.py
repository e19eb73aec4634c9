import math
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from zconvex.interfaces._floats import intended


@given(st.integers(-(10**5), 10**5), st.integers(1, 10**4))
def test_a_rounded_quotient_is_recovered(top, bottom):
    assert intended(top / bottom, "x") == intended(top * (1 / bottom), "x") == Fraction(top, bottom)


def test_other_floats_are_their_shortest_decimal():
    for value in (math.pi, 0.123456789, 1e-15, 123456.78901234567):
        assert intended(value, "x") == Fraction(repr(value))
