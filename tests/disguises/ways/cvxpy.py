"""CVXPY."""

import warnings

import numpy as np

import zconvex as zc

from ..judge import Answer
from . import floats
from .problem import dense
from .way import Way, answer_of


def _solve(program, options):
    import cvxpy as cp

    from zconvex.interfaces.cvxpy import ZConvex

    def array(ends, missing):
        return np.array([missing if end is None else float(end) for end in ends])

    def matrix(forms):
        return np.array([dense(form, program.n) for form in forms], dtype=float)

    x = cp.Variable(program.n, integer=True, bounds=[array(program.lower, -np.inf), array(program.upper, np.inf)])
    constraints = []
    for relation, rows in (
        (lambda a, b: a == b, [(form, most) for form, least, most in program.rows if least == most]),
        (lambda a, b: a >= b, [(form, least) for form, least, most in program.rows if least not in (None, most)]),
        (lambda a, b: a <= b, [(form, most) for form, least, most in program.rows if most not in (None, least)]),
    ):
        if rows:
            forms, sides = zip(*rows, strict=True)
            constraints.append(relation(matrix(forms) @ x, array(sides, None)))
    cost = matrix([program.linear])[0] @ x + float(program.constant)
    if program.products:
        Q = np.array(
            [[program.products.get((i, j), 0) for j in range(program.n)] for i in range(program.n)], dtype=float
        )
        cost += cp.quad_form(x, (Q + Q.T) / 2, assume_PSD=True)
    for shape, atom in (("square", cp.square), ("absolute", cp.abs)):
        if terms := [term for term in program.terms if term.shape == shape]:
            _, forms, offsets, weights = zip(*terms, strict=True)
            cost += array(weights, None) @ atom(matrix(forms) @ x + array(offsets, None))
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
