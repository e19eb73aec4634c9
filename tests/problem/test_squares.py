import random

import numpy as np
import pytest
from random_programs import random_semidefinite

from zconvex.problem.squares.choice import CONVEXIFICATIONS, best_squares
from zconvex.problem.squares.ldl import ldl_squares
from zconvex.problem.squares.matrix import Indefinite, blocks, from_array
from zconvex.runtime.budget import Budget


def as_block(Q):
    return from_array(np.array(Q, dtype=object), list(range(len(Q))))


def vector(entries, n):
    return np.array([entries.get(j, 0) for j in range(n)], dtype=object)


def total(squares, n):
    return sum((w * np.outer(vector(form, n), vector(form, n)) for w, form in squares), np.zeros((n, n), int)).tolist()


def long_forms(Q):
    squares = best_squares(as_block(Q), frozenset(), None, Budget())
    assert total(squares, len(Q)) == np.array(Q).tolist()
    forms = [tuple(vector(form, len(Q))) for _, form in squares if len(form) > 1]
    return {max(form, tuple(-entry for entry in form)) for form in forms}


def test_squares_add_up_to_the_matrix():
    rng = random.Random(0)
    for _ in range(200):
        Q = random_semidefinite(rng, n := rng.randint(1, 7))
        nonzero = {i: row for i, row in as_block(Q).items() if row}
        for split in (ldl_squares, lambda block, budget: best_squares(block, frozenset(), None, budget)):
            squares = [square for block in blocks(nonzero) for square in split(block, Budget())]
            assert total(squares, n) == Q
            assert all(weight > 0 for weight, _ in squares)


@pytest.mark.parametrize("scale", [1, 10**30])
def test_an_indefinite_matrix_shows_a_negative_direction(scale):
    rng, refused = random.Random(1), 0
    for _ in range(200):
        Q = np.array(random_semidefinite(rng, n := rng.randint(2, 5)), dtype=object) * scale
        Q[0, 1] = Q[1, 0] = Q[0, 1] + 1
        try:
            assert total(ldl_squares(as_block(Q), Budget()), n) == Q.tolist()
        except Indefinite as failure:
            refused += 1
            assert vector(failure.direction, n) @ Q @ vector(failure.direction, n) < 0
    assert refused > 20


def test_finds_the_squares_of_example_2():
    assert long_forms([[5, -3], [-3, 5]]) in ({(1, -1)}, {(1, 1), (1, -1)})


def test_finds_nested_sums():
    sums = {(1, 1, 1, 1, -1), (1, 1, 0, 0, 0), (0, 0, 1, 1, -1), (0, 0, 0, 1, -1)}
    assert long_forms(sum(k * np.outer(form, form) for k, form in enumerate(sums, 1))) == sums


@pytest.mark.parametrize(("n", "rank"), [(8, 2), (12, 3), (40, 5), (120, 3)])
def test_finds_the_factors_behind_a_diagonal(n, rank):
    rng = np.random.default_rng(n)
    factors = rng.integers(-3, 4, (rank, n))
    Q = factors.T @ np.diag(rng.integers(1, 9, rank)) @ factors + np.diag(rng.integers(0, 20, n))
    assert long_forms(Q) == {max(tuple(row), tuple(-row)) for row in factors}


@pytest.mark.parametrize("way", CONVEXIFICATIONS)
def test_convexification_changes_only_single_squares(way):
    rng = np.random.default_rng(2)
    for n in range(2, 12):
        Q = rng.integers(-9, 10, (n, n))
        squares = best_squares(as_block(Q + Q.T), frozenset(range(n)), way, Budget())
        assert total(squares, n) == (Q + Q.T).tolist()
        assert all(weight > 0 or len(form) == 1 for weight, form in squares)
