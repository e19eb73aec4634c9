import json
import os
import pty
import subprocess
import sys
import time

import pytest

import zconvex as zc
from zconvex.cli import main, solve
from zconvex.formats import reading

LP = """Maximize
 obj: 6 x + 9 y + [ - 2 x^2 - 2 y^2 ] / 2 + 0.5 + share
Subject To
 total: x + y <= 6
 define: 4 share - x = 0
General
 x y
End
"""


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, text=LP):
        (tmp_path / "f.lp").write_text(text)
        status = main(["solve", "f.lp", *arguments])
        return status, *capsys.readouterr()

    return run


def test_json_is_one_object_in_the_files_own_sense(tmp_path, run_zconvex):
    (tmp_path / "f.lp").write_text(LP)
    done = run_zconvex("solve", tmp_path / "f.lp", "--json", "--method", "test-set", "--threads", 1, "--seed", 3)
    answer = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert answer["seconds"] > 0
    expected = {"status": "optimal", "objective": 29, "bound": 29, "proof": "test-set", "method": "test-set"}
    assert answer.items() >= {**expected, "x": {"x": 2, "y": 4}, "continuous": {"share": 0.5}}.items()


@pytest.mark.parametrize(("row", "status"), [("2 x = 1", "infeasible"), ("x >= 1", "unbounded")])
def test_every_mathematical_outcome_exits_0(run, row, status):
    code, out, _ = run("--json", text=f"Maximize\n x\nSubject To\n {row}\nGeneral\n x\nEnd\n")
    assert (code, json.loads(out)["status"]) == (0, status)


def test_a_start_its_path_and_a_solution_file(run, tmp_path):
    (tmp_path / "start.sol").write_text("x 6\ny 0\n")
    code, out, _ = run("--method", "test-set", "--start", "start.sol", "--path", "--solution", "best.sol")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert code == 0
    assert lines[:2] == ["status optimal, proved by test-set", "objective 29"]
    assert "start 2 at x = 6" in lines
    assert " 29 by " in lines[-1]
    assert (tmp_path / "best.sol").read_text().splitlines()[2:] == ["x 2", "y 4", "share 0.5"]


def test_a_stored_test_set(run, tmp_path):
    run()
    zc.TestSet.for_problem(zc.read("f.lp")).save(tmp_path / "f.testset")
    answer = json.loads(run("--test-set", "f.testset", "--json")[1])
    assert (answer["proof"], answer["objective"]) == ("test-set", 29)


@pytest.mark.parametrize(
    ("arguments", "text", "cause"),
    [
        ([], LP[:-5], "f.lp, line 7: the file stops here"),
        (["--start", "start.sol"], LP, "start.sol: the start is not feasible: constraint total is 7"),
        (["--solution", "f.lp"], LP, "would overwrite an input"),
        (["--solution", "none/s.sol"], LP, "its folder does not exist"),
        (["--time-limit", "nan"], LP, "time_limit must be"),
        (["--test-set", "missing"], LP, "missing"),
    ],
)
def test_bad_input_exits_2_with_one_line(run, tmp_path, arguments, text, cause):
    (tmp_path / "start.sol").write_text("x 7\ny 0\n")
    code, out, err = run("--json", *arguments, text=text)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_name_with_an_accent_in_a_plain_terminal(tmp_path, run_zconvex):
    (tmp_path / "f.lp").write_text(LP.replace(" y", " café"), encoding="utf-8")
    done = run_zconvex("solve", tmp_path / "f.lp", env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert "caf\\xe9 = 4" in done.stdout


def test_reading_counts_against_the_time_limit(run, monkeypatch):
    monkeypatch.setattr(reading, "read", lambda path, **options: time.sleep(60))
    monkeypatch.setattr(solve, "_GRACE_FOR_READING", 0.01)
    answer = json.loads(run("--json", "--time-limit", "0")[1])
    assert (answer["status"], answer["stopped"], answer["x"]) == ("unknown", "time limit", None)


def test_progress_is_shown_on_a_terminal_and_stays_out_of_the_json(tmp_path):
    (tmp_path / "f.lp").write_text(LP)
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "zconvex", "solve", str(tmp_path / "f.lp"), "--json"]
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=terminal, env={**os.environ, "TERM": "xterm"}, check=True
    )
    shown = os.read(screen, 1 << 16).decode()
    os.close(screen)
    os.close(terminal)
    assert "best 29   bound 29   gap 0%" in shown
    assert json.loads(done.stdout)["objective"] == 29


def test_a_rounded_row_is_named_and_a_tolerance_admits_the_point(tmp_path, run_zconvex):
    (path := tmp_path / "f.lp").write_text(
        "Minimize\n x\nSubject To\n third: 0.333333333333 x >= 1\nGeneral\n x\nEnd\n"
    )
    (start := tmp_path / "start.sol").write_text("x 3\n")
    done = run_zconvex("solve", path, "--json")
    assert json.loads(done.stdout)["objective"] == 4
    assert "third may be missed by a hair" in done.stderr
    done = run_zconvex("solve", path, "--json", "--feasibility-tolerance", "1e-6", "--start", start)
    assert (json.loads(done.stdout)["objective"], done.stderr) == (3, "")
