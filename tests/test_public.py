import re
import subprocess
import sys
from pathlib import Path

import zconvex as zc


def test_the_public_names_are_those_of_the_manual():
    page = (Path(__file__).resolve().parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    table = page[: page.index("## Problem")]
    listed = {name for cell in re.findall(r"^\| (`.*?) \|", table, re.MULTILINE) for name in re.findall(r"\w+", cell)}
    assert listed | {"InputError"} == set(zc.__all__)
    assert all(hasattr(zc, name) for name in listed)


def test_help_imports_no_heavy_library():
    code = "import sys, zconvex.cli; zconvex.cli.main(['--help']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=False).returncode == 0
