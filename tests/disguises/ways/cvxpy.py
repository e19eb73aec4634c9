"""CVXPY."""

import operator
import warnings
from collections import defaultdict
from fractions import Fraction

import numpy as np

import zconvex as zc

from ..judge import Answer
from . import floats
from .problem import dense
from .way import Way, answer_of


def _relations(program, row):
    """Each with the constant on its left and its right side. A range goes through one of CVXPY's helper variables."""
    constant, (form, least, most) = floats.constant_on_both_sides(program, row), row
    if least == most:
        return [("=", constant, most + constant)]
    if None not in (least, most) and floats.is_modest(program, form):
        return [("within", -Fraction(least + most, 2), Fraction(most - least, 2))]
    return [
        (relation, constant, side + constant) for relation, side in ((">=", least), ("<=", most)) if side is not None
    ]


def _solve(program, options):
    import cvxpy as cp

    from zconvex.interfaces.cvxpy import ZConvex

    def array(ends, missing=None):
        return np.array([missing if end is None else float(end) for end in ends])

    def matrix(forms):
        return np.array([dense(form, program.n) for form in forms], dtype=float)

    x = cp.Variable(program.n, integer=True, bounds=[array(program.lower, -np.inf), array(program.upper, np.inf)])
    groups = defaultdict(list)
    for row in program.rows:
        for relation, constant, side in _relations(program, row):
            groups[relation].append((row.form, constant, side))
    relations = {"=": operator.eq, ">=": operator.ge, "<=": operator.le, "within": lambda a, b: cp.abs(a) <= b}
    constraints = []
    for relation, rows in groups.items():
        forms, constants, sides = zip(*rows, strict=True)
        constraints.append(relations[relation](matrix(forms) @ x + array(constants), array(sides)))
    cost = matrix([program.linear])[0] @ x + float(program.constant)
    if program.products:
        Q = np.array(
            [[program.products.get((i, j), 0) for j in range(program.n)] for i in range(program.n)], dtype=float
        )
        cost += cp.quad_form(x, (Q + Q.T) / 2, assume_PSD=True)
    for shape, atom in (("square", cp.square), ("absolute", cp.abs)):
        if terms := [term for term in program.terms if term.shape == shape]:
            _, forms, offsets, weights = zip(*terms, strict=True)
            cost += array(weights) @ atom(matrix(forms) @ x + array(offsets))
    problem = cp.Problem(cp.Maximize(-cost) if program.maximize else cp.Minimize(cost), constraints)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # CVXPY warns of every point without a proof.
            problem.solve(solver=ZConvex(**options))
    except cp.SolverError as error:
        if isinstance(error.__cause__, zc.InputError):
            raise error.__cause__ from None
        if "no point" in str(error):
            return Answer("unknown")
        raise
    own = answer_of(problem.solver_stats.extra_stats)
    status = "feasible" if problem.status == "user_limit" else problem.status
    if x.value is None:
        return Answer(status, bounds=own.bounds, tolerance=own.tolerance)
    assert (x.value == x.value.round()).all()
    return Answer(status, list(map(int, x.value)), float(problem.solution.opt_val), own.bounds, own.tolerance)


def _takes(case):
    program = case.program
    is_steep = any(term.shape == "power 700" for term in program.terms)
    return program.is_convex and not is_steep and floats.survives_floats(case)


CVXPY = Way("CVXPY", _solve, ("square", "absolute"), _takes, floats.DIGITS, floats.room)
