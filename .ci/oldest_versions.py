"""Prints each dependency in pyproject.toml, those of the extras too, pinned to its oldest declared version."""

import re
import sys
import tomllib
from itertools import chain
from pathlib import Path

project = tomllib.loads((Path(__file__).resolve().parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirement in chain(project["dependencies"], *project["optional-dependencies"].values()):
    if requirement.startswith(f"{project['name']}["):
        continue
    if not re.fullmatch(r"[\w.-]+>=[\w.]+", requirement):
        sys.exit(f"{requirement!r} in pyproject.toml must have the form NAME>=VERSION, so that its minimum is tested")
    print(requirement.replace(">=", "=="))
