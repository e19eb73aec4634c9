"""The size of an objective where it matters: along the directions that the equations leave free."""

import numpy as np

from zconvex.exact.rounded import Floats, rounded, sums
from zconvex.problem.mixed.statement import MixedStatement

_NOISE = 1e-14
_MOST_ITERATIONS = 1000


def largest_free_cost(statement: MixedStatement, lifted_costs: Floats) -> float:
    """The largest cost after multiples of the equations are taken out. Infinite if only noise is left.

    Under x = y, the costs 1.000000001 x - y come to about 10^-9. A range below 1 scales its cost down.
    """
    n, matrix, (lower, upper) = statement.n, statement.matrix, statement.limits
    is_free = (statement.bounds.lower.compare(statement.bounds.upper) != 0) | statement.may_be_zero
    costs = lifted_costs[:n] * is_free
    noise = _NOISE * np.abs(costs).max(initial=0)
    used = np.flatnonzero((lower == upper)[matrix.owners] & (matrix.columns < n))
    used = used[is_free[matrix.columns[used]]]
    if len(used) and noise:
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import lsqr

        owners, entries = matrix.owners[used], matrix.values[used]
        entries = entries / np.sqrt(sums(owners, entries**2, matrix.height))[owners]
        normals = csr_array((entries, (matrix.columns[used], owners)), shape=(n, matrix.height))
        size = np.abs(costs).max()
        prices = lsqr(normals, costs / size, atol=0, btol=0, iter_lim=_MOST_ITERATIONS)[0]
        costs = costs - size * (normals @ prices)
    widths = rounded(statement.bounds.upper) - rounded(statement.bounds.lower)
    left = np.abs(costs) * (np.abs(costs) > noise) * np.where(statement.may_be_zero, 1, np.minimum(widths, 1))
    return float(max(left.max(initial=0), np.abs(lifted_costs[n:]).max(initial=0))) or np.inf
