from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from zconvex import InputError
from zconvex.exact.decimals import exact_number


@given(st.from_regex(r"[+-]?([0-9]{1,25}\.?[0-9]{0,25}|\.[0-9]{1,9})([eE][+-]?[0-9]{1,2})?", fullmatch=True))
def test_a_number_is_its_decimal(token):
    value = exact_number(token)
    assert value == Fraction(Decimal(token))
    assert isinstance(value, int) == (value.denominator == 1)


@pytest.mark.parametrize("token", ["", ".", "-", "1_0", "nan", "inf", "1/2", "0x10", "1,5", "1e", "1e9999", "9" * 1001])
def test_anything_else_is_refused(token):
    with pytest.raises(InputError):
        exact_number(token)
