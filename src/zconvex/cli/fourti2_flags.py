"""The flags of 4ti2's graver, hilbert and zsolve, and a few of our own."""

import argparse
import re
from collections.abc import Iterator, Sequence
from typing import NoReturn

from zconvex._version import __version__
from zconvex.errors import InputError

# The value of these is optional, and so must be attached: -v2 or --verbose=2.
_OPTIONAL = {"b": ("backup", "60s"), "u": ("update", "1"), "v": ("verbose", "1"), "l": ("log", "1")}
_SECONDS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400}
_BYTES = {"": 1, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}
_AMOUNT = r"([0-9]{1,15}(?:\.[0-9]+)?)"
_FREQUENCY = re.compile(rf"{_AMOUNT}([smhd]?)")
_SIZE = re.compile(rf"{_AMOUNT}([kmgt]?)i?b?")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see --help)")


def parse_flags(name: str, description: str, files: str, arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog=f"zconvex {name}",
        usage="%(prog)s [options] PROJECT",
        description=description,
        epilog=f"{files} The exit status is 0 for a complete result, 1 for bad input and 3 at a limit.",
    )
    add = parser.add_argument
    add("project", metavar="PROJECT", help="the files' name without its extension")
    precisions = ["32", "64", "gmp", "arbitrary"]
    add("-p", "--precision", type=str.lower, choices=precisions, help="has no effect: integers never overflow")
    add("-m", "--maxnorm", action="store_true", help="write the vectors of the greatest 1-norm to PROJECT.maxnorm")
    add("-b", "--backup", type=_seconds, metavar="[FREQ]", help="write PROJECT.backup every FREQ: -b30s, -b5m, -b1h")
    add("-r", "--resume", action="store_true", help="go on from PROJECT.backup")
    add("-q", "--quiet", action="store_true", help="print nothing")
    add("-u", "--update", type=_level, metavar="[N]", help="show a progress bar at a terminal (the default)")
    add("-v", "--verbose", type=_level, metavar="[N]", help="print a line for each column; -vv: for each second too")
    add("-l", "--log", type=_level, metavar="[N]", help="write such lines to PROJECT.log")
    add("-n", dest="log", action="store_const", const=0, help="write no log (the default)")
    add("--threads", type=int, metavar="N", help="threads to use (default: one for each core)")
    add("--time-limit", type=float, metavar="S", help="stop with a backup after S seconds")
    add("--memory-limit", type=byte_count, metavar="SIZE", help="likewise at, say, 500M or 8G (default: half of all)")
    add("--no-symmetry", action="store_true", help="do not look for symmetries of the lattice")
    add("--version", action="version", version=f"zconvex {__version__}, with the files and flags of 4ti2 version 1.6.9")
    return parser.parse_args(list(_spelled_out(list(arguments))))


def byte_count(text: str) -> float:
    if not (parts := _SIZE.fullmatch(text.lower())):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 500M or 8G")
    return float(parts[1]) * _BYTES[parts[2]]


def _seconds(text: str) -> float:
    if not (parts := _FREQUENCY.fullmatch(text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a time such as 30s, 5m, 1h or 1d")
    return float(parts[1]) * _SECONDS[parts[2]]


def _level(text: str) -> int:
    if text not in ("0", "1", "2", "3"):
        raise argparse.ArgumentTypeError(f"{text!r} is not a level from 0 to 3")
    return int(text)


def _spelled_out(words: list[str]) -> Iterator[str]:
    """Writes each optional value as --name=value, since argparse would take the project for a missing one."""
    while words:
        word = words.pop(0)
        if word == "--":
            yield from (word, *words)
            return
        if word in ("-b", "--backup") and len(words) > 1 and _FREQUENCY.fullmatch(words[0]):
            yield f"--backup={words.pop(0)}"
        elif parts := re.fullmatch(r"-([mrqn]*)([buvl])(.*)", word):
            switches, letter, value = parts.groups()
            name, default = _OPTIONAL[letter]
            yield from (f"-{switch}" for switch in switches)
            yield f"--{name}={len(value) + 1 if set(value) == {letter} else value or default}"
        else:
            meant = [f"--{name}={default}" for name, default in _OPTIONAL.values() if f"--{name}".startswith(word)]
            yield meant[0] if len(meant) == 1 else word
