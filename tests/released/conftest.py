import runpy
import shutil
import sys
from pathlib import Path

import pytest


@pytest.fixture
def samples(tmp_path, monkeypatch):
    """Works in a copy of the samples. Releases wrote all but the .lp and .mat files, which were their input."""
    folder = shutil.copytree(Path(__file__).with_name("samples"), tmp_path / "samples")
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def run(monkeypatch, capsys):
    """Runs `python -m zconvex` in this process, and gives its exit status and output."""

    def run(command):
        monkeypatch.setattr(sys, "argv", ["zconvex", *command.split()])
        with pytest.raises(SystemExit) as ended:
            runpy.run_module("zconvex", run_name="__main__")
        return ended.value.code, capsys.readouterr().out

    return run
