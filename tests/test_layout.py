"""The core keeps the floors that import-linter checks for the Python packages."""

import re
from pathlib import Path

CPP = Path(__file__).resolve().parents[1] / "cpp"
FLOORS = ["common", "lattice", "problem", "canonical", "methods/shared", "methods/", "formats", "bindings"]


def floor_of(folder):
    return next(number for number, floor in enumerate(FLOORS) if folder.startswith(floor))


def test_each_folder_of_the_core_includes_only_from_lower_floors():
    includes = [
        (path.parent.relative_to(CPP).as_posix(), folder)
        for path in CPP.rglob("*.[ch]pp")
        for folder in re.findall(r'^#include "(.+)/', path.read_text(encoding="utf-8"), re.MULTILINE)
    ]
    assert len(includes) > 100
    assert {(user, used) for user, used in includes if user != used and floor_of(used) >= floor_of(user)} == set()
