"""Three-way tables with all their two-way margins fixed."""

import numpy as np

import zconvex as zc


def margin_matrix(shape):
    cells = np.eye(int(np.prod(shape)), dtype=int).reshape(*shape, -1)
    return np.vstack([cells.sum(axis=axis).reshape(-1, cells.shape[-1]) for axis in range(3)])


def rounding_programs(shape, count, seed=0):
    """The problem, and each program's margins and offsets. About one in ten is infeasible."""
    rng, A = np.random.default_rng(seed), margin_matrix(shape)
    n = A.shape[1]
    terms = [zc.Term(zc.functions.square, {j: 1}, weight=int(rng.integers(1, 9))) for j in range(n)]
    b = rng.integers(0, 30, (count, n)) @ A.T
    b[::10, 0] += 1
    return zc.Problem(A=A, b=b[0], terms=terms), b, -rng.integers(0, 30, (count, n))
