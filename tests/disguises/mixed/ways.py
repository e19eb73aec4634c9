"""The ways in. Each gives the result, and the variables' values in the program's order."""

import tempfile
import warnings
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

import zconvex as zc

from .formulas import affine, formula, in_cvxpy, in_pyomo, in_zconvex
from .program import ONE, SHAPES


class Way(NamedTuple):
    solve: Callable
    shapes: tuple
    has_convex_rows: bool = True
    has_semi: bool = False
    is_exact: bool = False
    """Whether it states the numbers exactly, and not in floats."""
    multiplied_out: tuple = ()
    """The shapes that it states as products with rounded coefficients."""


def by_model(program, options):
    model, shapes = zc.Model(), in_zconvex()
    adders = {True: model.integer, False: model.continuous}
    x = [adders[v.is_integer](f"x{j}", lower=v.lower, upper=v.upper) for j, v in enumerate(program.variables)]
    model.add([formula(total, x, shapes) <= 0 for total in program.at_most_zero])
    model.add([affine(row, x) == 0 for row in program.equations])
    objective = formula(program.objective, x, shapes)
    model.maximize(-objective) if program.maximize else model.minimize(objective)
    result = model.solve(**options)
    return result, None if result.x is None else [result[variable] for variable in x]


_FUNCTIONS = {
    "square": zc.functions.square,
    "abs": zc.functions.absolute,
    "fourth": zc.functions.power(4),
    "exp": zc.functions.exp,
    "logistic": zc.functions.logistic,
    "huber": zc.functions.huber(),
}


def by_problem(program, options):
    n, sign = len(program.variables), -1 if program.maximize else 1

    def arrays(rows):
        matrix = np.array([[row.get(j, 0) for j in range(n)] for row in rows], dtype=object).reshape(-1, n)
        return matrix, [-row.get(ONE, 0) for row in rows]

    terms = [
        zc.Terms(_FUNCTIONS[shape], arrays(rows)[0], rows[0].get(ONE, 0), sign * weight)
        for shape, weight, rows in program.objective.terms
    ]
    lower, upper, _, _ = zip(*program.variables, strict=True)
    problem = zc.Problem(
        *arrays(program.equations),
        *arrays([total.row for total in program.at_most_zero]),
        lower,
        upper,
        sign * arrays([program.objective.row])[0][0],
        terms,
        constant=sign * program.objective.row.get(ONE, 0),
        maximize=program.maximize,
        integrality=[v.is_integer + 2 * v.may_be_zero for v in program.variables],
    )
    result = zc.solve(problem, **options)
    return result, None if result.x is None else list(result.values.values())


def by_cvxpy(program, options):
    import cvxpy as cp

    from zconvex.interfaces.cvxpy import ZConvex

    x, shapes = [cp.Variable(integer=v.is_integer) for v in program.variables], in_cvxpy()
    zero = 0 * sum(x)
    rows = [formula(total, x, shapes, float) <= zero for total in program.at_most_zero]
    rows += [affine(row, x, float) == zero for row in program.equations]
    for own, (lower, upper, _, _) in zip(x, program.variables, strict=True):
        rows += [side * own <= side * float(end) for end, side in ((lower, -1), (upper, 1)) if end is not None]
    objective = formula(program.objective, x, shapes, float) + zero
    problem = cp.Problem(cp.Maximize(-objective) if program.maximize else cp.Minimize(objective), rows)
    try:
        with warnings.catch_warnings(action="ignore"):
            problem.solve(solver=ZConvex(**options))
    except cp.SolverError as error:
        if "found no point" in str(error):
            return None, None
        raise zc.InputError(str(error)) from None
    return problem.solver_stats.extra_stats, None if x[0].value is None else [float(own.value) for own in x]


def _pyomo_model(program):
    import pyomo.environ as pyo

    model, shapes = pyo.ConcreteModel(), in_pyomo()
    model.x, model.rows = pyo.VarList(starting_index=0), pyo.ConstraintList()
    for lower, upper, is_integer, _ in program.variables:
        own = model.x.add()
        own.domain = pyo.Integers if is_integer else pyo.Reals
        own.bounds = tuple(None if end is None else float(end) for end in (lower, upper))
    for total in program.at_most_zero:
        model.rows.add(formula(total, model.x, shapes, float) <= 0)
    for row in program.equations:
        model.rows.add(affine(row, model.x, float) == 0)
    objective = formula(program.objective, model.x, shapes, float)
    model.cost = pyo.Objective(expr=-objective if program.maximize else objective, sense=-1 if program.maximize else 1)
    return model


def _through_file(suffix, spelling):
    def solve(program, options):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / f"program{suffix}"
            _pyomo_model(program).write(str(path), io_options={"symbolic_solver_labels": True})
            result = zc.solve(zc.read(path), **options)
        # A variable that stands nowhere is not written.
        values = result.values and [
            result.values.get(spelling.format(j), v.lower or 0) for j, v in enumerate(program.variables)
        ]
        return result, values or None

    return solve


_SQUARES = ("square", "quadratic")
_FOR_PYOMO = ("quadratic", "square", "abs", "fourth", "exp", "norm", "-log", "1/u", "-sqrt", "entropy", "power")
WAYS = {
    "Model": Way(by_model, tuple(SHAPES), is_exact=True),
    "Problem": Way(by_problem, tuple(_FUNCTIONS), has_convex_rows=False, has_semi=True, is_exact=True),
    "CVXPY": Way(by_cvxpy, tuple(SHAPES)),
    "NL": Way(_through_file(".nl", "x[{}]"), _FOR_PYOMO, multiplied_out=("quadratic",)),
    "LP": Way(_through_file(".lp", "x({})"), _SQUARES, multiplied_out=_SQUARES),
    "MPS": Way(_through_file(".mps", "x({})"), _SQUARES, multiplied_out=_SQUARES),
}


def exact(values):
    """A float stands for its shortest decimal."""
    return [Fraction(repr(value)) if isinstance(value, float) else value for value in values]
