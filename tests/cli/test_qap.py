import json

import pytest
from assignments import all_costs, dense_instance

import zconvex as zc
from zconvex.cli import main

MATRICES = dense_instance(5)
COSTS = all_costs(*MATRICES)


@pytest.fixture
def instance(tmp_path):
    zc.qaplib.write(tmp_path / "five.dat", *MATRICES)
    return str(tmp_path / "five.dat")


def test_json_is_all_that_is_printed(instance, run_zconvex):
    run = run_zconvex("qap", instance, "--json", "--time-limit", 60, "--threads", 2, "--seed", 1)
    answer = json.loads(run.stdout)
    assert (run.returncode, run.stderr, answer["status"], answer["proof"]) == (0, "", "optimal", "branching")
    assert answer["objective"] == answer["bound"] == COSTS[tuple(answer["permutation"])] == min(COSTS.values())


def test_a_written_solution_evaluates_and_restarts(instance, tmp_path, capsys):
    solution = str(tmp_path / "five.sln")
    expected = max(cost for p, cost in COSTS.items() if p[0] == 3)
    assert main(["qap", instance, "--maximize", "--fix", "0=3", "--solution", solution]) == 0
    assert f"objective    {expected}\n" in capsys.readouterr().out
    assert main(["qap", instance, "--evaluate", solution]) == 0
    assert f"{expected}, which agrees" in capsys.readouterr().out
    assert main(["qap", instance, "--evaluate", solution, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == expected
    assert main(["qap", instance, "--maximize", "--start", solution, "--time-limit", "0", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] >= expected


@pytest.mark.parametrize(
    ("flags", "cause"), [(["--fix", "0=5"], "location 5"), (["--start", "missing.sln"], "missing.sln: cannot be read")]
)
def test_bad_input_exits_with_2(instance, capsys, flags, cause):
    assert main(["qap", instance, *flags]) == 2
    assert cause in capsys.readouterr().err
