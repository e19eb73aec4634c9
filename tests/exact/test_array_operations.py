import random
from fractions import Fraction

import numpy as np

from zconvex.exact import array_operations
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals

NUMBERS = [1, -2, Fraction(1, 3), Fraction(-7, 2), 10**30, Fraction(1, 10**30)]


def test_a_product_in_pieces_is_the_product(monkeypatch):
    monkeypatch.setattr(array_operations, "_MULTIPLICATIONS_AT_A_TIME", 1)
    rng = random.Random(0)
    for height in range(30):
        rows = [{j: rng.choice(NUMBERS) for j in rng.sample(range(4), rng.randrange(4))} for _ in range(4 + height)]
        left, right = SparseMatrix.of_rows(rows[4:], 4), SparseMatrix.of_rows(rows[:4], 4)
        assert array_operations.product(left, right).rows() == (left @ right).rows()


def test_the_least_and_the_sum_of_each_group():
    rng = random.Random(0)
    for count in range(40):
        groups, values = np.array(rng.choices(range(4), k=count), dtype=np.int64), rng.choices(NUMBERS, k=count)
        members = [[values[k] for k in np.flatnonzero(groups == group)] for group in range(5)]
        least = array_operations.least_by_group(groups, Rationals.of(values), 5)
        assert list(least) == [min(some, default=None) for some in members]
        assert list(array_operations.sums_by_group(groups, Rationals.of(values), 5)) == list(map(sum, members))
