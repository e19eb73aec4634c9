"""Regroups a least-squares objective, whose many dense rows hide the diagonal that on-off variables could use."""

import math
from collections.abc import Callable

import numpy as np

from zconvex._core.tangents import Shape
from zconvex.exact.integers import Indices
from zconvex.exact.rounded import ONE_ROUNDING, Floats, RoundedMatrix
from zconvex.exact.vectors import Mask
from zconvex.methods.tangents.dense_form import DenseForm
from zconvex.methods.tangents.diagonal import LARGEST_ORDER_OPTIMISED
from zconvex.methods.tangents.lifted import Arrays, Epigraphs, Lifted
from zconvex.runtime.budget import Budget

_MOST_ENTRIES = 5 * 10**6
_FEWEST_SQUARES = 4
_MOST_LOSS = 1e-8


def regroup(lifted: Lifted, is_switched: Callable[[], Mask], budget: Budget) -> None:
    """|Ax - b|^2 becomes (x - s)' A'A (x - s) + |As - b|^2, for an s near the best fit. So nothing cancels."""
    groups = [group for group in lifted.epigraphs if group.kind == Shape.POWER and group.parameter == 2]
    if sum(len(group.heights) for group in groups) < _FEWEST_SQUARES:
        return
    arrays = lifted.arrays()
    heights, arguments, scales, shifts, divisors = map(
        np.concatenate, zip(*(group[2:] for group in groups), strict=True)
    )
    rows, is_used = _defining_rows(arrays)
    is_taken = (rows[arguments] >= 0) & (divisors < 0) & ~is_used[heights] & (arrays.costs[heights] > 0)
    heights, arguments, scales, shifts = (x[is_taken] for x in (heights, arguments, scales, shifts))
    if (found := _forms(arrays, arguments, rows[arguments])) is None:
        return
    variables, forms, constants = found
    roots = np.sqrt(arrays.costs[heights])
    forms, constants = forms * (roots * scales)[:, None], roots * (scales * constants + shifts)
    wanted = is_switched()[variables]
    if (not wanted.any() and len(forms) <= 2 * len(variables)) or (gram := _definite_gram(forms)) is None:
        return
    split = gram.split(wanted, budget)
    centre = gram.solve(-constants @ forms)
    centre -= gram.solve((forms @ centre + constants) @ forms)
    share, least = _lower_estimate(forms, constants, centre, gram)
    lifted.epigraphs = [_without(group, heights) for group in lifted.epigraphs]
    lifted.costs[heights] = lifted.lower[heights] = lifted.upper[heights] = 0
    inner = lifted.arguments(split.forms._replace(columns=variables[split.forms.columns]), -split.forms.times(centre))
    own, weights = lifted.add_squares(inner, split.weights)
    one = lifted.add_columns(1, 1, 1)
    lifted.costs[own], lifted.costs[one] = share * weights, least


def _lower_estimate(forms: Floats, constants: Floats, centre: Floats, gram: DenseForm) -> tuple[float, float]:
    """A share and a constant, for which |Ax - b|^2 >= share * |A(x - s)|^2 + constant, however poor the centre s is.

    With r = As - b, the left side is |A(x - s)|^2 + 2 r'A(x - s) + |r|^2. The middle term is at least
    -e |A(x - s)|^2 - |Pr|^2 / e for any e > 0, where P projects on the range of A. Errors in r count in the same way.
    """
    residuals = forms @ centre + constants
    value = float(residuals @ residuals)
    errors = (len(centre) + 8) * ONE_ROUNDING * (np.abs(forms) @ np.abs(centre) + np.abs(constants))
    slopes = np.abs(residuals @ forms) + len(forms) * ONE_ROUNDING * (np.abs(residuals) @ np.abs(forms))
    missed = 2 * (gram.inverse_form_at_most(slopes) + float(errors @ errors))
    loss = min(_MOST_LOSS, math.sqrt(missed / value)) if missed and value else _MOST_LOSS
    return 1 - 2 * loss, (1 - 2 * loss - len(forms) * ONE_ROUNDING) * value - missed / loss


def _definite_gram(forms: Floats) -> DenseForm | None:
    matrix = forms.T @ forms
    sizes = np.sqrt(np.diag(matrix))
    if not (np.isfinite(matrix).all() and sizes.all()):
        return None
    gram = DenseForm(matrix, sizes, lambda right: forms.T @ (forms @ right))
    return gram if gram.is_definite else None


def _defining_rows(arrays: Arrays) -> tuple[Indices, Mask]:
    """For each free column that stands in just one row, an equation of several, that row; and who stands anywhere."""
    width, lengths = len(arrays.costs), np.diff(arrays.starts)
    owners, counts = np.arange(len(lengths)).repeat(lengths), np.bincount(arrays.columns, minlength=width)
    is_defining = (arrays.row_lower == arrays.row_upper) & (lengths > 2)
    is_free = (counts == 1) & (arrays.lower == -math.inf) & (arrays.upper == math.inf)
    own = is_free[arrays.columns] & is_defining[owners]
    rows, is_used = np.full(width, -1), counts > 0
    rows[arrays.columns[own]] = owners[own]
    for group in arrays.epigraphs:
        is_used[group.arguments] = True
    return rows, is_used


def _forms(arrays: Arrays, arguments: Indices, rows: Indices) -> tuple[Indices, Floats, Floats] | None:
    """The arguments as a dense matrix in some variables, plus constants. None unless there are as many as variables."""
    if len(rows) < _FEWEST_SQUARES:
        return None
    lengths = arrays.starts[rows + 1] - arrays.starts[rows]
    entries = np.arange(lengths.sum()) + (arrays.starts[rows] - lengths.cumsum() + lengths).repeat(lengths)
    matrix = RoundedMatrix(
        np.arange(len(rows)).repeat(lengths), arrays.columns[entries], arrays.values[entries], len(rows)
    )
    is_own = matrix.columns == arguments[matrix.owners]
    variables, places = np.unique(matrix.columns[~is_own], return_inverse=True)
    is_dense = 4 * len(entries) > len(rows) * len(variables)
    if not is_dense or len(variables) > min(len(rows), LARGEST_ORDER_OPTIMISED) or len(entries) > _MOST_ENTRIES:
        return None
    pivots, forms = matrix.values[is_own], np.zeros((len(rows), len(variables)))
    forms[matrix.owners[~is_own], places] = matrix.values[~is_own]
    return variables, -forms / pivots[:, None], arrays.row_lower[rows] / pivots


def _without(group: Epigraphs, heights: Indices) -> Epigraphs:
    is_kept = ~np.isin(group.heights, heights)
    return Epigraphs._make((*group[:2], *(array[is_kept] for array in group[2:])))
