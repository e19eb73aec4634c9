"""Runs 4ti2 and Normaliz as peers of the engine, each in a process of its own."""

import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.int64]


class Run(NamedTuple):
    seconds: float
    vectors: Matrix | None
    """None if the run was stopped."""


def read_matrix(path: Path) -> Matrix:
    rows, columns, *entries = map(int, path.read_text().split())
    return np.array(entries, dtype=np.int64).reshape(rows, columns)


def same_pairs(first: Matrix, second: Matrix) -> bool:
    """Whether both list the same pairs g, -g, each once."""

    def ordered(vectors: Matrix) -> Matrix:
        leading = vectors[np.arange(len(vectors)), (vectors != 0).argmax(axis=1)]
        oriented = vectors * np.sign(leading)[:, None]
        return oriented[np.lexsort(oriented.T)]

    return np.array_equal(ordered(first), ordered(second))


def run_4ti2(program: str, matrix: Matrix, time_limit: float | None = None) -> Run:
    """`program` is graver, hilbert or groebner."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(f"{folder}/peer.mat", matrix, fmt="%d", header="{} {}".format(*matrix.shape), comments="")
        seconds, finished = _timed([f"4ti2-{program}", "-q", "peer"], folder, time_limit)
        return Run(seconds, read_matrix(Path(folder, f"peer.{program[:3]}")) if finished else None)


def run_groebner_route(matrix: Matrix, time_limit: float | None = None) -> Run:
    """The Graver basis of A, as the Groebner basis of its Lawrence lifting (A 0; I I)."""
    identity = np.eye(matrix.shape[1], dtype=np.int64)
    seconds, vectors = run_4ti2("groebner", np.block([[matrix, 0 * matrix], [identity, identity]]), time_limit)
    return Run(seconds, None if vectors is None else vectors[:, : matrix.shape[1]])


def run_normaliz_dual(matrix: Matrix, threads: int) -> Run:
    """The Hilbert basis of {x >= 0 : Ax = 0}."""
    with tempfile.TemporaryDirectory() as folder:
        header = f"amb_space {matrix.shape[1]}\nequations {len(matrix)}"
        np.savetxt(f"{folder}/peer.in", matrix, fmt="%d", header=header, comments="")
        seconds, _ = _timed(["normaliz", "-d", "-f", f"-x={threads}", "peer"], folder, None)
        return Run(seconds, read_matrix(Path(folder, "peer.gen")))


def _timed(command: Sequence[str], folder: str, time_limit: float | None) -> tuple[float, bool]:
    # 4ti2's commands are shell scripts. `timeout` stops their children too.
    limited = command if time_limit is None else ["timeout", f"{time_limit:.3f}", *command]
    start = time.perf_counter()
    process = subprocess.run(limited, cwd=folder, capture_output=True, check=False)
    seconds = time.perf_counter() - start
    if process.returncode == 124 and time_limit is not None:
        return seconds, False
    process.check_returncode()
    return seconds, True
