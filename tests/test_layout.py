"""The core keeps the floors that import-linter checks for the Python packages, and cross-references are alive."""

import pkgutil
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CPP = ROOT / "cpp"
FLOORS = [
    "common",
    "lattice",
    "problem",
    "canonical",
    "methods/shared",
    "methods/",
    "methods/blocks",
    "formats",
    "bindings",
    "cli",
]


def floor_of(folder):
    return FLOORS.index(max((floor for floor in FLOORS if folder.startswith(floor)), key=len))


def test_each_folder_of_the_core_includes_only_from_lower_floors():
    includes = [
        (path.parent.relative_to(CPP).as_posix(), folder)
        for path in CPP.rglob("*.[ch]pp")
        for folder in re.findall(r'^#include "(.+)/', path.read_text(encoding="utf-8"), re.MULTILINE)
    ]
    assert len(includes) > 100
    assert {(user, used) for user, used in includes if user != used and floor_of(used) >= floor_of(user)} == set()


def mentions(pattern, *globs):
    texts = [path.read_text(encoding="utf-8") for glob in globs for path in ROOT.glob(glob)]
    return {mention.rstrip(".") for text in texts for mention in re.findall(pattern, text)}


def test_the_files_of_the_core_that_comments_and_docs_name_exist():
    paths = mentions(r"\bcpp/[\w/.]+", "src/**/*.py", "src/**/*.pyi", "docs/*.md")
    assert len(paths) > 10
    assert {path for path in paths if not (ROOT / path).exists()} == set()


def test_the_python_names_that_the_core_cites_exist():
    names = mentions(r"\bzconvex\.[\w.]+", "cpp/**/*.[ch]pp")
    assert len(names) > 5
    assert all(pkgutil.resolve_name(name) for name in names)
