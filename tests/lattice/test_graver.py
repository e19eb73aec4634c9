import numpy as np
import pytest
from graver_oracles import graver_by_4ti2, graver_by_definition, laid_out, needs_4ti2

import zconvex as zc


def random_matrix(rng):
    rows = int(rng.integers(1, 4))
    largest = int(rng.integers(1, 6 - rows))
    return rng.integers(-largest, largest + 1, (rows, rows + int(rng.integers(1, 5)))).tolist()


def random_bounds(rng, n, choices):
    lower, upper = ([choices[i] for i in rng.integers(len(choices), size=n)] for _ in range(2))
    if rng.random() < 0.3:
        upper = lower
    return [None if bound is None else -bound for bound in lower], upper


@needs_4ti2
def test_equals_4ti2_on_random_matrices(tmp_path):
    rng = np.random.default_rng(1)
    for _ in range(200):
        matrix = random_matrix(rng)
        expected = graver_by_4ti2(tmp_path, matrix)
        assert zc.graver(matrix).vectors.tolist() == expected, matrix
        lower, upper = random_bounds(rng, len(matrix[0]), [0, 1, 2, 5, None, None])
        assert zc.graver(matrix, lower, upper).vectors.tolist() == laid_out(expected, lower, upper), matrix


@needs_4ti2
def test_equals_4ti2_given_the_same_bounds(tmp_path):
    rng = np.random.default_rng(2)
    for _ in range(100):
        matrix = random_matrix(rng)
        lower, upper = random_bounds(rng, len(matrix[0]), [1, 2, 3, None])
        expected = graver_by_4ti2(tmp_path, matrix, lower, upper)
        assert zc.graver(matrix, lower, upper).vectors.tolist() == expected, (matrix, lower, upper)


def test_equals_the_definition_within_a_box():
    rng = np.random.default_rng(3)
    for _ in range(150):
        matrix = random_matrix(rng)
        lower, upper = random_bounds(rng, len(matrix[0]), [0, 1, 1, 2, 3])
        expected = graver_by_definition(matrix, lower, upper)
        assert zc.graver(matrix, lower, upper).vectors.tolist() == expected, (matrix, lower, upper)


def test_entries_past_32_bits():
    assert zc.graver([[1, 65536, 0], [0, 1, 65536]]).vectors.tolist() == [[4294967296, -65536, 1]]


@pytest.mark.parametrize("factor", [20, 9000, 2**29, 2**43, 2**61, 10**40])
def test_scaling_a_column_scales_the_basis(factor):
    basis = [[1, 0, 0, 3, -2], [0, 1, 0, -1, 3], [0, 0, 2, 2, 1]]
    for scales in ([factor, 1, 1, 1, 1], [1, 1, 1, factor, 1], [factor] * 5):
        scaled = zc.graver(lattice=np.array(basis, dtype=object) * scales)
        expected = zc.graver(lattice=basis).vectors.astype(object) * scales
        assert scaled.vectors.tolist() == laid_out(expected.tolist())
        assert (scaled.vectors.dtype == object) == (np.abs(expected).max() >= 2**63)


def test_degenerate_shapes():
    assert zc.graver(np.zeros((0, 2))).vectors.tolist() == [[0, 1], [1, 0]]
    assert zc.graver([[0, 0], [0, 0]]).vectors.tolist() == [[0, 1], [1, 0]]
    assert zc.graver([[1, 2], [2, 4]]).vectors.tolist() == [[2, -1]]
    assert zc.graver([[1, 0], [1, 1]]).vectors.shape == (0, 2)
    assert zc.graver(np.zeros((3, 0))).vectors.shape == (0, 0)
    assert zc.graver(lattice=np.zeros((0, 3))).vectors.shape == (0, 3)
    assert zc.graver(lattice=[[2, 0, 4], [3, 0, 6]]).vectors.tolist() == [[1, 0, 2]]
