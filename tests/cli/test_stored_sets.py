import json
import re
import tracemalloc

import pytest

from zconvex.cli import main

MODEL = """Minimize
 obj: - 2 x + [ 2 x^2 + 2 y^2 + 2 z^2 ] / 2 + 1
Subject To
 total: x + 2 y + 3 z = 12
General
 x y z
End
"""
ANSWERS = "id,status,objective,x,y,z\n1,optimal,9,2,2,2\n2,infeasible,,,,\n3,optimal,1.5,1,0,0\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.lp").write_text(MODEL)

    def run(command, **files):
        for name, text in files.items():
            (tmp_path / name.replace("_", ".")).write_bytes(text if isinstance(text, bytes) else text.encode())
        return main(command.split()), *capsys.readouterr()

    return run


def test_from_a_stored_set_to_a_verified_optimum(run):
    assert "5 pairs in 3 variables, stored in model.zts" in run("testset model.lp")[1]
    assert json.loads(run("solve model.lp --test-set model.zts --json --solution best.sol")[1])["objective"] == 9
    status, out, _ = run("verify model.lp best.sol --test-set model.zts --completeness")
    assert status == 0 and out.startswith("confirmed")
    status, out, _ = run("verify model.lp far.sol --test-set model.zts", far_sol="x 12\ny 0\nz 0\n")
    assert status == 1 and "step: x -2, y +1\nobjective: from 121 to 82" in out
    assert json.loads(run("verify model.lp far.sol --test-set model.zts --json")[1])["step"] == {"x": -2, "y": 1}


def test_matrices_give_the_set_of_example_2(run):
    expected = (0, "4 2\n0 1\n1 0\n1 -1\n1 1\n", "")
    for files in {"c_mat": "2 2\n1 1\n1 -1"}, {"c_csv": "x;y\n1;1\n1;-1"}:
        status, out, err = run(f"testset --forms {next(iter(files)).replace('_', '.')} --print", **files)
        assert (status, sorted(out.splitlines()), err) == (0, sorted(expected[1].splitlines()), "")
    assert (
        run("testset a.mat --lower -1 --upper a.ub --print", a_mat="1 3 1 2 3", a_ub="1 3 1 1 *")[1] == "1 3\n1 1 -1\n"
    )


def test_a_set_for_another_problem_is_refused(run):
    run("testset a.mat", a_mat="1 3 1 1 1")
    for command in ("solve model.lp", "batch model.lp p.csv", "verify model.lp p.sol"):
        status, out, err = run(f"{command} --test-set a.zts", p_csv="total\n1\n", p_sol="x 12\ny 0\nz 0\n")
        assert (status, out) == (2, "") and "another lattice" in err


def test_an_incomplete_set_is_not_stored(run, tmp_path):
    assert run("testset a.mat --time-limit 0.01", a_mat="1 8 1009 2003 3001 4001 5003 6007 7001 8009")[0] == 3
    assert not (tmp_path / "a.zts").exists()


@pytest.mark.parametrize(
    "programs",
    [
        "total,x\n12,-2\n-1,0\n1,-0.5\n",
        "\ufeffScenarios of May\r\n\r\nX;Total\r\n-2;12\r\n0;-1\r\n-0,5;1\r\n",
        ",b:total,linear:x,constant\n1,12,-2,1\n2,-1,0,1\n3,1,0,0.5\n",
        "total\tx\tid\n12\t-2\t1\n0.5\t0\t2\n1\t-0.5\t3\n".encode("utf-16"),
    ],
)
def test_batches(run, tmp_path, programs):
    assert run("batch model.lp p.csv", p_csv=programs) == (0, ANSWERS, "")
    assert "2 optimal, 1 infeasible" in run("batch model.lp p.csv -o out.csv")[1]
    assert (tmp_path / "out.csv").read_text() == ANSWERS


@pytest.mark.parametrize(
    ("programs", "titles", "first", "second"),
    [
        ("total,remark\n12,as planned\n-1\n", "remark", "as planned", ""),
        ("remark,total\n,12\n3 late; ask | wait,-1\n", "remark", "", "3 late; ask | wait"),
        ('"Total";Remark\r\n12;"a; ""b"" c"\r\n-1;late, 1,5 h\r\n', "Remark", '"a; ""b"" c"', '"late, 1,5 h"'),
        ('total,remark\n12,"two\nlines"\n-1,n/a\n', "remark", '"two\nlines"', "n/a"),
        ("day,total,who,id\n2024-05-01,12,A,1\n1/5/2024,-1,B,2\n", "day,who", "2024-05-01,A", "1/5/2024,B"),
        ("total,Status\n12,open\n-1,done\n", "note:Status", "open", "done"),
        ("total,note:year\n12,2024\n-1,2025\n", "note:year", "2024", "2025"),
        ("total,=remark\n12,=A1\n-1,@home\n", "'=remark", "'=A1", "'@home"),
    ],
)
def test_remarks_are_copied(run, programs, titles, first, second):
    answers = f"id,status,objective,x,y,z,{titles}\n1,optimal,9,2,2,2,{first}\n2,infeasible,,,,,{second}\n"
    assert run("batch model.lp p.csv", p_csv=programs) == (0, answers, "")


@pytest.mark.parametrize("number", ["2", "-0.5", ".5", "1e3", '"1,5"', '"1,234.5"', "1 234", "$5", "5 €", "40%", "1/2"])
def test_a_misspelt_title_over_numbers_is_refused_before_any_answer(run, number):
    status, out, err = run("batch model.lp p.csv", p_csv=f"total,xx\n1,\n1,unknown\n1,{number}\n")
    assert (status, out) == (2, "") and "column 2 is titled 'xx'" in err and "line 4 has the number" in err


def test_a_label_cannot_become_a_formula(run):
    assert "\n'=1+1,optimal" in run("batch model.lp p.csv", p_csv="id,total\n=1+1,3\n")[1]


@pytest.mark.parametrize(
    ("programs", "cause"),
    [
        ("", "needs a first row"),
        ("1,2\n", "needs a first row"),
        ("total,w\n1,2\n", "line 1: column 2 is titled 'w'"),
        ("totl\n1\n", "line 1: no column .* column 1 is titled 'totl'"),
        ("total,w\n" + "1,\n" * 600 + "1,2\n", "titled 'w'.* line 602 has the number 2"),
        ("total,w\n1,late, again\n", "line 2: it has 3 cells"),
        ("w,total\nlate,\n", "line 2: it has 1 cells"),
        ("total,b:total\n1,2\n", "repeats"),
        ("id\n1\n", "no column"),
        ("total,x\n1,2\n3\n", "line 3: it has 1 cells"),
        ("total,x\n" + "1,2\n" * 600 + "1,nan\n", "line 602: in column 2"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_batches_leave_no_file(run, tmp_path, programs, cause):
    status, _, err = run("batch model.lp p.csv -o out.csv", p_csv=programs)
    assert status == 2 and "p.csv" in err and re.search(cause, err) and not (tmp_path / "out.csv").exists()


def test_an_input_is_not_overwritten(run):
    assert "overwrite" in run("batch model.lp p.csv -o p.csv", p_csv="total\n1\n")[2]


def test_memory_does_not_grow_with_the_rows(run):
    peaks = []
    for rows in (1, 1100, 5000):
        run("--version", p_csv="total\n" + "50\n" * rows)
        tracemalloc.start()
        assert run("batch model.lp p.csv -o out.csv")[0] == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.3 * peaks[1]
