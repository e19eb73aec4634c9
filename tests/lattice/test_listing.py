import itertools
import math
import os
import random

import numpy as np
import pytest

import zconvex as zc
from zconvex.lattice import linear_system, listing
from zconvex.lattice.linear_system import by_completion, checked_system
from zconvex.lattice.polytope import box_by_all_rows, box_by_single_rows
from zconvex.lattice.redundancy import without_implied_rows
from zconvex.runtime.budget import Budget

ROUNDS = int(os.environ.get("ZCONVEX_ROUNDS", 150))
HOLDS = {"<=": np.less_equal, "=": np.equal, ">=": np.greater_equal}


def points(vectors):
    return sorted(map(tuple, np.asarray(vectors).tolist()))


def random_polytope(rng):
    """A small box in the coordinates U z, cut by some rows. No single row need bound anything."""
    n = rng.randint(1, 3)
    turn = np.eye(n, dtype=int)
    for _ in range(rng.randint(0, 2) * (n > 1)):
        i, j = rng.sample(range(n), 2)
        turn[i] += rng.choice([-1, 1]) * turn[j]
    lower = [rng.randint(-3, 2) for _ in range(n)]
    upper = [least + rng.randint(0, 3) for least in lower]
    cuts = [[rng.choice([1, 1, 2, 3]) * rng.randint(-2, 2) for _ in range(n)] for _ in range(rng.randint(0, 2))]
    A = np.array([*turn, *turn, *cuts])
    b = [*lower, *upper, *(rng.randint(-4, 6) for _ in cuts)]
    relations = [">="] * n + ["<="] * n + rng.choices(list(HOLDS), k=len(cuts))
    signs = rng.choices([0, 0, 0, 1, -1, 2], k=n)
    back = np.rint(np.linalg.inv(turn)).astype(int)
    box = (back @ y for y in itertools.product(*map(range, lower, np.add(upper, 1))))
    inside = [
        z
        for z in box
        if all(HOLDS[relation](row @ z, rhs) for relation, row, rhs in zip(relations, A, b, strict=True))
        and all(sign == 2 or sign * x >= 0 for sign, x in zip(signs, z, strict=True))
    ]
    return checked_system(A, b, None, relations, signs, None, None), points(inside)


def test_both_routes_agree_with_brute_force():
    rng = random.Random(0)
    for _ in range(ROUNDS):
        system, expected = random_polytope(rng)
        assert points(by_completion(system, Budget(None, 1)).inhomogeneous) == expected
        boxes = [box_by_single_rows(system), box_by_all_rows(system)]
        assert boxes[1] is not None
        for box in filter(None, boxes):
            lister = listing._lister(system, box)
            assert lister.run(Budget(None, 1), 10**6)
            assert points(lister.take_points()) == expected


def test_no_system_with_a_homogeneous_solution_gets_a_box():
    rng = random.Random(1)
    boxed = 0
    for _ in range(ROUNDS):
        m, n = rng.randint(1, 4), rng.randint(1, 3)
        A = [rng.choices(range(-2, 3), k=n) for _ in range(m)]
        relations, signs = rng.choices(list(HOLDS), k=m), rng.choices([0, 1, 1, -1, 2], k=n)
        system = checked_system(A, rng.choices(range(-3, 6), k=m), None, relations, signs, None, None)
        found = by_completion(system, Budget(None, 1))
        is_bounded = not len(found.pairs) and not len(found.free)
        assert (box_by_all_rows(system) is not None) == is_bounded
        assert is_bounded or box_by_single_rows(system) is None
        boxed += is_bounded
    assert 10 < boxed < ROUNDS - 10


def test_all_compositions_are_listed():
    found = zc.zsolve([[1] * 6], [25], signs=1, time_limit=60)
    assert found.complete and len(set(points(found.inhomogeneous))) == len(found.inhomogeneous) == math.comb(30, 5)
    assert (found.inhomogeneous.sum(axis=1) == 25).all() and found.inhomogeneous.min() == 0


def test_magic_squares_are_counted_by_macmahons_formula():
    lines = np.vstack([np.kron(np.eye(3), np.ones(3)), np.kron(np.ones(3), np.eye(3))]).astype(int)
    found = zc.zsolve(lines, [30] * 6, signs=1, time_limit=60)
    assert found.complete and len(found.inhomogeneous) == math.comb(32, 2) + 3 * math.comb(33, 4)


@pytest.mark.parametrize("size", [10**4, 10**8, 10**12])
def test_two_large_coins(size):
    a, b = size + 1, size - 1
    found = zc.zsolve([[a, b]], [2 * a * b + a], signs=1, time_limit=60)
    assert points(found.inhomogeneous) == [(1, 2 * a), (1 + b, a), (1 + 2 * b, 0)]


def test_a_diamond_of_free_variables():
    corners = list(itertools.product([-1, 1], repeat=3))
    found = zc.zsolve(corners, [20] * 8, relations="<=", time_limit=60)
    assert found.complete and len(found.inhomogeneous) == 41 * (2 * 400 + 2 * 20 + 3) // 3


@pytest.mark.parametrize(
    ("limit", "reason"), [({"time_limit": 0.05}, "time limit"), ({"memory_limit": 10**6}, "memory limit")]
)
def test_a_list_cut_short_says_so(limit, reason):
    found = zc.zsolve([[1] * 12], [60], signs=1, **limit)
    assert (found.complete, found.stopped) == (False, reason)
    assert (found.inhomogeneous.sum(axis=1) == 60).all()


def test_a_checkpoint_of_a_list_resumes_and_goes(tmp_path):
    path = tmp_path / "saved"
    assert not zc.zsolve([[1] * 6], [25], signs=1, memory_limit=10**6, checkpoint=path).complete
    assert path.exists()
    assert len(zc.zsolve([[1] * 6], [25], signs=1, checkpoint=path).inhomogeneous) == math.comb(30, 5)
    assert not path.exists()


def test_dropping_implied_rows_changes_no_minimal_solution():
    rng = random.Random(2)
    dropped = 0
    for _ in range(ROUNDS):
        m, n = rng.randint(3, 6), rng.randint(1, 2)
        A = [rng.choices(range(-2, 4), k=n) for _ in range(m)]
        relations = rng.choices([">=", ">=", ">=", ">=", "<=", "="], k=m)
        b, signs = rng.choices(range(-2, 3), k=m), rng.choices([1, 1, -1, 2], k=n)
        system = checked_system(A, b, None, relations, signs, None, None)
        smaller = without_implied_rows(system, Budget(None, 1))
        whole, reduced = by_completion(system, Budget(None, 1)), by_completion(smaller, Budget(None, 1))
        assert points(whole.inhomogeneous) == points(reduced.inhomogeneous)
        assert points(whole.homogeneous()) == points(reduced.homogeneous())
        dropped += m - len(smaller.rhs)
    assert dropped > ROUNDS / 2


@pytest.mark.parametrize("columns_at_first", [4, 4096])
def test_a_checkpoint_resumes_whether_or_not_it_has_the_implied_rows(tmp_path, monkeypatch, columns_at_first):
    rows, path = [[101, -103, 107, -109]] + [[k, 1, 1, 1] for k in range(6)], tmp_path / "saved"
    expected = zc.hilbert(rows, relations=">=").vectors.tolist()
    monkeypatch.setattr(linear_system, "MOST_COLUMNS", columns_at_first)
    assert not zc.hilbert(rows, relations=">=", memory_limit=10_000, checkpoint=path).complete and path.exists()
    monkeypatch.setattr(linear_system, "MOST_COLUMNS", 4)
    assert not zc.hilbert(rows, relations=">=", time_limit=0, checkpoint=path).complete
    assert zc.hilbert(rows, relations=">=", checkpoint=path).vectors.tolist() == expected and not path.exists()
