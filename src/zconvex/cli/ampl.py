"""`zconvex STUB.nl -AMPL key=value ...`: how Pyomo's `SolverFactory("zconvex")` calls this program by itself."""

import os
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from zconvex.errors import InputError


def main(arguments: Sequence[str]) -> int:
    began = time.monotonic()
    stub, *settings = [argument for argument in arguments if argument != "-AMPL"] or [""]
    options = dict(map(_option, [*os.environ.get("zconvex_options", "").split(), *settings]))  # noqa: SIM112

    from zconvex.interfaces._common import solve_statement
    from zconvex.interfaces._nl import NlFile

    model = NlFile(Path(stub if stub.endswith(".nl") else f"{stub}.nl"))
    statement = model.statement()
    result = solve_statement(statement, options, time.monotonic() - began, partial(print, flush=True))
    model.write_solution(statement, result)
    return 0


def _option(setting: str) -> tuple[str, int | float | str]:
    key, equals, value = setting.partition("=")
    if not equals:
        raise InputError(f"an option is written as key=value, not as {setting!r}")
    for kind in (int, float):
        with suppress(ValueError):
            return key, kind(value)
    return key, value
