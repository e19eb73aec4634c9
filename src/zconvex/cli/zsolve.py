"""`zconvex zsolve`: the solutions of a linear system, with 4ti2's files and flags."""

import re
from collections.abc import Sequence
from itertools import takewhile

from zconvex.cli import graver, hilbert
from zconvex.cli.drop_in import DropIn, run
from zconvex.errors import InputError

_COMMAND = DropIn(
    name="zsolve",
    description="Solve linear equations and inequalities over the integers. "
    "With -G it acts as graver, and with -H as hilbert.",
    default_sign=0,
    inputs=("rhs", "rel", "sign", "lb", "ub"),
    outputs={"zhom": lambda found: found.homogeneous(), "zinhom": lambda found: found.inhomogeneous},
)


def main(arguments: Sequence[str]) -> int:
    modes = {"-G": graver, "--graver": graver, "-H": hilbert, "--hilbert": hilbert}
    flags = list(takewhile("--".__ne__, arguments))
    words = [part for word in flags for part in _apart(word)]
    chosen = {modes[word] for word in words if word in modes}
    if len(chosen) > 1:
        raise InputError("-G and -H cannot be given together")
    rest = [*(word for word in words if word not in modes), *arguments[len(flags) :]]
    status: int = chosen.pop().main(rest) if chosen else run(_COMMAND, arguments)
    return status


def _apart(word: str) -> list[str]:
    """-qG is -q and -G."""
    return [f"-{letter}" for letter in word[1:]] if re.fullmatch("-[mrqnGH]+", word) else [word]
