"""A quick look at a program. It only picks the route: every method checks what it relies on."""

import math

import numpy as np

from zconvex.canonical.program import Canonical
from zconvex.exact.integers import IntegerArray
from zconvex.exact.rationals import to_float
from zconvex.exact.vectors import Mask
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
    return "quadratic" if len(program.quadratic) or program.squares.tops.any() else "linear"


def is_dense(program: Canonical) -> bool:
    entries = len(program.quadratic) + int(program.matrix.lengths[program.squares.tops[program.n :] != 0].sum())
    return entries >= thresholds.DENSE_SHARE * program.n**2


def suits_lattices(program: Canonical) -> bool:
    """Whether good points lie far apart in the variables' own basis, so that a reduced one beats splitting on them.

    They do where heavy forms leave long, thin valleys: dense squares, squares or equations with unequal coefficients
    on variables that cost little themselves, and equations with large coefficients.
    """
    n = program.n
    if program.has_atoms:
        return False
    if is_dense(program) and not _has_low_rank(program):
        return True
    is_squared, is_equation = program.squares.tops != 0, program.limits.is_fixed()[n:]
    matrix = program.matrix
    sizes, owners = abs(matrix.values.tops), matrix.owners
    is_quadratic = len(program.quadratic) or is_squared.any()
    if not is_quadratic and n > thresholds.MOST_LINEAR_VARIABLES_ENUMERATED:
        return False
    if (sizes[is_equation[owners]] > thresholds.LARGEST_PLAIN_COEFFICIENT).any():
        return True
    has_valleys = len(program.quadratic) or (sizes[(is_equation | is_squared[n:])[owners]] > 1).any()
    return bool(has_valleys and not is_squared[:n].all() and not is_narrow(program))


def suits_signs(program: Canonical) -> bool:
    """Whether a convex program has products of narrow variables, on which its own relaxation is far from the best."""
    has_products = len(program.quadratic) or program.squares.tops[program.n :].any()
    return bool(has_products and not program.has_atoms and is_narrow(program))


def _has_low_rank(program: Canonical) -> bool:
    n, form = program.n, program.quadratic
    rank = int(np.count_nonzero(program.squares.tops))
    if len(form) and n <= thresholds.MOST_VARIABLES_RANKED:
        matrix = np.zeros((n, n))
        matrix[form.rows, form.columns] = (form.numerators / abs(form.numerators).max()).astype(np.float64)
        values = np.linalg.eigvalsh(matrix + matrix.T)
        return rank + int(np.count_nonzero(values > _SLACK**2 * n * values[-1])) < thresholds.LOW_RANK_SHARE * n
    return not len(form) and rank < thresholds.LOW_RANK_SHARE * n


def is_binary(program: Canonical) -> bool:
    return _is_within(program, 1)


def is_narrow(program: Canonical) -> bool:
    return _is_within(program, thresholds.NARROW_WIDTH)


def is_large_binary(program: Canonical) -> bool:
    return program.n > thresholds.MOST_BITS_LIKELY_ENUMERATED and is_binary(program)


def is_searchable(program: Canonical) -> bool:
    """Whether all variables of the multiplied-out part are bounded, so that it cannot fall without end."""
    if not len(program.quadratic):
        return True
    is_bounded = _is_bounded(program)
    return bool(is_bounded[program.quadratic.rows].all() and is_bounded[program.quadratic.columns].all())


def is_quickly_searched(program: Canonical) -> bool:
    return len(program.quadratic) + len(program.matrix.columns) <= thresholds.MOST_ENTRIES_SEARCHED_OFTEN


def box_bits(program: Canonical) -> float:
    return sum(math.log2(width + 1) for width in _widths(program).tolist()) if _is_bounded(program).all() else math.inf


def _is_bounded(program: Canonical) -> Mask:
    return program.limits.is_bounded()[: program.n]


def _widths(program: Canonical) -> IntegerArray:
    """Of bounded variables."""
    return program.limits.upper.tops[: program.n] - program.limits.lower.tops[: program.n]


def _is_within(program: Canonical, width: int) -> bool:
    return bool(_is_bounded(program).all() and (_widths(program) <= width).all())
