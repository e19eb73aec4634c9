"""A quick look at a program. It only picks the route: every method checks what it relies on."""

import math

import numpy as np

from zconvex.canonical.program import Canonical
from zconvex.exact.rationals import to_float
from zconvex.methods.auto import thresholds

_SLACK = 1e-6


def looks_convex(program: Canonical) -> bool:
    """Whether the quadratic part is semidefinite along the equations, up to rounding."""
    form, n = program.quadratic, program.n
    if not len(form):
        return True
    coefficients = form.rounded_coefficients()
    if n > thresholds.MOST_VARIABLES_FACTORISED:
        diagonal = np.bincount(form.rows, coefficients * (form.rows == form.columns), minlength=n)
        return bool(np.all(diagonal[form.rows] > 0) and np.all(diagonal[form.columns] > 0))
    curvature, penalty = np.zeros((n, n)), np.zeros((n, n))
    curvature[form.rows, form.columns] = coefficients / 2
    with np.errstate(all="ignore"):
        curvature += curvature.T
        for x in program.coordinates:
            if x.cost.square or x.is_fixed:
                indices = [index for index, _ in x.form]
                row = np.array([to_float(coefficient) for _, coefficient in x.form])
                target, weight = (penalty, 1 / (row @ row)) if x.is_fixed else (curvature, to_float(x.cost.square))
                target[np.ix_(indices, indices)] += weight * np.outer(row, row)
        # A form that is semidefinite on a kernel becomes definite with a little slack and a heavy penalty off it.
        shifted = curvature / np.linalg.norm(curvature) + 10 / _SLACK * penalty + _SLACK * np.eye(n)
    try:
        np.linalg.cholesky(np.nan_to_num(shifted))
    except np.linalg.LinAlgError:
        return False
    return True


def shape(program: Canonical) -> str:
    if program.has_atoms:
        return "convex but not quadratic"
    return "quadratic" if len(program.quadratic) or any(x.cost.square for x in program.coordinates) else "linear"


def is_dense(program: Canonical) -> bool:
    entries = len(program.quadratic) + sum(len(row.form) for row in program.rows if row.cost.square)
    return entries >= thresholds.DENSE_SHARE * program.n**2


def is_binary(program: Canonical) -> bool:
    return all(x.width == 1 for x in program.variables)


def is_large_binary(program: Canonical) -> bool:
    return program.n > thresholds.MOST_BITS_LIKELY_ENUMERATED and is_binary(program)


def is_searchable(program: Canonical) -> bool:
    """Whether all variables of the multiplied-out part are bounded, so that it cannot fall without end."""
    if not len(program.quadratic):
        return True
    is_bounded = program.limits.lower.is_finite() & program.limits.upper.is_finite()
    return bool(is_bounded[program.quadratic.rows].all() and is_bounded[program.quadratic.columns].all())


def box_bits(program: Canonical) -> float:
    return sum(math.inf if x.width is None else math.log2(x.width + 1) for x in program.variables)


def is_narrow(program: Canonical) -> bool:
    return all(x.width is not None and x.width <= thresholds.NARROW_WIDTH for x in program.variables)
