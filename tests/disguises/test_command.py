import os
import subprocess
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]

# The workers import this script anew, and so meet the same doctored way in.
DOCTORED = """
import os, sys, time
from disguises import command, trial, workers
from disguises.judge import Answer

def solve(program, options):
    if options["method"] == "cycles":
        os._exit(7)
    if options["method"] == "milp":
        time.sleep(1000)
    return Answer("optimal" if options["method"] == "branching" else "unknown")

trial.WAYS["Problem"] = trial.WAYS["Problem"]._replace(solve=solve)
workers.PATIENCE = 2
if __name__ == "__main__":
    sys.exit(command.main())
"""


def run(script, *arguments):
    paths = os.pathsep.join(filter(None, [str(TESTS), os.environ.get("PYTHONPATH")]))
    command = [sys.executable, script, *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": paths}, check=False)


def test_a_crash_a_hang_and_a_wrong_answer_are_named_and_the_run_goes_on(tmp_path):
    (tmp_path / "doctored.py").write_text(DOCTORED)
    done = run(tmp_path / "doctored.py", "--solves", "10", "--jobs", "1")
    assert done.returncode == 1, done.stderr
    assert "crash (Problem, cycles): exit status 7\n    scripts/disguises --case 0 --method cycles" in done.stdout
    assert "hang (Problem, milp)" in done.stdout
    assert "--case 0 --method branching" in done.stdout
    assert "10 solves, 3 faults" in done.stdout


def test_a_replay_shows_the_program_and_its_outcome():
    done = run(TESTS.parent / "scripts" / "disguises", "--case", "2", "--method", "test-set", "--time-limit", "20")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "The small program:" in done.stdout
    assert "test-set: proved" in done.stdout
