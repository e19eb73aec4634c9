import numpy as np
import pytest
from graver_oracles import graver_by_4ti2, laid_out, needs_4ti2
from lattices import complete_graph, partitions, symmetric_matrix, table

import zconvex as zc


def orbits_by_closure(vectors, generators):
    left = [tuple(vector) for vector in vectors]
    sizes = []
    while left:
        orbit, new = set(), [left[0]]
        while new:
            vector = new.pop()
            if vector not in orbit:
                orbit.add(vector)
                new += [tuple(s * vector[j] for j, s in zip(*generator, strict=True)) for generator in generators]
                new.append(tuple(-x for x in vector))
        sizes.append(len(orbit) // 2)
        left = [vector for vector in left if vector not in orbit]
    return sizes


@needs_4ti2
def test_symmetric_matrices_equal_4ti2(tmp_path):
    rng = np.random.default_rng(1)
    for _ in range(40):
        matrix = symmetric_matrix(rng)
        if len(basis := zc.graver(matrix)) < 1500:  # Larger ones take 4ti2 too long.
            assert basis.vectors.tolist() == graver_by_4ti2(tmp_path, matrix), matrix


@pytest.mark.parametrize(("lower", "upper"), [(None, None), (0, None), (-1, 1), (-1, 2)])
def test_symmetry_does_not_change_the_result(lower, upper):
    rng = np.random.default_rng(2)
    matrices = [complete_graph(6), table(3, 3, 3), [[1, 1, -1, -1, 2, 2, -2, 3, 3, -5]]]
    for matrix in matrices + [symmetric_matrix(rng) for _ in range(40)]:
        plain = zc.graver(matrix, lower, upper, symmetry=False).vectors
        assert np.array_equal(zc.graver(matrix, lower, upper).vectors, plain), matrix


def test_bounds_that_break_the_symmetry():
    matrix = table(3, 3, 3)
    whole = zc.graver(matrix, symmetry=False).vectors.tolist()
    for lower, upper in [([0] + [None] * 26, None), ([-1] * 9 + [None] * 18, [None] * 26 + [1])]:
        assert zc.graver(matrix, lower, upper).vectors.tolist() == laid_out(whole, lower, upper)


def test_symmetries_of_the_span_that_do_not_keep_the_lattice_are_not_used():
    rng = np.random.default_rng(3)
    for _ in range(30):
        basis = np.hstack([np.eye(5, dtype=int), -np.ones((5, 1), dtype=int)])
        basis = np.triu(rng.integers(0, 3, (5, 5)), 1) @ basis + rng.choice([1, 1, 2, 3], (5, 1)) * basis
        assert np.array_equal(zc.graver(lattice=basis).vectors, zc.graver(lattice=basis, symmetry=False).vectors)


def test_large_entries_under_symmetry():
    basis = zc.graver(complete_graph(5)).vectors.astype(object)
    for factor in (100, 10**9, 10**30):
        scaled = zc.graver(lattice=basis * factor)
        assert scaled.vectors.tolist() == (basis * factor).tolist()
        assert scaled.orbits().sizes.tolist() == [15, 15]


def test_given_generators():
    cells = np.arange(27).reshape(3, 3, 3)
    rotation, shift = cells.transpose(1, 2, 0).ravel(), np.roll(cells, 1, axis=0).ravel()
    generators = [rotation, (shift.tolist(), [-1] * 27)]
    basis = zc.graver(table(3, 3, 3), symmetry=generators)
    assert np.array_equal(basis.vectors, zc.graver(table(3, 3, 3), symmetry=False).vectors)
    orbits = basis.orbits(generators)
    assert orbits.sizes.tolist() == orbits_by_closure(basis.vectors.tolist(), orbits.generators)


def test_orbits_under_the_symmetries_found():
    basis = zc.graver(table(3, 3, 3))
    orbits = basis.orbits()
    assert orbits.sizes.tolist() == orbits_by_closure(basis.vectors.tolist(), orbits.generators)
    cells = np.arange(27).reshape(3, 3, 3)
    moves = [cells.transpose(1, 2, 0), cells.transpose(1, 0, 2), cells[[1, 2, 0]], cells[[1, 0, 2]]]
    whole_group = [(move.ravel().tolist(), [1] * 27) for move in moves]
    assert orbits.sizes.tolist() == orbits_by_closure(basis.vectors.tolist(), whole_group)
    assert all(vector in basis for vector in orbits.representatives)
    assert set(zc.graver(partitions(5)).orbits().sizes.tolist()) == {1}
    assert zc.graver(np.eye(3)).orbits().sizes.size == 0
    assert zc.graver([[1, 1, -1, -1]], 0).orbits().sizes.tolist() == [4]


@pytest.mark.parametrize(
    ("symmetry", "message"),
    [
        ("yes", "True, False or a list"),
        ([[0, 0, 1]], "not a permutation"),
        ([[1, 0]], "has 2 entries"),
        ([([1, 0, 2], [1, 2, 1])], "1 or -1"),
        ([[0, 2, 1]], "does not map the lattice"),
        ([[1, 0, 2]], "does not keep the bounds"),
    ],
)
def test_bad_generators_are_named(symmetry, message):
    with pytest.raises(zc.InputError, match=message):
        zc.graver([[1, 1, 2]], upper=[1, 2, 3], symmetry=symmetry)
