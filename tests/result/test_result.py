from fractions import Fraction

import numpy as np
import pytest

import zconvex as zc
from zconvex.exact.decimals import number_text
from zconvex.runtime.outcome import StopReason


def result_with(**fields):
    defaults = {"status": zc.Status.FEASIBLE, "x": np.array([1, 0]), "objective": 10, "bound": Fraction(15, 2)}
    return zc.Result(**defaults | fields, proof=None, method="search", seconds=1.5, stopped=StopReason.TIME_LIMIT)


def test_the_text_says_what_is_not_proved():
    assert str(result_with()).splitlines() == [
        "status     feasible, not proved optimal",
        "objective  10",
        "bound      7.5",
        "gap        25%",
        "stopped    time limit",
        "method     search",
        "time       1.500 s",
        "x          x0 = 1",
        "           x1 = 0",
    ]


def test_a_long_point_is_cut_short():
    assert str(result_with(x=np.arange(1000))).endswith("and 979 more that are not 0")
    assert str(result_with(x=np.eye(1000, dtype=int)[7])).endswith("x7 = 1\n           all others are 0")


def test_names_cannot_steer_a_notebook_or_a_terminal():
    result = result_with(_statement=zc.Problem(names=["<b>", "\x1b[2J"])._statement)
    assert "&lt;b&gt; = 1" in result._repr_html_()
    assert "\x1b" not in str(result)


def test_numbers_beyond_floats():
    assert result_with(objective=4 * 10**400, bound=10**400).gap == 0.75
    assert [number_text(x) for x in (4 * 10**400, Fraction(1, 3), Fraction(201, 2))] == [
        "4e+400",
        "0.333333333333",
        "100.5",
    ]


def test_there_are_no_values_without_a_point():
    with pytest.raises(zc.InputError, match="status is unknown"):
        result_with(status=zc.Status.UNKNOWN, x=None)["x0"]
