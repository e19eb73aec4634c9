"""The integer solutions of Az = b: one solution, and the lattice of differences between solutions."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from flint import fmpz_mat

from zconvex.exact.elimination import Elimination
from zconvex.exact.integers import IntegerArray, Rows, exact_array, exact_product
from zconvex.lattice.reduction import Shortener, reduced_basis, to_lists

Sparse = dict[int, int]


class Column(NamedTuple):
    """An integer combination of the columns of A: A `source` = `image`."""

    image: Sparse
    source: Sparse


class IntegerSystem:
    """A matrix brought to echelon form by unimodular column operations, once for all right-hand sides.

    `pivots` lists pairs (row, column): the column is nonzero in that row, and all later ones are zero there.
    """

    def __init__(self, rows: Rows, n: int) -> None:
        self.n = n
        columns = [Column({}, {j: 1}) for j in range(n)]
        for i, row in enumerate(rows):
            for j, entry in enumerate(row):
                if entry:
                    columns[j].image[i] = int(entry)
        self.pivots, rest = _eliminate_dividing_entries(columns, len(rows))
        self._null_columns = [column.source for column in rest if not column.image]
        if rest := [column for column in rest if column.image]:
            self._eliminate_densely(rest)

    @property
    def rank(self) -> int:
        return len(self.pivots)

    @cached_property
    def raw_kernel(self) -> list[list[int]]:
        """A basis of the integer kernel, as rows, without the cost of reducing it."""
        return [dense(source, self.n) for source in self._null_columns]

    @cached_property
    def kernel(self) -> list[list[int]]:
        """An LLL-reduced basis of the integer kernel, as rows."""
        return reduced_basis(self.raw_kernel)

    @cached_property
    def shorten(self) -> Shortener:
        return Shortener(self.kernel, self.n)

    def solve(self, rhs: Sequence[int]) -> list[int] | None:
        """A short integer solution of Az = rhs, or None if there is no integer solution."""
        solution = self.raw_solution(rhs)
        if solution is None or not any(solution):
            return solution
        return list(self.shorten(exact_array([solution], self.n))[0].tolist())

    def raw_solution(self, rhs: Sequence[int]) -> list[int] | None:
        """Like `solve`, without the cost of shortening."""
        residual = [int(entry) for entry in rhs]
        solution = [0] * self.n
        for row, column in self.pivots:
            if multiple := residual[row] // column.image[row]:
                for i, entry in column.image.items():
                    residual[i] -= multiple * entry
                for j, entry in column.source.items():
                    solution[j] += multiple * entry
        return None if any(residual) else solution

    def candidates(self, sides: IntegerArray) -> IntegerArray:
        """For each row b, a vector that solves Az = b if any does. Whether it does is left to the caller to check."""
        numerators, denominator = self._inverse
        product = exact_product(sides[:, [row for row, _ in self.pivots]], numerators)
        return product if denominator == 1 else exact_array(product // exact_array([[denominator]], 1), self.n)

    @cached_property
    def _inverse(self) -> tuple[IntegerArray, int]:
        if not self.pivots:
            return exact_array([], self.n), 1
        triangle = fmpz_mat([[column.image.get(row, 0) for row, _ in self.pivots] for _, column in self.pivots])
        sources = fmpz_mat([dense(column.source, self.n) for _, column in self.pivots])
        numerators, denominator = triangle.solve(sources).numer_denom()
        return exact_array(to_lists(numerators), self.n), int(denominator)

    def _eliminate_densely(self, columns: list[Column]) -> None:
        """LLL with the images weighted heavily finds the kernel with small entries, which a Hermite form does not."""
        rows = sorted({i for column in columns for i in column.image})
        variables = sorted({j for column in columns for j in column.source})
        images = [[column.image.get(i, 0) for i in rows] for column in columns]
        sources = [[column.source.get(j, 0) for j in variables] for column in columns]
        rank, m, weight = fmpz_mat(images).rank(), len(rows), 1
        combined = [image + source for image, source in zip(images, sources, strict=True)]
        step = 2**16
        while len(spanning := [row for row in combined if any(row[:m])]) > rank:
            combined = reduced_basis([[step * entry for entry in row[:m]] + row[m:] for row in combined])
            weight, step = weight * step, step * step
        self._null_columns += [_sparse(variables, row[m:]) for row in combined if not any(row[:m])]
        for row in to_lists(fmpz_mat([[entry // weight for entry in row[:m]] + row[m:] for row in spanning]).hnf()):
            image = _sparse(rows, row[:m])
            self.pivots.append((min(image), Column(image, _sparse(variables, row[m:]))))


def dense(entries: Sparse, n: int) -> list[int]:
    vector = [0] * n
    for j, entry in entries.items():
        vector[j] = entry
    return vector


def _sparse(places: list[int], entries: list[int]) -> Sparse:
    return {place: entry for place, entry in zip(places, entries, strict=True) if entry}


def _eliminate_dividing_entries(columns: list[Column], m: int) -> tuple[list[tuple[int, Column]], list[Column]]:
    """Sparse Gaussian elimination on the rows in which one entry divides all others: the pivots, and the rest."""
    remaining = dict(enumerate(columns))
    elimination = Elimination([column.image for column in columns], [column.source for column in columns])
    users = elimination.holders
    pivots = []
    for row in sorted(range(m), key=lambda i: len(users[i])):
        if not users[row]:
            continue
        *_, chosen = min((abs(columns[j].image[row]), sum(map(len, columns[j])), j) for j in users[row])
        pivot = columns[chosen]
        if any(columns[j].image[row] % pivot.image[row] for j in users[row]):
            continue
        pivots.append((row, remaining.pop(chosen)))
        elimination.retire(chosen)
        for j in list(users[row]):
            elimination.cancel(j, chosen, row)
    return pivots, list(remaining.values())
