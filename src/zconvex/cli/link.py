"""`zconvex link`: executables with 4ti2's names, for programs that call them."""

import argparse
import os
import shlex
import shutil
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from zconvex.errors import InputError
from zconvex.runtime.atomic import atomic_write

_OWN = ("graver", "hilbert", "zsolve")
# Macaulay2 looks for markov, and then takes every program from the folder that has it.
_PASSED_ON = ("markov", "groebner", "circuits", "rays", "output", "qsolve", "zbasis", "minimize", "normalform", "walk")
_PREFIXES = ("4ti2-", "4ti2_", "")
_HEAD = b"#!/bin/sh\n# Written by 'zconvex link'.\n"


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="zconvex link",
        description="Write executables named graver, hilbert and zsolve that run this zconvex, and others that pass "
        "4ti2's remaining programs on to an installed 4ti2. No other program's file is ever replaced.",
        allow_abbrev=False,
    )
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="made if it does not exist")
    parser.add_argument("--prefix", default="", help="put before each name, as in Debian's 4ti2-graver")
    options = parser.parse_args(arguments)
    if os.sep in options.prefix:
        raise InputError(f"the prefix {options.prefix!r} must be part of a name, not of a path")
    paths = {name: options.folder / f"{options.prefix}{name}" for name in (*_OWN, *_PASSED_ON)}
    try:
        options.folder.mkdir(parents=True, exist_ok=True)
        taken = [name for name, path in paths.items() if os.path.lexists(path) and not _is_ours(path)]
        for name in set(taken).intersection(_OWN):
            raise InputError(f"{paths[name]} is another program; choose another folder")
        theirs = _programs_of_4ti2()
        commands = {name: _own_command(name) for name in _OWN}
        commands |= {name: [program] for name, program in theirs.items() if name not in taken}
        for name, command in commands.items():
            with atomic_write(paths[name]) as file:
                file.write(_HEAD + os.fsencode(f'exec {shlex.join(command)} "$@"\n'))
            paths[name].chmod(0o755)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from None
    print(f"Wrote {', '.join(paths[name].name for name in _OWN)}. Put the folder before 4ti2's on the PATH.")
    if passed := [paths[name].name for name in commands if name not in _OWN]:
        print(f"These pass their calls on to 4ti2: {', '.join(passed)}.")
    if not theirs:
        print(
            "No 4ti2 is on the PATH, so there is no markov, groebner, circuits, rays or output. Macaulay2 needs them."
        )
    return 0


def _own_command(name: str) -> list[str]:
    core = find_spec("zconvex._core")
    assert core is not None and core.origin is not None
    launcher = Path(core.origin).with_name("_launcher")
    if os.access(launcher, os.X_OK):
        return [str(launcher), sys.executable, name]
    # An installer may have dropped its permissions. -P keeps a numpy.py in the caller's folder from being imported.
    return [sys.executable, "-P", "-m", "zconvex", name]


def _programs_of_4ti2() -> dict[str, str]:
    """From the first folder that has markov. Elsewhere, a name such as output could be any program's."""
    for folder in os.get_exec_path():
        for prefix in _PREFIXES:
            found = {name: shutil.which(prefix + name, path=folder) for name in _PASSED_ON}
            programs = {
                name: os.path.abspath(path) for name, path in found.items() if path and not _is_ours(Path(path))
            }
            if "markov" in programs:
                return programs
    return {}


def _is_ours(path: Path) -> bool:
    if not (path.is_file() and os.access(path, os.R_OK)):
        return False
    with path.open("rb") as file:
        return file.read(len(_HEAD)) == _HEAD
