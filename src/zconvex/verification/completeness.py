"""Whether a list of vectors holds all of H(A,C), decided without the C++ core.

Write each kernel vector t as (t, Ct). The list is complete if each of these is a sign-compatible sum of listed vectors
and their negatives. By the completion criterion (Pottier), it is enough that this holds for a basis of the lattice and
for all sums of two listed vectors. A truncated list need not even generate the lattice. It is held against every
lattice vector within its bounds if those are few, and is otherwise completed, to see if anything within them is added.
"""

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from zconvex.exact.integers import IntegerArray, exact_array, exact_multiples, exact_product, exact_sum, magnitude
from zconvex.lattice.queries import are_within, in_fixed_order, norms
from zconvex.lattice.reduction import to_lists
from zconvex.runtime.budget import Budget
from zconvex.testset.testset import TestSet

_ENTRIES_AT_ONCE = 2**21
_MOST_ENTRIES_ENUMERATED = 2**24


def missing_vector(test_set: TestSet, budget: Budget) -> IntegerArray | None:
    """A kernel vector within the truncation that is no sign-compatible sum from the set, itself in the kernel."""
    n = test_set.n

    def lifted(vectors: IntegerArray) -> IntegerArray:
        return np.hstack([vectors, exact_product(vectors, test_set.C.T)])

    def first_within(vectors: IntegerArray) -> IntegerArray | None:
        signed = np.vstack([vectors[:, :n], -vectors[:, :n]])
        return next(iter(in_fixed_order(signed[are_within(signed, test_set.lower, test_set.upper)])), None)

    known = in_fixed_order(lifted(exact_array(test_set.vectors, n)))
    if (box := _lattice_points_within(test_set, budget)) is not None:
        return first_within(_remainders(lifted(box), known, budget))
    pending, paired = lifted(test_set._kernel), 0
    while True:
        pending = _remainders(pending, known, budget)
        while len(pending):
            if (witness := first_within(pending)) is not None:
                return witness
            shortest = pending[[np.argmin(norms(pending))]]
            known, pending = np.vstack([known, shortest]), _remainders(pending, shortest, budget)
        if paired == len(known):
            return None
        end = min(len(known), paired + 1 + _ENTRIES_AT_ONCE // (2 * known.size))
        pending = np.vstack([exact_sum(sign * known[:i], known[[i]]) for i in range(paired, end) for sign in (1, -1)])
        paired = end


def _remainders(vectors: IntegerArray, reducers: IntegerArray, budget: Budget) -> IntegerArray:
    """What is left, if not zero, after taking away each reducer or its negative as often as it fits in the orthant.

    One pass is enough: a vector only shrinks, so what has ceased to fit never fits again.
    """
    signed = np.stack([reducers, -reducers], axis=1).reshape(2 * len(reducers), reducers.shape[1])
    narrowest = np.min_scalar_type(-1 - max(magnitude(vectors), magnitude(reducers)))
    rest, signed = vectors.astype(narrowest), signed.astype(narrowest)
    patterns = _sign_patterns(rest)
    for reducer, pattern in zip(signed, _sign_patterns(signed), strict=True):
        budget.check()
        if pattern and len(rows := np.flatnonzero(patterns & pattern == pattern)):
            support = np.flatnonzero(reducer)
            multiples = (rest[np.ix_(rows, support)] // reducer[support]).min(axis=1)
            rows, multiples = rows[multiples > 0], multiples[multiples > 0]
            rest[rows] -= multiples[:, None] * reducer
            patterns[rows] = _sign_patterns(rest[rows])
            if 2 * np.count_nonzero(patterns) < len(patterns):
                rest, patterns = rest[patterns != 0], patterns[patterns != 0]
    return exact_array(rest[patterns != 0], rest.shape[1])


def _sign_patterns(vectors: IntegerArray) -> NDArray[np.uint64]:
    """A bit for each positive and each negative entry, folded into one word. A vector has its reducers' bits."""
    signs = np.zeros((len(vectors), 64 * (vectors.shape[1] // 32 + 1)), dtype=bool)
    signs[:, : 2 * vectors.shape[1]] = np.hstack([vectors > 0, vectors < 0])
    return np.asarray(np.bitwise_or.reduce(np.packbits(signs, axis=1).view(np.uint64), axis=1))


def _lattice_points_within(test_set: TestSet, budget: Budget) -> IntegerArray | None:
    """Kernel vectors among which are all those within the truncation, or None if they are too many."""
    points, lower, upper = np.zeros((1, test_set.n), dtype=np.int64), test_set.lower, test_set.upper
    if None in lower or None in upper:
        return None
    basis = to_lists(fmpz_mat(test_set._kernel.tolist()).hnf()) if len(test_set._kernel) else []
    for row in basis:
        budget.check()
        pivot = next(j for j, entry in enumerate(row) if entry)
        points = points[are_within(points, lower[:pivot], upper[:pivot])]
        least, most = lower[pivot] or 0, upper[pivot] or 0
        choices = (most - least) // row[pivot] + 1
        if choices * points.size > _MOST_ENTRIES_ENUMERATED:
            return None
        first = -((points[:, [pivot]].astype(object) - least) // row[pivot])
        multiples = exact_array((first + np.arange(choices)).reshape(-1, 1), 1)
        points = exact_sum(np.repeat(points, choices, axis=0), exact_multiples(multiples, exact_array([row], len(row))))
    return np.compress(are_within(points, lower, upper), points, axis=0)
