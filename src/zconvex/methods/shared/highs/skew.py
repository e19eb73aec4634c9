"""Whether a program's rows are so nearly dependent that HiGHS's tolerances take them for dependent.

Its integer points then lie far apart along a thin sliver, and HiGHS cuts some of them off.
"""

import numpy as np

from zconvex.canonical.program import Canonical
from zconvex.exact.array_operations import in_columns
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals

_WIDEST_NARROW_RANGE = Rationals.of([1000])
_LARGEST_SMALL_ENTRY = 100
_LARGEST_CONDITION = 1e6
_MOST_ENTRIES, _LARGEST_RANK = 10**6, 300
_SCALING_PASSES = 3
_PRIME = 2**61 - 1


def is_skewed(program: Canonical) -> bool:
    """Among the variables that can go far. Rows of large entries are also judged alone, as others can hide them."""
    lower, upper = bounds = program.limits.selected(slice(program.n))
    is_wide = ~bounds.is_bounded()
    is_wide[~is_wide] = (upper[~is_wide] - lower[~is_wide]).compare(_WIDEST_NARROW_RANGE) > 0
    rows = in_columns(program.matrix, is_wide)
    large, used = np.unique(rows.owners[np.abs(rows.values.tops) > _LARGEST_SMALL_ENTRY]), np.flatnonzero(rows.lengths)
    groups = [large, used] if len(large) < len(used) else [used]
    return any(_is_ill_conditioned(rows.selected(group)) for group in groups)


def _is_ill_conditioned(rows: SparseMatrix) -> bool:
    """Rows that are dependent exactly do no harm. Very large matrices are not looked at."""
    variables, places = np.unique(rows.columns, return_inverse=True)
    shape = len(rows), len(variables)
    if not 1 < min(shape) <= _LARGEST_RANK or shape[0] * shape[1] > _MOST_ENTRIES:
        return False
    whole = np.zeros(shape, dtype=object)
    whole[rows.owners, places] = rows.values.tops
    scaled = (whole / np.abs(whole).max(axis=1, keepdims=True)).astype(np.float64)
    for axis in (0, 1) * _SCALING_PASSES:
        scaled /= np.maximum(np.linalg.norm(scaled, axis=axis, keepdims=True), np.finfo(float).tiny)
    values = np.linalg.svd(scaled, compute_uv=False)
    seeming_rank = int((values * _LARGEST_CONDITION > values[0]).sum())
    if seeming_rank == len(values):
        return False
    from flint import nmod_mat

    return bool(nmod_mat((whole % _PRIME).tolist(), _PRIME).rank() > seeming_rank)
