"""Runs 4ti2 and Normaliz as peers of the engine, each in a process of its own."""

import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.int64]
GiveUp = Callable[[float], bool]
"""Asked with the seconds so far."""
ROUTES = ("graver", "groebner")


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


def run_4ti2(program: str, matrix: Matrix, give_up: GiveUp | None = None) -> Run:
    """`program` is graver, hilbert or groebner."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(f"{folder}/peer.mat", matrix, fmt="%d", header="{} {}".format(*matrix.shape), comments="")
        seconds, finished = _timed([f"4ti2-{program}", "-q", "peer"], folder, give_up)
        return Run(seconds, read_matrix(Path(folder, f"peer.{program[:3]}")) if finished else None)


def run_route(route: str, matrix: Matrix, give_up: GiveUp | None = None) -> Run:
    """The Graver basis of A, by graver or as the Groebner basis of its Lawrence lifting (A 0; I I)."""
    if route == "graver":
        return run_4ti2("graver", matrix, give_up)
    identity = np.eye(matrix.shape[1], dtype=np.int64)
    seconds, vectors = run_4ti2("groebner", np.block([[matrix, 0 * matrix], [identity, identity]]), give_up)
    return Run(seconds, None if vectors is None else vectors[:, : matrix.shape[1]])


def run_normaliz_dual(matrix: Matrix, threads: int) -> Run:
    """The Hilbert basis of {x >= 0 : Ax = 0}."""
    with tempfile.TemporaryDirectory() as folder:
        header = f"amb_space {matrix.shape[1]}\nequations {len(matrix)}"
        np.savetxt(f"{folder}/peer.in", matrix, fmt="%d", header=header, comments="")
        seconds, _ = _timed(["normaliz", "-d", "-f", f"-x={threads}", "peer"], folder, None)
        return Run(seconds, read_matrix(Path(folder, "peer.gen")))


def race(matrix: Matrix) -> dict[str, Run]:
    """Runs both routes at once, on a core each, and stops the slower when the faster ends."""
    over = threading.Event()

    def run(route: str) -> Run:
        try:
            return run_route(route, matrix, lambda _seconds: over.is_set())
        finally:
            over.set()

    with ThreadPoolExecutor(len(ROUTES)) as pool:
        return dict(zip(ROUTES, pool.map(run, ROUTES), strict=True))


def _timed(command: Sequence[str], folder: str, give_up: GiveUp | None) -> tuple[float, bool]:
    start = time.perf_counter()
    # 4ti2's commands are shell scripts. `timeout` passes a signal on to their children.
    launcher = [] if give_up is None else ["timeout", "1d"]
    with subprocess.Popen([*launcher, *command], cwd=folder, stdout=subprocess.DEVNULL) as process:
        while give_up is not None and process.poll() is None:
            if give_up(seconds := time.perf_counter() - start):
                process.terminate()
                return seconds, False
            time.sleep(0.01)
    seconds = time.perf_counter() - start
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)
    return seconds, True
