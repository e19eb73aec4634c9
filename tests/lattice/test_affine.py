import random

import pytest
from flint import fmpz_mat

from zconvex.lattice.affine import IntegerSystem


def times(rows, z):
    return [sum(a * x for a, x in zip(row, z, strict=True)) for row in rows]


def hermite(rows):
    return [row for row in fmpz_mat(rows).hnf().tolist() if any(row)] if rows else []


@pytest.mark.parametrize("size", [1, 3, 1000, 10**30])
def test_kernel_and_solutions_agree_with_the_hermite_form(size):
    rng = random.Random(size)
    for _ in range(100):
        m, n = rng.randint(1, 4), rng.randint(1, 6)
        rows = [[rng.randint(-size, size) * (rng.random() < 0.7) for _ in range(n)] for _ in range(m)]
        rows.append([2 * entry for entry in rows[0]])
        system = IntegerSystem(rows, n)
        columns = [list(column) for column in zip(*rows, strict=True)]
        full = hermite([column + [int(i == j) for i in range(n)] for j, column in enumerate(columns)])
        assert hermite(system.kernel) == [row[m + 1 :] for row in full if not any(row[: m + 1])]
        assert len(system.kernel) == n - system.rank
        reachable = times(rows, [rng.randint(-9, 9) for _ in range(n)])
        for rhs in reachable, [reachable[0] + 1, *reachable[1:-1], reachable[-1] + 2]:
            solution = system.solve(rhs)
            assert (solution is not None) == (hermite([*columns, rhs]) == hermite(columns))
            assert solution is None or times(rows, solution) == rhs


@pytest.mark.parametrize("total", [40, 4 * 10**12, 4 * 10**400])
def test_solutions_are_short(total):
    assert IntegerSystem([[1, 1, 1, 1]], 4).solve([total]) == [total // 4] * 4


def test_empty_systems():
    assert IntegerSystem([], 2).kernel == [[1, 0], [0, 1]]
    assert IntegerSystem([], 2).solve([]) == [0, 0]
    assert IntegerSystem([[]], 0).solve([0]) == []
    assert IntegerSystem([[]], 0).solve([1]) is None
