import itertools
import os
import random

import numpy as np
import pytest
from flint import fmpz_mat

import zconvex as zc

USERS_ROWS = [[0, -1, 0, -1], [0, -2, 1, 0], [1, 2, 0, 0]]
HOLDS = {"<=": np.less_equal, "=": np.equal, ">=": np.greater_equal}


def in_lattice(basis, vector):
    def hermite(rows):
        return [row for row in fmpz_mat(rows).hnf().tolist() if any(row)] if rows else []

    return hermite([*basis, list(vector)]) == hermite(basis)


def minimal(points):
    return {
        point
        for point in points
        if not any(
            other != point and all(0 <= a <= b or b <= a <= 0 for a, b in zip(other, point, strict=True))
            for other in points
        )
    }


def test_bounded_systems_give_the_minimal_solutions_of_the_definition():
    rng = random.Random(0)
    for _ in range(int(os.environ.get("ZCONVEX_ROUNDS", 300))):
        m, n = rng.randint(0, 2), rng.randint(1, 3)
        A = np.array([rng.randint(-3, 3) for _ in range(m * n)], dtype=int).reshape(m, n)
        b = [rng.randint(-4, 6) for _ in range(m)]
        relations, signs = rng.choices(list(HOLDS), k=m), rng.choices([0, 0, 1, -1, 2], k=n)
        lower = [rng.randint(-4, 2) for _ in range(n)]
        upper = [least + rng.randint(0, 5) for least in lower]
        found = zc.zsolve(A, b, relations=relations, signs=signs, lower=lower, upper=upper)
        ranges = [
            [x for x in range(least, most + 1) if sign in (0, 2) or sign * x >= 0]
            for least, most, sign in zip(lower, upper, signs, strict=True)
        ]
        with_slacks = {
            (*z, *(A @ z - b))
            for z in itertools.product(*ranges)
            if all(HOLDS[relation](row @ z, rhs) for relation, row, rhs in zip(relations, A, b, strict=True))
        }
        assert sorted(map(tuple, found.inhomogeneous.tolist())) == sorted(z[:n] for z in minimal(with_slacks))
        reached, frontier = set(), set(map(tuple, found.inhomogeneous.tolist()))
        while frontier:
            reached |= frontier
            sums = {tuple(z + step) for z in frontier for step in found.homogeneous}
            frontier = {z for z in sums - reached if all(x in allowed for x, allowed in zip(z, ranges, strict=True))}
        assert reached == {z[:n] for z in with_slacks}
        assert found.complete and not len(found.free)


def test_bounds_on_free_variables_count():
    found = zc.zsolve([[1, 1]], [5], lower=0, upper=3)
    assert found.inhomogeneous.tolist() == [[2, 3], [3, 2]]
    assert found.homogeneous.shape == found.free.shape == (0, 2)


@pytest.mark.parametrize("far", [3, 10**12, 10**30])
def test_a_positive_lower_bound_means_what_it_says(far):
    found = zc.zsolve([[1, 1]], [2 * far + 1], lower=far)
    assert found.inhomogeneous.tolist() == [[far, far + 1], [far + 1, far]]
    assert zc.zsolve([[1, 1]], [-2 * far], upper=-far).inhomogeneous.tolist() == [[-far, -far]]


def test_large_right_sides_with_few_solutions_are_quick():
    far = 10**12
    assert zc.zsolve([[1, -1]], [far], signs=1, time_limit=20).inhomogeneous.tolist() == [[far, 0]]
    found = zc.zsolve([[1, -1]], [2 * far - 1], lower=[0, -far], upper=[far, 0], time_limit=20)
    assert found.inhomogeneous.tolist() == [[far - 1, -far], [far, 1 - far]]


def test_a_system_with_solutions_only_where_signs_are_free():
    assert zc.zsolve(USERS_ROWS, [2, 4, -3], signs=1).inhomogeneous.shape == (0, 4)
    found = zc.zsolve(USERS_ROWS, [2, 4, -3])
    assert found.free.tolist() == [[2, -1, -2, 1]]
    (point,) = found.inhomogeneous
    assert in_lattice([[2, -1, -2, 1]], (point - [1, -2, 0, 0]).tolist())


def test_free_systems_are_solved_exactly_when_the_right_side_is_in_the_columns_lattice():
    rng = random.Random(1)
    for _ in range(100):
        m, n = rng.randint(1, 3), rng.randint(1, 4)
        A, b = np.array([rng.choices(range(-4, 5), k=n) for _ in range(m)]), rng.choices(range(-9, 10), k=m)
        found = zc.zsolve(A, b)
        assert (found.inhomogeneous @ A.T).tolist() == [b] * in_lattice(A.T.tolist(), b)
        assert len(found.free) == n - np.linalg.matrix_rank(A) and not (found.free @ A.T).any()


def test_a_lattice_with_bounds_that_exclude_zero():
    found = zc.zsolve(lattice=[[2, 3], [4, 6]], lower=[3, None])
    assert (found.inhomogeneous.tolist(), found.homogeneous.tolist()) == ([[4, 6]], [[2, 3]])


def test_no_rows_no_columns_and_crossed_bounds():
    assert zc.zsolve(np.zeros((0, 2))).free.tolist() == [[0, 1], [1, 0]]
    assert zc.zsolve(np.zeros((1, 0)), [0]).inhomogeneous.shape == (1, 0)
    assert zc.zsolve(np.zeros((1, 0)), [1]).inhomogeneous.shape == (0, 0)
    assert zc.zsolve([[1, 1]], [5], lower=2, upper=1).inhomogeneous.shape == (0, 2)


def test_a_run_cut_short_says_so():
    A = np.random.default_rng(0).integers(-30, 30, (4, 16))
    found = zc.zsolve(A, [1, 2, 3, 4], signs=1, time_limit=0.05)
    assert not found.complete and found.stopped == "time limit" and "incomplete" in repr(found)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "either a matrix"),
        ({"A": [[1]], "b": [1, 2]}, "b has 2 entries"),
        ({"A": [[1]], "b": [0.5]}, r"b\[0\] must be an integer"),
        ({"A": [[1]], "relations": "!="}, r"relations\[0\]"),
        ({"A": [[1]], "relations": ["=", "="]}, "relations has 2"),
        ({"A": [[1]], "signs": 3}, r"signs\[0\] is 3"),
        ({"lattice": [[1]], "b": [1]}, "cannot be given with lattice"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(zc.InputError, match=cause):
        zc.zsolve(**arguments)
