"""Families of matrices and bounds for the tests of the engine."""

import itertools

import numpy as np


def random_matrix(rng):
    rows = int(rng.integers(1, 4))
    largest = int(rng.integers(1, 6 - rows))
    return rng.integers(-largest, largest + 1, (rows, rows + int(rng.integers(1, 5)))).tolist()


def random_bounds(rng, n, choices):
    lower, upper = ([choices[i] for i in rng.integers(len(choices), size=n)] for _ in range(2))
    if rng.random() < 0.3:
        upper = lower
    return [None if bound is None else -bound for bound in lower], upper


def table(*sizes):
    """The sums along all lines of a table."""
    cells = list(itertools.product(*map(range, sizes)))
    lines = {(axis, cell[:axis] + cell[axis + 1 :]) for cell in cells for axis in range(len(sizes))}
    return [[int(cell[:axis] + cell[axis + 1 :] == rest) for cell in cells] for axis, rest in sorted(lines)]


def complete_graph(nodes):
    """Without signs, so that it is no network's matrix."""
    return [[int(node in edge) for edge in itertools.combinations(range(nodes), 2)] for node in range(nodes)]


def partitions(n):
    """The Graver basis is the primitive partition identities with parts up to n."""
    return [list(range(1, n + 1))]


def symmetric_matrix(rng):
    """A random matrix whose kernel is kept by one or two random signed permutations."""
    copies, blocks = [(2, 3), (2, 4), (3, 2), (3, 3), (4, 2)][rng.integers(5)]
    n = copies * blocks + int(rng.integers(2))
    order = np.arange(n)
    order[: copies * blocks] = np.roll(order[: copies * blocks].reshape(blocks, copies), 1, axis=1).ravel()
    signs = rng.choice([1, 1, 1, -1], n) if copies == 2 else np.ones(n, dtype=int)
    rows = [rng.integers(-1, 3, n)]
    if rng.random() < 0.5:
        rows[0][:copies] = rows[0][copies : 2 * copies]
    for _ in range(2 * copies - 1):
        rows.append(signs * rows[-1][order])
    return np.array(rows)[:, rng.permutation(n)].tolist()
