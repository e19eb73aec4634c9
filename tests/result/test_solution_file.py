import pytest

import zconvex as zc
from zconvex.result.solution_file import read_solution

NAMES = ["x", "=SUM(A1)", "#a b", "y[1,2]"]
POINT = [1, -2, 0, 10**30]
TWO = zc.Problem(names=["x", "y"])._statement


@pytest.mark.parametrize("name", ["s.sol", "s.csv", "s.JSON", "s"])
def test_what_is_saved_is_read_back(tmp_path, name):
    problem = zc.Problem(lower=POINT, upper=POINT, names=NAMES)
    zc.solve(problem).save(tmp_path / name)
    assert read_solution(tmp_path / name, problem._statement) == POINT


def test_a_saved_name_is_no_formula(tmp_path):
    zc.solve(zc.Problem(lower=POINT, upper=POINT, names=NAMES)).save(tmp_path / "s.csv")
    assert (tmp_path / "s.csv").read_text().splitlines()[2] == "'=SUM(A1),-2"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.sol", "# Objective value = 3\ny 2.9999999999\nx -0\n"),
        ("s.sol", "solution status: optimal solution found\nobjective value:   3\ny      3 \t(obj:1)\n"),
        ("s.sol", "=obj= 3\ny 3\n"),
        ("s.txt", "x = 0\ny: 3\n"),
        ("s.csv", "Plan\nName;Wert\nx;0\ny;3,0\n"),
        ("s.csv", "Value,Variable,Note\n0,x\n3,y,checked\n"),
        ("s.json", '{"x": 0, "y": 3.0}'),
        ("s.out", '{"status": "optimal", "x": {"x": 0, "y": 3}}'),
    ],
)
def test_other_programs_files(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    assert read_solution(tmp_path / name, TWO) == [0, 3]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("s.sol", "x 1\n", "none for y"),
        ("s.sol", "x 1\nz 1\n", "line 2: the problem has no variable named 'z'"),
        ("s.sol", "x 1\ny 0.5\n", "line 2: y is 0.5, not an integer"),
        ("s.sol", "x 1\nx 1\n", "line 2: x is given twice"),
        ("s.sol", "x 1\ny\n", "line 2: expected a name and a value"),
        ("s.json", '{"x": null}', "no object from names to values"),
        ("s.json", '{"x": 1, "y": true}', "'y' is not a finite number"),
        ("s.json", '{"x": 1,\n', "line 2: it is not JSON"),
    ],
)
def test_refusals(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(zc.InputError, match=cause):
        read_solution(tmp_path / name, TWO)
