import random

import numpy as np
import pytest
from flint import fmpz_mat

from zconvex.lattice.projection import Projection, basis_of


def hermite(rows):
    return [row for row in fmpz_mat(rows).hnf().tolist() if any(row)] if rows and rows[0] else []


@pytest.mark.parametrize("size", [2, 1000, 10**25])
def test_lifted_image_and_hidden_part_make_up_the_lattice(size):
    rng = random.Random(size)
    for _ in range(100):
        n = rng.randint(1, 5)
        generators = [[rng.randint(-size, size) for _ in range(n)] for _ in range(rng.randint(0, 6))]
        basis = basis_of(generators, n)
        counted = rng.sample(range(n), rng.randint(0, n))
        projection = Projection(basis, n, counted)
        lifted = projection.lift(projection.image)
        assert lifted[:, counted].tolist() == projection.image
        assert not any(row[j] for row in projection.hidden for j in counted)
        assert len(projection.image) + len(projection.hidden) == len(basis) == len(hermite(generators))
        assert hermite(lifted.tolist() + projection.hidden) == hermite(generators)


def test_lifts_are_short():
    projection = Projection([[1, 10**6 + 1], [0, 10]], 2, [0])
    assert projection.lift(np.array([[1], [9]], dtype=np.int8)).tolist() == [[1, 1], [9, -1]]
