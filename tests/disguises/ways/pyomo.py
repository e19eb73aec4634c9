"""Pyomo, within the process and through an NL file."""

import gc
import io
import runpy
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import zconvex as zc

from ..judge import Answer
from ..program import dot
from ..shapes import SHAPES
from . import floats
from .floats import as_float
from .way import Way, shapes_with

# Neither route shows the tolerance, so a proof that may rest on HiGHS gets that of HiGHS.
_EXACT_METHODS = ("test-set", "cycles", "enumeration", "semidefinite", "branching")
_STATUS_BY_HUNDREDS = {0: "optimal", 2: "infeasible", 3: "unbounded"}


def _tolerance(program, options):
    return 1e-6 if options["method"] not in _EXACT_METHODS else 0 if program.is_rational else 1e-12


def _model(program):
    import pyomo.environ as pyo

    model, stated = pyo.ConcreteModel(), program.times(program.sign)
    model.x = pyo.Var(range(program.n), domain=pyo.Integers, bounds=lambda _, j: (program.lower[j], program.upper[j]))
    model.rows = pyo.ConstraintList()

    def expression(form):
        return dot({j: as_float(a) for j, a in form.items()}, model.x)

    for row in program.rows:
        constant = floats.constant_on_both_sides(program, row)
        least, most = (None if end is None else as_float(end + constant) for end in (row.least, row.most))
        body = expression(row.form) + as_float(constant)
        model.rows.add(body == most if least == most else (least, body, most))
    objective = expression(stated.linear) + as_float(stated.constant)
    objective += sum(as_float(c) * model.x[i] * model.x[j] for (i, j), c in stated.products.items())
    for shape, form, offset, weight in stated.terms:
        objective += as_float(weight) * SHAPES[shape].formula(expression(form) + as_float(offset), pyo)
    model.cost = pyo.Objective(expr=objective, sense=pyo.maximize if program.maximize else pyo.minimize)
    return model


def _point(program, values):
    """Pyomo leaves out a variable that is in no row and no cost."""
    x = [values.get(j, program.lower[j] or min(program.upper[j] or 0, 0)) for j in range(program.n)]
    assert all(value == int(value) for value in x)
    return list(map(int, x))


def _solve_in_process(program, options):
    from zconvex.interfaces.pyomo import ZConvex

    model = _model(program)
    results = ZConvex().solve(model, options=options)
    values = {j: variable.value for j, variable in model.x.items() if variable.value is not None}
    status = str(results.solver.termination_condition)
    if status not in _STATUS_BY_HUNDREDS.values():
        status = "feasible" if values else "unknown"
    bound, objective = (results.problem.lower_bound, results.problem.upper_bound)[:: program.sign]
    return Answer(
        status, _point(program, values) if values else None, objective, (bound,), _tolerance(program, options)
    )


def _run_command(*arguments):
    """Within this process, as starting one would cost more than thirty solves."""
    errors, thresholds = io.StringIO(), gc.get_threshold()
    with patch.object(sys, "argv", ["zconvex", *arguments]), redirect_stdout(io.StringIO()), redirect_stderr(errors):
        try:
            runpy.run_module("zconvex", run_name="__main__")
        except SystemExit as end:
            if end.code:
                raise zc.InputError(errors.getvalue().strip()) from None
        finally:
            gc.set_threshold(*thresholds)  # The command tunes the process as its own.


def _solve_by_file(program, options):
    from pyomo.repn.plugins.nl_writer import NLWriter

    with TemporaryDirectory() as folder:
        path = Path(folder, "disguised.nl")
        model = _model(program)
        with path.open("w") as file:
            written = NLWriter().write(model, file, linear_presolve=False, scale_model=False)
        _run_command(str(path), "-AMPL", *(f"{key}={value}" for key, value in options.items()))
        lines = path.with_suffix(".sol").read_text().splitlines()
    counts = lines.index("Options") + 2 + int(lines[lines.index("Options") + 1])
    first, count = counts + 4 + int(lines[counts + 1]), int(lines[counts + 3])
    values = {
        variable.index(): float(line)
        for variable, line in zip(written.variables, lines[first : first + count], strict=False)
    }
    status = _STATUS_BY_HUNDREDS.get(int(lines[first + count].split()[-1]) // 100, "feasible" if values else "unknown")
    return Answer(status, _point(program, values) if values else None, tolerance=_tolerance(program, options))


def _takes(case):
    program = case.program
    return bool(program.linear or program.terms) and floats.survives_floats(case)


PYOMO = Way("Pyomo", _solve_in_process, shapes_with("formula"), _takes, floats.DIGITS, floats.room)
NL = Way("NL", _solve_by_file, shapes_with("formula"), _takes, floats.DIGITS, floats.room)
