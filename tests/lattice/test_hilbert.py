import random

import numpy as np
import pytest
from graver_oracles import box_points, minimal_among

import zconvex as zc


def test_truncated_bases_agree_with_the_definition():
    rng = random.Random(0)
    for _ in range(100):
        n = rng.randint(2, 4)
        A = np.array([rng.choices(range(-4, 5), k=n) for _ in range(rng.randint(1, 2))])
        points = box_points([0] * n, [5] * n)
        expected = minimal_among(points[~(points @ A.T).any(axis=1)])
        assert sorted(zc.hilbert(A, upper=5).vectors.tolist()) == sorted(expected)


def test_a_cone_given_by_inequalities():
    basis = zc.hilbert([[0, 1], [3, -2]], relations=">=", signs=0)
    assert basis.vectors.tolist() == [[1, 0], [1, 1], [2, 3]]
    assert basis.complete and len(basis) == 3 and basis.free.shape == (0, 2)


def test_a_cone_that_is_not_pointed():
    basis = zc.hilbert([[2, 3]], relations=">=", signs=0)
    assert basis.free.tolist() == [[3, -2]]
    assert basis.vectors.tolist() == [[-1, 1]]


@pytest.mark.parametrize("size", [10**6, 10**25])
@pytest.mark.parametrize("seed", range(5))
def test_a_lattice_given_by_a_skewed_basis(size, seed):
    rng = random.Random(seed)
    rows = [[1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 1]]
    while max(map(max, rows)) < size:
        i, j = rng.sample(range(3), 2)
        multiple = rng.randint(-3, 3)
        rows[i] = [a + multiple * b for a, b in zip(rows[i], rows[j], strict=True)]
    assert zc.hilbert(lattice=rows).vectors.tolist() == [[0, 0, 1, 1], [0, 1, 0, 1], [1, 0, 1, 0], [1, 1, 0, 0]]


def test_bounds_must_hold_zero():
    with pytest.raises(zc.InputError, match="lower <= 0 <= upper"):
        zc.hilbert([[1, -1]], lower=1)
