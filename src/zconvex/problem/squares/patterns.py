"""Splits into forms with entries 0 and ±1, for matrices that show the pattern."""

from zconvex.problem.squares.matrix import Square, Symmetric, blocks
from zconvex.runtime.budget import Budget, check_time


def dominance_deficits(matrix: Symmetric) -> dict[int, int]:
    """By how much each diagonal entry falls short of the absolute sum of the rest of its row."""
    return {i: sum(map(abs, row.values())) - 2 * max(0, row.get(i, 0)) for i, row in matrix.items()}


def dominant_squares(matrix: Symmetric) -> list[Square] | None:
    """A square (z_i ± z_j)^2 for each product, if the diagonal can pay for them."""
    deficits = dominance_deficits(matrix)
    if any(deficit > 0 for deficit in deficits.values()):
        return None
    squares = [Square(-deficit, {i: 1}) for i, deficit in deficits.items() if deficit]
    for i, row in matrix.items():
        check_time()
        squares += [Square(abs(entry), {i: 1, j: 1 if entry > 0 else -1}) for j, entry in row.items() if i < j]
    return squares


def nested_squares(matrix: Symmetric, budget: Budget) -> list[Square] | None:
    """Squares of signed sums over nested or disjoint sets: (x + y + z)^2 + 2 (x + y)^2 + z^2."""
    squares = []
    pending = [matrix]
    while pending:
        budget.check()
        block = pending.pop()
        if any(len(row) != len(block) or row.get(i, 0) < 0 for i, row in block.items()):
            return None
        signs = {j: 1 if entry > 0 else -1 for j, entry in next(iter(block.values())).items()}
        if any(entry * signs[i] * signs[j] < 0 for i, row in block.items() for j, entry in row.items()):
            return None
        weight = min(min(map(abs, row.values())) for row in block.values())
        squares.append(Square(weight, signs))
        rest = {
            i: {j: left for j, entry in row.items() if (left := entry - weight * signs[i] * signs[j])}
            for i, row in block.items()
        }
        pending += blocks({i: row for i, row in rest.items() if row})
    return squares
