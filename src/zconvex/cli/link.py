"""`zconvex link`: executables with 4ti2's names, for programs that call them."""

import argparse
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from zconvex.errors import InputError
from zconvex.runtime.atomic import atomic_write

_NAMES = ("graver", "hilbert", "zsolve")
_HEAD = b"#!/bin/sh\n# Written by 'zconvex link'.\n"


def main(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="zconvex link",
        description="Write executables named graver, hilbert and zsolve that run this zconvex. "
        "No other program's file is ever replaced.",
        allow_abbrev=False,
    )
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="made if it does not exist")
    parser.add_argument("--prefix", default="", help="put before each name, as in Debian's 4ti2-graver")
    options = parser.parse_args(arguments)
    if os.sep in options.prefix:
        raise InputError(f"the prefix {options.prefix!r} must be part of a name, not of a path")
    scripts = {name: options.folder / f"{options.prefix}{name}" for name in _NAMES}
    try:
        options.folder.mkdir(parents=True, exist_ok=True)
        for path in scripts.values():
            if os.path.lexists(path) and not _is_ours(path):
                raise InputError(f"{path} is another program; choose another folder")
        for name, path in scripts.items():
            with atomic_write(path) as file:
                # -P keeps a numpy.py in the caller's folder from being imported.
                file.write(_HEAD + os.fsencode(f'exec {shlex.quote(sys.executable)} -P -m zconvex {name} "$@"\n'))
            path.chmod(0o755)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from None
    print(f"Wrote {', '.join(path.name for path in scripts.values())}. Put the folder before 4ti2's on the PATH.")
    return 0


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_HEAD)) == _HEAD
