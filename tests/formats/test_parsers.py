"""What the grammars in the core have in common."""

import itertools
import random
import re
import signal
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from zconvex import InputError
from zconvex.exact.decimals import exact_number
from zconvex.formats.parsers import parse_edge_list, parse_lp, parse_mps, parse_qplib

PARSERS = {"lp": parse_lp, "mps": parse_mps, "qplib": parse_qplib, "edges": partial(parse_edge_list, is_cut=True)}
SAMPLES = Path(__file__).parents[1] / "fuzz" / "seeds"
DAMAGE = [*"+-*^[]/:<>=,$#'09é変\n\t \x1c\x85\u2003", "", "inf", "1e30", "1e-999", "9" * 20, "\nRANGES\n", "\nBounds\n"]
SIGN, DIGITS = st.sampled_from(["", "+", "-"]), st.text("0123456789", max_size=40)
EXPONENT = st.just("") | st.tuples(st.sampled_from("eEdDé"), SIGN, st.text("0123456789", max_size=4)).map("".join)


def with_bound(kind, token):
    return parse_mps(f"ROWS\n N obj\nCOLUMNS\n x obj 1\nBOUNDS\n FR b x\n {kind} b x {token}\nENDATA", "f").bounds


@given(st.tuples(SIGN, DIGITS, st.sampled_from([".", ".", "", ","]), DIGITS, EXPONENT).map("".join).filter(bool))
@example("9" * 1000)
@example("9" * 1001)
@example("-4611686018427387904")
@example("1e1000")
@example("1e-1001")
@example("1e99999999999999999999")
def test_the_core_reads_a_number_as_python_does(token):
    try:
        expected = exact_number(token)
    except InputError as error:
        with pytest.raises(InputError, match=re.escape(f"line 7: {error}")):
            with_bound("FX", token)
    else:
        assert with_bound("FX", token).lower[0] == expected


def test_infinity_is_a_huge_number_with_an_exponent_on_the_loose_side():
    tokens = ("1e30", "+Inf", "1e15", "-1e30", "1" + "0" * 30)
    assert [with_bound("UP", token).upper[0] for token in tokens] == [None, None, 10**15, -(10**30), 10**30]
    assert with_bound("FX", "1e30").upper[0] == 10**30
    with pytest.raises(InputError, match="inf cannot be a lower limit"):
        with_bound("LO", "inf")


@pytest.mark.parametrize("kind", PARSERS)
def test_a_damaged_file_is_read_or_refused_with_a_line(kind):
    rng, sample = random.Random(0), (SAMPLES / f"sample.{kind}").read_text()
    for _ in range(500):
        text = sample
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(DAMAGE) + text[at + rng.choice([0, 1, 9]) :]
        try:
            PARSERS[kind](text, "f")
        except InputError as error:
            assert 1 <= int(re.match(r"f, line (\d+): ", str(error))[1]) <= text.count("\n") + 1


def test_sections_are_found_after_letters_of_several_bytes():
    program = parse_lp("min\n 変数 + é\nst\n größe: 変数\u2003- é >= 1\ngeneral\n é\nend", "f")
    assert (program.names, list(program.is_integer)) == (["変数", "é"], [False, True])
    assert list(program.constraints) == [({0: 1, 1: -1}, 1, None, "constraint größe")]


def test_an_indented_keyword_of_two_words_is_no_variable():
    assert list(parse_lp("min\n x\n  subject to - x >= -3\nend", "f").constraints) == [
        ({0: -1}, -3, None, "constraint 1")
    ]


def test_a_column_whose_bounds_come_first_is_not_taken_for_unused():
    program = parse_mps("ROWS\n N obj\nBOUNDS\n UP b x 4\nCOLUMNS\n x obj -1\nENDATA", "f")
    assert (program.bounds.lower[0], program.bounds.upper[0]) == (0, 4)


def test_a_fractional_default_has_its_exceptions():
    text = "t\nLBN\nminimize\n3\n0.25\n1\n2 7\n0\n1e30\n0\n0\n0\n0\n0\n0"
    assert list(parse_qplib(text, "f").linear) == [Fraction(1, 4), 7, Fraction(1, 4)]
    with pytest.raises(InputError, match="line 17: two variables have the same name"):
        parse_qplib(text.removesuffix("0\n0") + "\n\n1\n1 x2\n0", "f")


def test_signals_are_heard_during_a_long_read():
    """Otherwise all that came meanwhile would count as one."""
    digits = "".join(random.Random(0).choices("123456789", k=990))
    text, heard = "min\n" + f" + 0.{digits} x\n" * 20_000 + "end", itertools.count(1)

    def press_ctrl_c_at_the_tenth(*_):
        if next(heard) == 10:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGVTALRM, press_ctrl_c_at_the_tenth)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            parse_lp(text, "f")
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
