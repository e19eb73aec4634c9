import random

import numpy as np
import pytest

import zconvex as zc

A = np.array([[1, 1, 1, 1, 1], [1, 2, 3, 5, 8]])


def test_range_queries_agree_with_a_truncated_computation():
    rng, basis = random.Random(0), zc.graver(A)
    for _ in range(30):
        lower, upper = rng.choices([None, 0, -1, -3], k=5), rng.choices([None, 0, 2, 4], k=5)
        found, truncated = basis.within(lower, upper).tolist(), zc.graver(A, lower, upper)
        assert found == truncated.within().tolist()
        assert found == [g for g in basis.within().tolist() if g in truncated]


def test_ranges_need_not_hold_zero():
    assert zc.graver([[1, 2, 3]]).within(upper=[-2, None, None]).tolist() == [[-2, 1, 0], [-3, 0, 1]]


def test_membership():
    basis = zc.graver([[1, 2, 3]])
    assert [2, -1, 0] in basis and (-2, 1, 0) in basis
    assert not any(vector in basis for vector in ([4, -2, 0], [0, 0, 0], [1, 0, 0], [10**30, 0, 0]))
    assert [1] not in zc.graver([[1]])
    with pytest.raises(zc.InputError, match="has 2 entries"):
        assert [1, 2] in basis


@pytest.mark.parametrize("size", [1, 5, 10**6, 10**30])
def test_decompositions_are_sign_compatible_sums(size):
    rng, basis = random.Random(size), zc.graver(A)
    for _ in range(20):
        vector = sum(rng.randint(-size, size) * g.astype(object) for g in basis.vectors[:6])
        terms = basis.decompose(vector)
        assert (sum(k * g.astype(object) for k, g in terms) == vector).all()
        assert all(k > 0 and g in basis and (np.sign(g) == np.sign(vector))[g != 0].all() for k, g in terms)


def test_what_has_no_decomposition_is_refused_with_the_reason():
    assert zc.graver(A).decompose([0] * 5) == []
    with pytest.raises(zc.InputError, match="not in the lattice"):
        zc.graver(A).decompose([2, -2, 1, 0, 0])
    with pytest.raises(zc.InputError, match="beyond the bounds"):
        zc.graver([[2, 3]], -1, 1).decompose([3, -2])
