"""`zconvex STUB -AMPL key=value ...`: how AMPL, and Pyomo's `SolverFactory("zconvex")`, call this program."""

import os
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from zconvex.errors import InputError

_FLAGS = ("-AMPL", "-s", "-=")
# The summands of the option wantsol. There are no dual values for a 4 to show.
_WRITE_SOLUTION, _SHOW_VALUES, _NO_MESSAGE = 1, 2, 8
_WANTSOL = "a sum of 1 (write the .sol file), 2 (show the values) and 8 (show no message)"


def main(arguments: Sequence[str]) -> int:
    began = time.monotonic()
    stub, *settings = [argument for argument in arguments if argument not in _FLAGS] or [""]

    from zconvex.formats.nl import NlFile
    from zconvex.interfaces._common import OPTIONS, parsed_options, solve_statement, tolerance_in

    if "-=" in arguments:
        print("\n".join(f"{name:23}{meaning}" for name, meaning in sorted({**OPTIONS, "wantsol": _WANTSOL}.items())))
        return 0
    options = parsed_options(os.environ.get("zconvex_options", "")) | parsed_options(" ".join(settings))  # noqa: SIM112
    if not isinstance(wanted := options.pop("wantsol", 0), int) or not 0 <= wanted < 2 * _NO_MESSAGE:
        raise InputError(f"wantsol must be {_WANTSOL}, not {wanted!r}")
    model = NlFile(Path(stub if stub.endswith(".nl") else f"{stub}.nl"))
    statement = model.statement(tolerance_in(options))
    report = None if wanted & _NO_MESSAGE else partial(print, flush=True)
    result = solve_statement(statement, options, time.monotonic() - began, report)
    if wanted & _SHOW_VALUES:
        print("".join(f"{name} {value}\n" for name, value in (result.values or {}).items()), end="")
    if wanted & _WRITE_SOLUTION or "-AMPL" in arguments or "-s" in arguments:
        model.write_solution(result)
    return 0
