import csv

import numpy as np
import pytest
from graver_oracles import box_points, graver_by_4ti2, graver_by_definition, laid_out, minimal_among, needs_4ti2
from lattices import partitions, random_bounds, random_matrix, table

import zconvex as zc
from zconvex._core.lattice import instruction_sets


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


def test_a_long_chain_of_sums():
    expected = [[1, -1, 0]] + [[a, 40_000 - a, -1] for a in range(40_001)]
    assert zc.graver([[1, 1, 40_000]]).vectors.tolist() == laid_out(expected)


def test_degenerate_shapes():
    assert zc.graver(np.zeros((0, 2))).vectors.tolist() == [[0, 1], [1, 0]]
    assert zc.graver([[0, 0], [0, 0]]).vectors.tolist() == [[0, 1], [1, 0]]
    assert zc.graver([[1, 2], [2, 4]]).vectors.tolist() == [[2, -1]]
    assert zc.graver([[1, 0], [1, 1]]).vectors.shape == (0, 2)
    assert zc.graver(np.zeros((3, 0))).vectors.shape == (0, 0)
    assert zc.graver(lattice=np.zeros((0, 3))).vectors.shape == (0, 3)
    assert zc.graver(lattice=[[2, 0, 4], [3, 0, 6]]).vectors.tolist() == [[1, 0, 2]]


def test_lattices_that_are_not_saturated_equal_the_definition():
    rng = np.random.default_rng(4)
    for _ in range(100):
        n = int(rng.integers(2, 6))
        modulus = int(rng.integers(2, 30))
        weights = [1, *rng.integers(modulus, size=n - 1).tolist()]
        basis = np.eye(n, dtype=int)
        basis[:, 0] = [modulus, *(-weight for weight in weights[1:])]
        lower, upper = random_bounds(rng, n, [0, 2, 3, 4])
        points = box_points(lower, upper)
        expected = laid_out(minimal_among(points[points @ weights % modulus == 0]), lower, upper)
        assert zc.graver(None, lower, upper, lattice=basis).vectors.tolist() == expected, (weights, modulus)


@pytest.mark.parametrize("largest", [2, 1000, 10**10, 10**16])
def test_images_of_vectors_in_a_unit_box_equal_the_definition(largest):
    rng = np.random.default_rng(5)
    for n, forms in [(3, 3), (6, 2), (7, 7), (7, 3), (8, 4)]:
        basis = np.hstack([np.eye(n, dtype=int), rng.integers(-largest, largest + 1, (n, forms))])
        lower = rng.choice([-1, -1, -1, 0], n).tolist()
        upper = [1] * n if largest == 2 else rng.choice([1, 1, 1, 0], n).tolist()
        if n == forms:
            lower, upper = [-1] * n, [1] * n
        minimal = minimal_among(box_points(lower, upper) @ basis)
        lower, upper = lower + [None] * forms, upper + [None] * forms
        assert zc.graver(None, lower, upper, lattice=basis).vectors.tolist() == laid_out(minimal, lower, upper)


def test_small_boxes_equal_the_bounded_part_of_the_whole_basis():
    rng = np.random.default_rng(9)
    for _ in range(150):
        rank, forms = int(rng.integers(1, 5)), int(rng.integers(1, 4))
        pivots = np.triu(rng.integers(-1, 2, (rank, rank)), 1) + np.diag(rng.choice([1, 1, 2, 3], rank))
        basis = np.hstack([pivots, pivots[:, :1] - pivots[:, -1:], rng.integers(-3, 4, (rank, forms))]).astype(object)
        lower, upper = random_bounds(rng, rank + 1, [0, 1, 2, 4])
        lower, upper = lower + [None] * forms, upper + [None] * (forms - 1) + [[None, 3][rng.integers(2)]]
        whole = zc.graver(lattice=basis).vectors.astype(object)
        scales = [1] * (rank + 1) + [[1, 1, 10**30][rng.integers(3)]] + [1] * (forms - 1)
        expected = laid_out((whole * scales).tolist(), lower, upper)
        assert zc.graver(None, lower, upper, lattice=basis * scales).vectors.tolist() == expected, (basis, lower, upper)


def test_a_sweep_of_many_blocks_equals_lifting():
    basis = np.hstack([np.eye(10, dtype=int), np.random.default_rng(10).integers(-30, 31, (10, 5))])
    for lower in (-1, [0, 0] + [-1] * 8):
        bounds = np.append(np.broadcast_to(lower, 10), [-np.inf] * 5), [1] * 10
        swept = zc.graver(None, bounds[0], bounds[1] + [None] * 5, lattice=basis)
        lifted = zc.graver(None, bounds[0], bounds[1] + [10**6] * 5, lattice=basis)  # Bounded columns are lifted.
        assert len(swept) > 4096
        assert np.array_equal(swept.vectors, lifted.vectors)


@needs_4ti2
@pytest.mark.parametrize(
    "matrix",
    [table(3, 3, 3), partitions(10), [[37, 101, 157, 211, 283]], [[1, 4, 0, 3, 2, 5, 1, 2], [3, 0, 5, 1, 4, 2, 4, 1]]],
    ids=["table", "partitions", "knapsack", "dense"],
)
def test_bases_of_many_blocks_equal_4ti2_on_every_path(matrix, tmp_path, monkeypatch):
    expected = graver_by_4ti2(tmp_path, matrix)
    assert len(expected) > 512
    for threads, name in enumerate(instruction_sets(), start=1):
        monkeypatch.setenv("ZCONVEX_INSTRUCTIONS", name)
        assert zc.graver(matrix, threads=threads, symmetry=threads % 2 == 0).vectors.tolist() == expected
    lower, upper = random_bounds(np.random.default_rng(6), len(matrix[0]), [2, 40, None, None])
    assert zc.graver(matrix, lower, upper).vectors.tolist() == laid_out(expected, lower, upper)


@pytest.mark.parametrize("name", ["dense-3x9", "ppi-14", "complete-8", "lift-6x6", "dense-2x9"])
def test_counts_recorded_from_4ti2(name, shared_data):
    with open(shared_data / "lattices" / "expected.csv") as table_of_counts:
        pairs = {row["name"]: row["pairs"] for row in csv.DictReader(table_of_counts)}
    assert len(zc.graver(np.loadtxt(shared_data / "lattices" / f"{name}.mat", skiprows=1, ndmin=2))) == int(pairs[name])


def test_the_result_does_not_depend_on_threads_or_the_order_of_columns():
    matrix = np.array(table(3, 3, 4))
    expected = zc.graver(matrix, threads=1).vectors
    assert len(expected) == 19722
    assert np.array_equal(zc.graver(matrix, threads=5, symmetry=False).vectors, expected)
    order = np.random.default_rng(7).permutation(36)
    shuffled = zc.graver(matrix[:, order], threads=2).vectors
    assert laid_out(shuffled[:, np.argsort(order)].tolist()) == expected.tolist()


def test_rows_wider_than_64_columns():
    basis = zc.graver(partitions(8)).vectors
    signs = np.resize([1, -1, 2], 160)
    copies = np.arange(160) % 8
    wide = zc.graver(lattice=basis[:, copies] * signs)
    assert wide.vectors.tolist() == laid_out((basis[:, copies] * signs).tolist())


def test_a_direct_sum_has_the_union_of_the_bases():
    first, second = [[1, 2, 3, 5]], [[300, 1, -7]]
    matrix = np.array([[1, 0, 2, 3, 0, 5, 0, 0], [0, 300, 0, 0, 1, 0, -7, 0]])
    expected = [[a, 0, b, c, 0, d, 0, 0] for a, b, c, d in zc.graver(first).vectors.tolist()]
    expected += [[0, a, 0, 0, b, 0, c, 0] for a, b, c in zc.graver(second).vectors.tolist()]
    assert zc.graver([matrix[0] + matrix[1], matrix[1]]).vectors.tolist() == laid_out([*expected, [0] * 7 + [1]])


def test_the_cycles_of_a_network_equal_its_completion():
    rng = np.random.default_rng(8)
    for _ in range(150):
        nodes, arcs = int(rng.integers(2, 7)), int(rng.integers(1, 13))
        matrix = np.zeros((nodes, arcs), dtype=int)
        matrix[rng.integers(nodes, size=arcs), np.arange(arcs)] += 1
        matrix[rng.integers(nodes, size=arcs), np.arange(arcs)] -= rng.choice([1] * 15 + [-1], arcs)
        matrix = (matrix * rng.choice([1, -1, 3], (nodes, 1)))[rng.integers(2) :]
        for lower, upper in [(None, None), random_bounds(rng, arcs, [0, 1, None, None])]:
            completed = zc.graver(matrix, lower, upper, symmetry=False).vectors
            assert np.array_equal(zc.graver(matrix, lower, upper).vectors, completed), (matrix, lower, upper)
    assert len(zc.graver(table(5, 5))) == 3940


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"A": None}, "either a matrix"),
        ({"lattice": [[1, 2]]}, "not both"),
        ({"lower": [0, 1]}, r"lower\[1\] is 1"),
        ({"upper": -2}, r"upper\[0\] is -2"),
        ({"memory_limit": "1G"}, "memory_limit"),
        ({"progress": 3}, "progress"),
        ({"A": np.zeros((0, 70000))}, "limit of 65536"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(zc.InputError, match=message):
        zc.graver(**{"A": [[1, 2]], **arguments})
