"""Every command line that a release accepted must keep its meaning.

flags.json gives each flag's spellings, its default, and what some values mean, with "" for the flag alone. Entries may
be added for a later release, but never changed.
"""

import argparse
import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

FLAGS = json.loads(Path(__file__).with_name("flags.json").read_text())
FLAGS |= {"hilbert": FLAGS["graver"], "zsolve": FLAGS["graver"]}
REQUIRED = {"testset": "", "batch": "f g", "verify": "f g --test-set t"}
RESULT_KEYS = {"status": "optimal", "gap": 0, "proof": str, "method": str, "seconds": float, "stopped": "finished"}
SOLVE_KEYS = RESULT_KEYS | {"objective": 9, "bound": 9, "x": {"x": 2, "y": 2, "z": 2}, "continuous": {"s": 0.5}}


class Parsed(Exception):
    pass


@pytest.fixture
def value_of(run, monkeypatch):
    """What a flag's option is once a command line has been parsed. The command does not run."""
    parse = argparse.ArgumentParser.parse_args

    def parse_and_stop(parser, arguments):
        raise Parsed(parser, parse(parser, arguments))

    def value_of(flag, command):
        with pytest.raises(Parsed) as parsed:
            run(command)
        parser, options = parsed.value.args
        return json.loads(json.dumps(getattr(options, parser._option_string_actions[flag].dest)))

    monkeypatch.setattr(argparse.ArgumentParser, "parse_args", parse_and_stop)
    return value_of


@pytest.mark.parametrize(("command", "spellings"), [(command, flag) for command in FLAGS for flag in FLAGS[command]])
def test_a_released_flag_has_the_same_default_and_values(value_of, command, spellings):
    released, start = FLAGS[command][spellings], f"{command} {REQUIRED.get(command, 'f')}"
    for flag in spellings.split():
        assert value_of(flag, start) == released["default"]
        for text, value in released["values"].items():
            joint = "=" if text and flag.startswith("--") else ""
            assert value_of(flag, f"{start} {flag}{joint}{text}") == value


@pytest.mark.parametrize(
    "command",
    ["-h", "--help", "-v", "--version", *(f"{name} {flag}" for name in FLAGS for flag in ("-h", "--help"))]
    + [f"{name} --version" for name in ("graver", "hilbert", "zsolve")],
)
def test_help_and_version(run, command):
    status, out = run(command)
    assert status == 0 and "zconvex" in out


def assert_holds(text, released):
    """A type stands for any value of it."""
    found = json.loads(text)
    for key, value in released.items():
        assert isinstance(found[key], value) if isinstance(value, type) else found[key] == value, key


@pytest.mark.parametrize(
    ("command", "status", "released"),
    [
        ("solve small.lp", 0, SOLVE_KEYS | {"tolerance": 0, "explanation": str}),
        ("solve small.lp --method test-set --path", 0, {"path": list}),
        ("solve open.lp", 0, {"status": "unbounded", "ray": {"x": 1}}),
        ("solve none.lp", 0, {"status": "infeasible", "objective": None, "gap": None, "x": None}),
        ("qap small.dat", 0, RESULT_KEYS | {"objective": 26, "bound": 26, "permutation": [0, 2, 1]}),
        (
            "qap small.dat --evaluate small.sln",
            0,
            {"objective": 26, "stated": 26, "inverted": False, "permutation": [0, 2, 1]},
        ),
        (
            "verify small.lp small.sol --test-set small.zts",
            0,
            {"confirmed": True, "reason": str, "step": None, "missing": None},
        ),
        ("verify small.lp far.sol --test-set small.zts", 1, {"confirmed": False, "step": dict}),
    ],
)
def test_json_has_the_released_keys(run, samples, command, status, released):
    Path("open.lp").write_text("Maximize\n x\nGeneral\n x\nEnd\n")
    Path("none.lp").write_text("Maximize\n x\nSubject To\n 2 x = 1\nGeneral\n x\nEnd\n")
    Path("far.sol").write_text("x 12\ny 0\nz 0\n")
    assert run("testset small.lp")[0] == 0
    found, out = run(f"{command} --json")
    assert found == status
    assert_holds(out, released)


def test_a_json_solution_file_has_the_released_keys(run, samples):
    assert run("solve small.lp --solution new.json")[0] == 0
    assert_holds(Path("new.json").read_text(), SOLVE_KEYS)


def test_a_batch_has_the_released_columns(run, samples):
    Path("small.lp").write_text(Path("small.lp").read_text().replace(" share: 4 s - x = 0\n", ""))
    Path("days.csv").write_text("id,total\nMonday,12\n")
    assert run("batch small.lp days.csv") == (0, "id,status,objective,x,y,z\nMonday,optimal,9,2,2,2\n")


@pytest.mark.parametrize(("name", "extension"), [("graver", "gra"), ("hilbert", "hil"), ("zsolve", "zfree")])
def test_a_script_that_link_wrote_runs_and_is_replaced(run, samples, name, extension):
    """The three scripts differ only in the name. PYTHON stands for the path of the interpreter."""
    script = Path("linked-graver").read_text().replace("graver", name)
    Path(name).write_text(script.replace("PYTHON", shlex.quote(sys.executable)))
    Path("p.mat").write_text("1 2\n2 -3\n")
    subprocess.run(["sh", name, "-q", "p"], check=True)
    assert Path(f"p.{extension}").read_text().split() == ["1", "2", "3", "2"]
    assert run("link .")[0] == 0
