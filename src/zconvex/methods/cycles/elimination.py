"""Gauss-Jordan elimination of the equations, which brings out a network that redundant or combined rows hide."""

import heapq
import math
from collections.abc import Iterator

from zconvex.canonical.program import Canonical
from zconvex.canonical.substitution import Substitution
from zconvex.exact.elimination import Elimination
from zconvex.exact.rationals import quotient
from zconvex.runtime.budget import Budget

_CONSTANT, _OWN = -1, -2
_WORK_ALLOWED = 100_000
_WORK_PER_ENTRY = 8
_LARGEST_PIVOT = 2**64


def eliminated(program: Canonical, budget: Budget) -> list[Substitution] | None:
    """The rows, with each equation's pivot variable removed from all others. None if they fill up too much.

    Each row is held as a relation: the sum of entry * variable, plus a constant, is a multiple of the row's own value.
    """
    relations = [
        {**dict(row.form), _CONSTANT: -(row.lower or 0)} if row.is_fixed else {**dict(row.form), _OWN: 1}
        for row in program.rows
    ]
    budget.check()
    elimination = Elimination(relations)
    users = elimination.holders
    work_left = _WORK_ALLOWED + _WORK_PER_ENTRY * sum(map(len, relations))
    equations = {index: max(abs(a) for _, a in row.form) for index, row in enumerate(program.rows) if row.is_fixed}
    for index in _sparsest_first(equations, relations):
        budget.check()
        source = relations[index]
        divisor = math.gcd(*source.values())
        if divisor > 1:
            for variable in source:
                source[variable] //= divisor
        choices = [(abs(entry), len(users[variable]), variable) for variable, entry in source.items() if variable >= 0]
        if not choices:
            continue
        size, _, pivot = min(choices)
        for other in users[pivot] - {index}:
            work_left -= len(source) + (size > 1) * len(relations[other])
            if work_left < 0 or size > _LARGEST_PIVOT:
                return None
            target = relations[other]
            if (factor := size // math.gcd(target[pivot], size)) > 1:  # Keeps the entries whole.
                for variable in target:
                    target[variable] *= factor
            elimination.cancel(other, index, pivot)

    parts = []
    for row, relation in zip(program.rows, relations, strict=True):
        own, constant = relation.pop(_OWN, 1), relation.pop(_CONSTANT, 0)
        entries = {variable: quotient(entry, own) for variable, entry in relation.items()}
        parts.append(Substitution(row, entries, quotient(constant, own) + ((row.lower or 0) if row.is_fixed else 0)))
    return parts


def _sparsest_first(largest_entries: dict[int, int], relations: list[dict[int, int]]) -> Iterator[int]:
    """An equation that fills up meanwhile goes to the back, where it often cancels out again."""
    queue = sorted((largest, len(relations[index]), index) for index, largest in largest_entries.items())
    while queue:
        largest, length, index = heapq.heappop(queue)
        if len(relations[index]) > length:
            heapq.heappush(queue, (largest, len(relations[index]), index))
        else:
            yield index
