"""Writes a quadratic form as a sum of squares of given forms."""

import numpy as np
from flint import fmpz_mat

from zconvex.exact.integers import IntegerArray
from zconvex.exact.rationals import Rational, quotient
from zconvex.problem.squares.matrix import rounded
from zconvex.runtime.budget import Budget

_MOST_ENTRIES = 5_000_000


def fitted_weights(
    gram: IntegerArray, denominator: int, forms: IntegerArray, free: list[int], budget: Budget
) -> dict[int, Rational] | None:
    """Weights with gram / denominator = the sum of w[i] forms[i]' forms[i], positive except on `free`; or None.

    Nonnegative least squares picks the forms, and the weights are then solved for exactly.
    """
    from scipy.optimize import nnls

    first, second = np.triu_indices(len(gram))
    target = gram[first, second].astype(object)
    if not target.any():
        return {}
    if len(forms) * len(target) > _MOST_ENTRIES:
        return None
    squares = forms[:, first].astype(object) * forms[:, second]
    indices = [*range(len(forms)), *free]
    columns = np.array([rounded(square)[0] for square in squares])
    estimate, _ = nnls(np.vstack([columns, -columns[free]]).T, rounded(target)[0], maxiter=50 * len(indices))
    budget.check()
    # The heaviest come first, so that elimination gives zero to those that are only rounding.
    chosen = list(dict.fromkeys(indices[k] for k in np.argsort(-estimate, kind="stable")))
    echelon, scale, rank = fmpz_mat(np.vstack([squares[chosen], target]).T.tolist()).rref()
    weights = {}
    for row in range(rank):
        pivot = next(column for column in range(len(chosen) + 1) if echelon[row, column] != 0)
        if pivot == len(chosen):
            return None
        weights[chosen[pivot]] = quotient(int(echelon[row, len(chosen)]), int(scale) * denominator)
    return weights if all(weight >= 0 or index in free for index, weight in weights.items()) else None
