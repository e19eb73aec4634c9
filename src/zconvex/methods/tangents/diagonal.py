"""The largest diagonal that a covariance can spare (Frangioni and Gentile, 2007)."""

import numpy as np

from zconvex.exact.rounded import Floats
from zconvex.exact.vectors import Mask
from zconvex.runtime.budget import Budget

LARGEST_ORDER_OPTIMISED = 600
_MOST_STEPS = 40
_FINAL_GAP = 1e-10
_SHARE_OF_THE_TIME = 0.2


def largest_diagonal(matrix: Floats, is_wanted: Mask, least_eigenvalue: float, budget: Budget) -> Floats:
    """A d >= 0 of large sum, 0 where it is not wanted, for which matrix - diag(d) is positive definite.

    Under a factor model that is the assets' own risk, so that only the factors are left. It is found by a primal-dual
    interior-point method, each of whose points will do. The dual is: minimise <matrix, X> with diag(X) - s = 1, s >= 0.
    """
    n, wanted = len(matrix), np.flatnonzero(is_wanted)
    diagonal = np.where(is_wanted, least_eigenvalue, 0.0)
    if n > LARGEST_ORDER_OPTIMISED:
        return 0.999 * diagonal
    part = budget.part(_SHARE_OF_THE_TIME * budget.remaining())
    diagonal /= 2
    dual, slacks, progress = 2 * np.eye(n), np.ones(len(wanted)), 0.0
    for _ in range(_MOST_STEPS):
        rest, own = matrix - np.diag(diagonal), diagonal[wanted]
        gap = (np.vdot(rest, dual) + own @ slacks) / (n + len(wanted))
        if gap < _FINAL_GAP * least_eigenvalue or part.is_spent():
            break
        aim = gap * max(0.01, 0.5 * (1 - progress) ** 2)
        try:
            inverse = np.linalg.inv(rest)
            system = (inverse * dual)[np.ix_(wanted, wanted)] + np.diag(slacks / own)
            move = np.zeros(n)
            move[wanted] = np.linalg.solve(system, 1 + aim * (1 / own - np.diag(inverse)[wanted]))
        except np.linalg.LinAlgError:
            break
        dual_move = aim * inverse - dual + (inverse * move) @ dual
        dual_move = (dual_move + dual_move.T) / 2
        slack_move = (aim - slacks * move[wanted]) / own - slacks
        step = _step(rest, -np.diag(move), own, move[wanted])
        dual_step = _step(dual, dual_move, slacks, slack_move)
        diagonal += step * move
        dual, slacks = dual + dual_step * dual_move, slacks + dual_step * slack_move
        if not (progress := min(step, dual_step)):
            break
    return diagonal


def _step(matrix: Floats, matrix_move: Floats, vector: Floats, vector_move: Floats) -> float:
    """Of at most 1, and well short of where the matrix or the vector stops being positive."""
    step = 1 / max(1, 1.05 * float(np.max(-vector_move / vector)))
    while step > 1e-4:
        try:
            np.linalg.cholesky(matrix + 1.02 * step * matrix_move)
        except np.linalg.LinAlgError:
            step *= 0.8
        else:
            return step
    return 0.0
