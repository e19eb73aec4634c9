"""Questions to a list of vectors that holds one row for each pair g, -g."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.integers import IntegerArray, exact_array

Bounds = Sequence[int | None]


def negated(bounds: Bounds) -> Bounds:
    return [None if bound is None else -bound for bound in bounds]


def are_within(vectors: IntegerArray, lower: Bounds, upper: Bounds) -> NDArray[np.bool_]:
    """For each row, whether its first entries keep these bounds."""
    inside = np.ones(len(vectors), dtype=bool)
    for j, (least, most) in enumerate(zip(lower, upper, strict=True)):
        if least is not None:
            inside &= vectors[:, j] >= least
        if most is not None:
            inside &= vectors[:, j] <= most
    return inside


def first_signs(vectors: IntegerArray) -> IntegerArray:
    """The sign of each row's first nonzero entry."""
    if not vectors.size:
        return np.zeros(len(vectors), dtype=np.int64)
    return np.where(vectors[np.arange(len(vectors)), (vectors != 0).argmax(axis=1)] < 0, -1, 1)


def norms(vectors: IntegerArray) -> IntegerArray:
    sizes = np.abs(vectors)
    may_overflow = int(sizes.max(initial=0)) * vectors.shape[1] >= 2**63
    return np.asarray(sizes.sum(axis=1, dtype=object if may_overflow else None))


def in_fixed_order(vectors: IntegerArray, columns: int | None = None) -> IntegerArray:
    """By rising 1-norm and then lexicographically, on the first `columns` entries."""
    keys = np.column_stack([norms(vectors[:, :columns]), vectors[:, :columns]])
    if keys.dtype == object:
        return vectors[sorted(range(len(keys)), key=keys.tolist().__getitem__)]
    return vectors[np.lexsort(keys.T[::-1])]


def signed_within(pairs: IntegerArray, lower: Bounds, upper: Bounds) -> IntegerArray:
    """Every g and -g within the bounds."""
    opposites = -pairs[are_within(pairs, negated(upper), negated(lower))]
    return np.concatenate([pairs[are_within(pairs, lower, upper)], opposites])


def holds(pairs: IntegerArray, vector: Sequence[int]) -> bool:
    """Whether `vector` or its negative is a row."""
    for sign in (1, -1):
        rows = np.arange(len(pairs))
        for j in sorted(range(len(vector)), key=lambda j: not vector[j]):
            rows = rows[pairs[rows, j] == sign * vector[j]]
        if len(rows):
            return True
    return False


def parts_below(pairs: IntegerArray, vector: Sequence[int]) -> IntegerArray:
    """Every g and -g that lies between 0 and `vector` in each entry."""
    return signed_within(pairs, [min(entry, 0) for entry in vector], [max(entry, 0) for entry in vector])


def greedy_sum(parts: IntegerArray, vector: Sequence[int]) -> tuple[list[tuple[int, IntegerArray]], list[int]]:
    """Multiples of `parts`, which lie between 0 and `vector`, and what is left of it when no part fits any more.

    Each round takes the multiple of the greatest norm. A part that was taken fits no more, so each occurs once.
    """
    rest, terms = list(vector), []
    while len(parts):
        sizes, room = np.abs(parts), np.abs(exact_array([rest], len(rest)))
        multiples = np.where(sizes != 0, room // np.maximum(sizes, 1), room.max(keepdims=True)).min(axis=1)
        best = int(np.argmax(multiples * norms(parts).astype(object)))
        multiple, part = int(multiples[best]), parts[best]
        terms.append((multiple, part))
        rest = [entry - multiple * step for entry, step in zip(rest, part.tolist(), strict=True)]
        parts = parts[are_within(sizes, [None] * len(rest), [abs(entry) for entry in rest])]
    return terms, rest
