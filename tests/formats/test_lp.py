from fractions import Fraction

import pytest
from written_programs import meaning, read_statement

import zconvex as zc
from zconvex import InputError

CLEAN = """\\ A comment
Maximize
 obj: 0.1 x - y + [ - 4 x^2 + 2 x * y ] / 2 + 7
Subject To
 c1: x + 2 y <= 9
 c2: x - y = 1
Bounds
 -3 <= x <= 5
 y free
General
 x y
End
"""
MEANING = {
    "maximize": True,
    "constant": 7,
    "variables": {"x": (-3, 5, Fraction(1, 10)), "y": (None, None, -1)},
    "products": {("x", "x"): -2, ("x", "y"): 1},
    "rows": [([("x", 1), ("y", -1)], 1, 1), ([("x", 1), ("y", 2)], None, 9)],
}


@pytest.fixture
def read(tmp_path):
    return lambda text: meaning(read_statement(tmp_path, "f.lp", text))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("Maximize\n obj:", "MAX"),
        ("Maximize", "  maximise:"),
        ("Subject To", "  s.t."),
        ("Subject To", "subject to:"),
        ("Bounds", "\tBOUND"),
        ("General\n x y", "Integers x\n\n y\nBinaries\nsemi\nSOS"),
        ("0.1 x", "1e-1x"),
        ("0.1 x", "0.05 * x + .05 x"),
        ("- y +", "+ - y +"),
        ("[ - 4 x^2 + 2 x * y ] / 2", "[-2 x ^ 2 + y*x]"),
        ("+ [ - 4 x^2 + 2 x * y ] / 2", "- [ 4 x * x ]/2 + x*y"),
        ("2 x * y", "2 x y"),
        ("x + 2 y <= 9", "x + 2 y + 3 =< 12"),
        ("x + 2 y <= 9", "x\n + 2\n y\n <\n 9 \\ more"),
        ("x + 2 y <= 9", "9 >= x + 2 y"),
        ("x + 2 y <= 9", "-inf <= x + 2 y <= 9"),
        ("x + 2 y <= 9", "x + 2 y + [ 0 x^2 ] <= 9\n free: x >= -1e30"),
        (" c2:", "Lazy Constraints\n end:"),
        (" c2:", "Lazy Constraints 2\n c2:"),
        (" c2:", "Lazy Constraints 2 \\ not the coefficient of x\n"),
        (" c2:", "  LAZY CONSTRAINTS\t3:\n"),
        (" c2:", "Lazy Constraints 1 c2:"),
        (" c2:", "Lazy Constraints\nLazy Constraints 3\nUser Cuts -1\n"),
        (" c2: x - y", "Lazy Constraints 2 x - x - y"),
        (" c2: x - y", "Lazy Constraints\n 2\n x - x - y"),
        ("Subject To\n c1: x + 2 y", "Subject To 2\n y + x"),
        (" c2: ", ""),
        ("-3 <= x <= 5", "x >= -3.5\n 5.9 >= x"),
        ("y free", "-Infinity <= y <= 1e+30"),
    ],
)
def test_spellings_have_the_same_meaning(read, old, new):
    assert read(CLEAN.replace(old, new)) == MEANING


@pytest.mark.parametrize("name", ["bin", "end", "st", "max", "free", "e1", "inflow", "x[1,-2]", "x(a_b)#1", "größe"])
def test_names_that_could_be_taken_for_something_else(read, name):
    text = f"Min\n obj:\n {name} + 2 y\nst\n c:\n {name} - y >= 1\nBounds\n {name} <= 4\nGeneral\n {name}\n y\nEnd"
    assert read(text)["variables"] == {name: (0, 4, 1), "y": (0, None, 2)}


def test_numbers_that_doubles_would_lose(read):
    text = CLEAN.replace("x - y = 1", "1e-12 x - 1e25 y = 9007199254740993")
    assert ([("x", Fraction(1, 10**12)), ("y", -(10**25))], 2**53 + 1, 2**53 + 1) in read(text)["rows"]


def test_a_binary_keeps_only_narrower_bounds(read):
    text = CLEAN.replace("General", "Binary").replace("y free", "y = 1")
    assert [ends[:2] for ends in read(text)["variables"].values()] == [(0, 1), (1, 1)]


def test_rows_with_no_variable_and_ranges(read):
    text = CLEAN.replace("x + 2 y <= 9", "0 >= -1\n x <= 3\n r: 2 <= x + 1 <= 4\n e: >= 5")
    assert {(len(row), *ends) for row, *ends in read(text)["rows"]} == {
        (0, -1, None),
        (1, None, 3),
        (1, 1, 3),
        (0, 5, None),
        (2, 1, 1),
    }


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Maximize", "Maximixe", "line 2: expected Minimize or Maximize"),
        ("0.1 x - y", "0.1 x y", "line 3: expected \\+ or -"),
        ("0.1 x", "0,1 x", "line 3: .*decimals are written with a point"),
        ("0.1 x", "nan x", "line 3: 'nan' is neither a finite number"),
        ("x^2", "x^3", "line 3: x has the exponent 3"),
        ("x^2", "x", "line 3: expected a square or a product"),
        ("] / 2", "] / 0", "line 3: .*divided by 0"),
        ("] / 2", "", "line 3: expected a square or a product"),
        ("+ 7", "+", "line 3: expected a number or a variable after the sign"),
        ("Subject To\n", "", "line 4: expected \\+ or -"),
        (" <= 9", "", "line 6: .*in constraint c1"),
        ("<= 9", "<= 9 y", "line 5: .*right-hand side must be one number"),
        ("<= 9", "<= 9,5", "line 5: .*decimals are written with a point"),
        ("<= 9", "<= -inf", "line 5: -inf cannot be an upper limit"),
        ("x + 2 y <= 9", "1 <= x >= 0", "line 5: .*do not make a range"),
        ("x - y = 1", "x = 1 -> y <= 0", "line 6: constraint c2 is an indicator constraint"),
        ("y free", "y", "line 9: expected a bound"),
        ("y free", "2 y <= 4", "line 9: expected a bound"),
        (" x y\n", " x, y\n", "line 11: expected variables' names"),
        ("End", "SOS\n s: S1:: x:1 y:2\nEnd", "line 13: SOS constraints"),
        ("End", "General Constraints\n g: x = MAX ( y )\nEnd", "line 13: general constraints"),
        ("End", "Minimize\n x\nEnd", "line 12: .*several objectives"),
        ("End", "End\nBinary\n x", "line 13: expected nothing after End"),
        ("End\n", "", "line 11: .*no End"),
    ],
)
def test_a_refusal_names_the_cause_and_the_line(read, old, new, cause):
    with pytest.raises(InputError, match=f"f.lp.*{cause}"):
        read(CLEAN.replace(old, new))


def test_every_cut_is_refused(read):
    for length in range(len(CLEAN.rstrip())):
        with pytest.raises(InputError):
            read(CLEAN[:length])


def test_the_other_lp_format_is_named(read):
    with pytest.raises(InputError, match="lp_solve"):
        read("/* a model */\nmax: 3x + 2y;\nc1: x + y <= 4;\nint x, y;\n")


@pytest.mark.parametrize("section", ["Generals", "Binaries"])
@pytest.mark.parametrize("name", ["gen", "int", "bin", "semi", "Gen", "binary", "max", "st", "bound", "sos", "end"])
def test_a_list_that_is_not_indented_may_hold_a_keyword(tmp_path, caplog, section, name):
    """As PuLP writes it."""
    rows = f"Subject To\na: 2 {name} <= 7\nb: 2 z + 2 a <= 9\n"
    text = f"Maximize\nOBJ: {name} + z + a\n{rows}{section}\na\n{name}\nz\nEnd\n"
    (tmp_path / "f.lp").write_text(text)
    assert zc.solve(zc.read(tmp_path / "f.lp")).objective == (7 if section == "Generals" else 3) and not caplog.text


@pytest.mark.parametrize(
    ("lists", "upper", "warning"),
    [
        ("gen\n x\nbin\n bin\n", 1, ""),
        ("gen\nx\nbin\nbin\n", 1, "it is read as the keyword"),
        ("gen\nx\nbin\n", None, "it is read as the variable"),
    ],
)
def test_a_word_that_is_both_a_keyword_and_a_variable(read, caplog, lists, upper, warning):
    assert read(f"min\n x + bin\nst\n c: x >= 1\n{lists}end\n")["variables"] == {
        "x": (0, None, 1),
        "bin": (0, upper, 1),
    }
    assert warning in caplog.text and bool(caplog.text) == bool(warning)


def test_a_keyword_that_cannot_be_told_from_a_variable_is_refused(read):
    with pytest.raises(InputError, match="line 6: bin stands twice"):
        read("min\n x + y + bin\nst\n c: x >= 1\ngen\nbin\nx\nbin\ny\nend\n")
