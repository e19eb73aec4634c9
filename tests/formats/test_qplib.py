from fractions import Fraction

import pytest
from written_programs import meaning, read_statement

from zconvex import InputError

CLEAN = """! A comment
sample
QGL
maximize
3 # variables
2 # constraints
2 # quadratic terms
1 1 -4.0
2 1 2.0
0.1 # default linear term
1
2 -1.0
7.0 # constant
4 # linear terms of the constraints
1 1 1.0
1 2 2.0
2 1 1.0
2 3 -1.0
1.79769313486232E+308 # infinity
-1.79769313486232E+308 # left-hand sides
1
2 1.0
9.0 # right-hand sides
1
2 1.0
-3.0 # lower bounds
0
1.79769313486232E+308 # upper bounds
1
1 5.0
1 # types
1
3 2
0.0 # starting point
0
0.0
0
0.0
0
1 # variables' names
2 y
0 # constraints' names
"""
MEANING = {
    "maximize": True,
    "constant": 7,
    "variables": {"x1": (-3, 5, Fraction(1, 10)), "y": (-3, None, -1), "x3": (0, 1, Fraction(1, 10))},
    "products": {("x1", "x1"): -2, ("x1", "y"): 1},
    "rows": [([("x1", 1), ("x3", -1)], 1, 1), ([("x1", 1), ("y", 2)], None, 9)],
}


@pytest.fixture
def read(tmp_path):
    return lambda text: meaning(read_statement(tmp_path, "f.qplib", text))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("# ", "remark: "),
        ("\n", "\n\n% more\n"),
        (" ", "\t"),
        ("QGL\nmaximize", "qgl\nMaximise"),
        ("2 1 2.0", "1 2 2 # x"),
    ],
)
def test_spellings_have_the_same_meaning(read, old, new):
    assert read(CLEAN.replace(old, new)) == MEANING


def test_a_type_with_no_constraints_has_no_count_of_them(read):
    text = "\n".join(["a", "QBN", "minimize", "2", "1", "2 1 3", "0", "0", "0", "1e308", *["0"] * 6])
    assert read(text)["products"] == {("x1", "x2"): Fraction(3, 2)}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("QGL", "QXL", "line 3: 'QXL' is not a type"),
        ("3 # variables", "1000000000", "line 5: the number of variables must be"),
        ("2 # quadratic", "1000000000 #", "line 7: 1,000,000,000 quadratic terms of the objective are promised"),
        ("2 # quadratic", "3 #", "line 10: expected one of the quadratic terms"),
        ("2 # quadratic", "1 #", "line 9: expected the default of the linear terms"),
        ("2 1 2.0", "4 1 2.0", "line 9: the index of a variable must be a whole number from 1 to 3"),
        ("2 1 2.0", "2 1 nan", "line 9: 'nan' is not a finite number"),
        ("1 1 -4.0\n2 1 2.0", "1 1\n1 2 1 2.0", "line 8: expected one of the quadratic terms"),
        ("2 y", "2 x1", "the same name"),
        ("0 # constraints' names", "0\n0", "line 43: the problem is complete before this line"),
    ],
)
def test_a_refusal_names_the_cause_and_the_line(read, old, new, cause):
    with pytest.raises(InputError, match=f"f.qplib.*{cause}"):
        read(CLEAN.replace(old, new))


def test_a_quadratic_equation_is_named(read):
    with pytest.raises(InputError, match="constraint 2 is not convex, as it is an equation"):
        read(CLEAN.replace("QGL", "QGQ").replace("# constant\n", "\n1\n2 1 1 1.0\n"))


def test_every_cut_is_refused(read):
    for length in range(CLEAN.rindex("0 #")):
        with pytest.raises(InputError):
            read(CLEAN[:length])
