from fractions import Fraction

import pytest
from written_programs import meaning, read_statement

import zconvex as zc
from zconvex import InputError

CLEAN = """* A comment
NAME          sample
OBJSENSE
    MAX
ROWS
 N  obj
 L  c1
 E  c2
COLUMNS
    M         'MARKER'                 'INTORG'
    x         obj                0.1   c1                   1
    x         c2                   1
    y         obj                 -1   c1                   2
    y         c2                  -1
    M         'MARKER'                 'INTEND'
RHS
    rhs       c1                   9   c2                   1
    rhs       obj                 -7
BOUNDS
 LO bnd       x                   -3
 UP bnd       x                    5
 FR bnd       y
QUADOBJ
    x         x                   -4
    x         y                    1
ENDATA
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
    return lambda text: meaning(read_statement(tmp_path, "f.mps", text))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("OBJSENSE\n    MAX", "objsense maximize"),
        ("OBJSENSE\n    MAX", "*SENSE:Maximize"),
        ("ROWS\n", "OBJNAME obj\n  rows\n N  other\n"),
        ("\n    ", "\n"),
        ("  ", "\t"),
        ("rhs", "RHS"),
        ("rhs", ""),
        ("bnd", ""),
        ("0.1", "1.D-1"),
        ("c2                  -1", "c2 -1 $ a remark"),
        (" FR bnd       y", " MI bnd y\n UP bnd y 1e30"),
        (" FR bnd       y", " FR bnd y 0\nSOS\nRANGES"),
        ("QUADOBJ", "QSECTION obj"),
        ("QUADOBJ", "QMATRIX\n y x 1"),
        (" E  c2", "LAZYCONS\n E  c2"),
        (" E  c2", "LAZYCONS 2\n E  c2"),
        (" E  c2", "LAZYCONS\n  lazycons\t3 \nUSERCUTS -1\n E  c2"),
    ],
)
def test_spellings_have_the_same_meaning(read, old, new):
    assert read(CLEAN.replace(old, new)) == MEANING


def test_fixed_columns_allow_blanks_in_names(read):
    text = CLEAN.replace(" x  ", " x 1").replace("c1 ", "c 1").replace("L  c1", "L  c 1")
    assert read(text)["variables"]["x 1"] == MEANING["variables"]["x"]


def test_a_blank_in_the_name_of_the_bounds_makes_no_new_column(read):
    text = CLEAN[: CLEAN.index(" LO bnd")] + " FR bnd 1     x\n FR bnd 1     y\nENDATA"
    assert read(text)["variables"] == {"x": (None, None, Fraction(1, 10)), "y": (None, None, -1)}


@pytest.mark.parametrize(
    ("kind", "width", "ends"),
    [("L", 2, (7, 9)), ("L", -2, (7, 9)), ("G", -2, (9, 11)), ("E", 2, (9, 11)), ("E", -2, (7, 9))],
)
def test_ranges(read, kind, width, ends):
    text = CLEAN.replace(" L  c1", f" {kind}  c1").replace("BOUNDS", f"RANGES\n r c1 {width}\nBOUNDS")
    assert read(text)["rows"][1][1:] == ends


@pytest.mark.parametrize(
    ("lines", "ends"),
    [
        ("", (0, 1)),
        (" BV bnd y", (0, 1)),
        (" LO bnd y 2", (2, None)),
        (" PL bnd y", (0, None)),
        (" FX bnd y 3", (3, 3)),
    ],
)
def test_bounds_of_an_integer_column(read, lines, ends):
    assert read(CLEAN.replace(" FR bnd       y", lines))["variables"]["y"][:2] == ends


@pytest.mark.parametrize("set_name", ["bnd", "", "x"])
@pytest.mark.parametrize(
    ("lines", "value"),
    [
        (" BV bnd X", 0),
        (" BV bnd X 1", 0),
        (" LI bnd X 2\n UI bnd X 2", 2),
        (" PL bnd X", 0),
        (" FR bnd X", 0),
        (" FX bnd X -3", -3),
        (" MI bnd X\n UP bnd X -2", -2),
        (" LO bnd X -1\n UP bnd X 2", 0),
        (" LO bnd X 0.25\n UP bnd X 0.5", Fraction(1, 4)),
        (" LO bnd X 0.5\n UP bnd X 0.25", None),
    ],
)
def test_a_column_may_occur_only_in_bounds(tmp_path, caplog, set_name, lines, value):
    text = CLEAN.replace("QUADOBJ", f"{lines}\nQUADOBJ").replace("bnd", set_name)
    statement = read_statement(tmp_path, "f.mps", text)
    assert meaning(statement)["variables"].items() >= MEANING["variables"].items()
    assert "only in BOUNDS, such as X" in caplog.text
    result = zc.solve(zc.read(tmp_path / "f.mps"))
    if value is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective, result["X"]) == ("optimal", Fraction(89, 10), value)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("    MAX", "    BIG", "line 4: OBJSENSE must be MIN or MAX"),
        (" E  c2", " E  c1", "line 8: two rows have the name c1"),
        (" E  c2", " Q  c2", "line 8: a line of ROWS"),
        (" E  c2", "LAZYCONS E c2", "line 8: a line of ROWS"),
        ("0.1", "0,1", "line 11: '0,1' is not a finite number"),
        ("0.1", "NaN", "line 11: 'NaN' is not a finite number"),
        ("x         c2 ", "x         c3 ", "line 12: the row c3 is not declared"),
        ("x         c2 ", "x         c1 ", "line 12: the column x has a second entry in the row c1"),
        ("c2                  -1", "c2", "line 14: a line of COLUMNS"),
        ("rhs       obj", "two       obj", "line 18: RHS holds two sets"),
        ("BOUNDS", "BOUNTS", "line 19: 'BOUNTS' is neither a known section"),
        (" FR bnd       y", " FX bnd Y 1", "line 22: the column Y is not declared"),
        (" FR bnd       y", " UP bnd 4", "line 22: the bound names the set bnd, but no column"),
        (" FR bnd       y", " FR bnd", "line 22: the bound names the set bnd, but no column"),
        (" FR bnd       y", " UP bnd y", "line 22: the bound UP of y lacks its number"),
        (" FR bnd       y", " UP bnd y -1", "line 22: y has a negative upper bound and no lower one"),
        ("QUADOBJ", "QMATRIX", "line 25: QMATRIX must list both triangles"),
        ("QUADOBJ", "QSECTION obj\n y x 1", "line 24: QSECTION must list only one triangle"),
        ("QUADOBJ", "QCMATRIX c1", "line 25: QCMATRIX must list both triangles"),
        ("QUADOBJ", "QCMATRIX c9", "line 24: QCMATRIX must name a row that ROWS declares"),
        ("QUADOBJ", "SOS", "line 24: SOS constraints"),
        ("QUADOBJ", "INDICATORS", "line 24: indicator constraints"),
        ("ENDATA", "ENDATA\nRHS", "line 27: expected nothing after ENDATA"),
        ("ENDATA", "", "line 25: .*no ENDATA"),
    ],
)
def test_a_refusal_names_the_cause_and_the_line(read, old, new, cause):
    with pytest.raises(InputError, match=f"f.mps.*{cause}"):
        read(CLEAN.replace(old, new))


def test_a_cut_off_file_is_refused(read):
    for length in range(len(CLEAN.rstrip()) - 1, 0, -7):
        with pytest.raises(InputError):
            read(CLEAN[:length])


@pytest.mark.parametrize(
    ("mirror", "product", "reading"), [(1, 1, "as the whole symmetric"), (2, 3, "the two added up")]
)
def test_a_quadobj_with_both_triangles_is_warned_of(read, caplog, mirror, product, reading):
    assert read(CLEAN.replace("QUADOBJ", f"QUADOBJ\n y x {mirror}"))["products"]["x", "y"] == product
    assert "QUADOBJ lists both triangles, as for y and x" in caplog.text and reading in caplog.text
