"""A quick look at whether a program is convex. It only picks the route: every method checks what it relies on."""

import numpy as np

from zconvex.canonical.program import Canonical
from zconvex.exact.rationals import to_float

_MOST_VARIABLES_DENSE = 1200
_SLACK = 1e-6


def looks_convex(program: Canonical) -> bool:
    """Whether the quadratic part is semidefinite along the equations, up to rounding."""
    form, n = program.quadratic, program.n
    if not len(form):
        return True
    coefficients = form.rounded_coefficients()
    if n > _MOST_VARIABLES_DENSE:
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
