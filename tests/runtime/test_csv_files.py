from fractions import Fraction

import pytest

from zconvex import InputError
from zconvex.runtime.csv_files import CsvTable, read_csv_matrix, safe_cell


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "m.csv").write_text(text, encoding="utf-8")
        return tmp_path / "m.csv"

    return save


@pytest.mark.parametrize(
    "text",
    [
        "1,-2.5\n1234567,0\n",
        "1, -2.5\n\n 1234567 , 0",
        "1;-2,5\n1.234.567;0\n;\n",
        '"1","-2,5"\n"1,234,567","0"\n',
        "1\t-2,5\n1 234 567\t0\n",
        "1   -2.5\n1234567 0\n",
        "sep=|\n1|-2.5\n1234567|0",
        "a,b\n1,-2.5,\n1234567,0,\n",
        "Plan, 2nd draft\n\na;b\n1;-2,5\n1234567;0\n",
        "The whole table\n1;-2,5\n1234567;0\n",
        "The whole table\n1,-2.5\n1234567,0\n",
        ",0,1\n0,1,-2.5\n1,1234567,0\n",
        "row,a,b\nfirst,1,-2.5\nsecond,1234567,0\n",
        "# a b\n1.0e+00 -2.5e+00\n1.234567e+06 0.0e+00\n",
    ],
)
def test_tables_as_people_save_them(saved, text):
    assert read_csv_matrix(saved(text)) == [[1, Fraction(-5, 2)], [1234567, 0]]


def test_titles_and_lines(saved):
    table = CsvTable(saved("name;a;b\n\nfirst;1;2\n"))
    assert (table.titles, list(table)) == (["a", "b"], [(3, [1, 2])])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1;1.234\n", "line 1: in column 2, 1.234 is ambiguous"),
        ('1,"1,234"\n', "line 1: in column 2, 1,234 is ambiguous"),
        ("cost\n1,5\n2,5\n", "line 2: one title stands over two columns"),
        ("1,2\n3\n", "line 2: it has 1 cells"),
        ("a,b,c\n1,2\n", "line 2: it has 2 cells"),
        ("1,,2\n", "line 1: in column 2, the cell is empty"),
        ("1,x\n2,3\n", "line 1: in column 2, 'x' is not a finite number"),
        ("NaN,NaN\n2,3\n", "line 1: in column 1, 'NaN'"),
        ("a,b\n1O,2\n3,4\n", "line 3: the first column holds both labels and numbers"),
        ("a,b\n", "no row of numbers"),
        ("", "no row of numbers"),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused(saved, text, cause):
    with pytest.raises(InputError, match=f"m.csv.*{cause}"):
        read_csv_matrix(saved(text))


def test_a_name_cannot_become_a_formula():
    names = ["=1+1", "+x", "-x", "@x", "\tx", " =x"]
    assert [safe_cell(name) for name in names] == [f"'{name}" for name in names]
    assert safe_cell("x=1") == "x=1"
