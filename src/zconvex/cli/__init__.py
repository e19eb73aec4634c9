"""The command line: a file per command, and the only place that prints or exits.

A command's module has `main(arguments) -> int`, and imports heavy libraries only after parsing its arguments.
"""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NamedTuple

from zconvex._version import __version__
from zconvex.errors import InputError


class _Command(NamedTuple):
    summary: str
    bad_input_status: int = 2


_COMMANDS = {
    "solve": _Command("solve an integer program from an LP, MPS, QPLIB or NL file"),
    "qap": _Command("solve a quadratic assignment problem from a QAPLIB file"),
    "testset": _Command("compute a test set, to solve many programs with"),
    "batch": _Command("solve a program for each row of a CSV file"),
    "verify": _Command("check a claimed optimum against a test set"),
    "graver": _Command("Graver basis, with 4ti2's files and flags", 1),
    "hilbert": _Command("Hilbert basis, with 4ti2's files and flags", 1),
    "zsolve": _Command("integer solutions of a linear system, with 4ti2's files and flags", 1),
    "link": _Command("put executables named graver, hilbert and zsolve into a folder"),
}
# A large model is millions of small objects without cycles, which Python's default would scan again and again.
_OBJECTS_PER_COLLECTION = 200_000
_INTERRUPTED_STATUS = 130
_BROKEN_PIPE_STATUS = 141


def main(arguments: Sequence[str] | None = None) -> int:
    name, *rest = (sys.argv[1:] if arguments is None else arguments) or [""]
    # The executables from `link` have tried the quick way already.
    if is_in_full := name == "--in-full" and bool(rest):
        name, *rest = rest
    if name in ("-h", "--help", "-v", "--version"):
        print(_usage() if name in ("-h", "--help") else f"zconvex {__version__}")
        return 0
    if "-AMPL" in rest or (name not in _COMMANDS and (name.endswith(".nl") or {"-s", "-="} & {name, *rest})):
        name, rest = "ampl", [name, *rest]
    elif name not in _COMMANDS:
        print(f"zconvex: no command named {name!r}\n\n{_usage()}" if name else _usage(), file=sys.stderr)
        return 2
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        is_done = name in ("graver", "hilbert", "zsolve") and not is_in_full and _answer_quickly(name, rest)
        status: int = 0 if is_done else import_module(f"zconvex.cli.{name}").main(rest)
        sys.stdout.flush()
    except (InputError, MemoryError) as error:
        print(f"zconvex {name}: {error if isinstance(error, InputError) else 'out of memory'}", file=sys.stderr)
        return _COMMANDS.get(name, _COMMANDS["solve"]).bad_input_status
    except KeyboardInterrupt:
        print(f"zconvex {name}: interrupted", file=sys.stderr)
        return _INTERRUPTED_STATUS
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or the flush at exit fails again.
        return _BROKEN_PIPE_STATUS
    return status


def _answer_quickly(name: str, arguments: list[str]) -> bool:
    """Whether the core has answered by itself, which saves loading NumPy."""
    from zconvex._core.formats import answer_quickly

    try:
        text = answer_quickly(name, arguments)
    except TypeError:  # A name that is not UTF-8.
        return False
    print(text or "", end="")
    return text is not None


def _usage() -> str:
    commands = "\n".join(f"  {name:9}{command.summary}" for name, command in _COMMANDS.items())
    return f"usage: zconvex COMMAND [options]\n\n{commands}\n\n'zconvex COMMAND --help' lists a command's options."
