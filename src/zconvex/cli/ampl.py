"""`zconvex STUB.nl -AMPL key=value ...`: how Pyomo's `SolverFactory("zconvex")` calls this program by itself."""

import os
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path


def main(arguments: Sequence[str]) -> int:
    began = time.monotonic()
    stub, *settings = [argument for argument in arguments if argument != "-AMPL"] or [""]

    from zconvex.formats.nl import NlFile
    from zconvex.interfaces._common import parsed_options, solve_statement, tolerance_in

    options = parsed_options([*os.environ.get("zconvex_options", "").split(), *settings])  # noqa: SIM112
    model = NlFile(Path(stub if stub.endswith(".nl") else f"{stub}.nl"))
    statement = model.statement(tolerance_in(options))
    result = solve_statement(statement, options, time.monotonic() - began, partial(print, flush=True))
    model.write_solution(result)
    return 0
