"""Measures the engine from its smallest inputs to its largest.

    python benchmarks/graver_range.py DATA [PART ...]

The parts are large (time and memory), threads, hilbert, tiny, unit-box and frontier (the largest, under a time limit).
"""

import argparse
import itertools
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from fourti2_peer import Matrix, read_matrix, run_4ti2, run_normaliz_dual, same_pairs

import zconvex as zc


def peak_bytes() -> int:
    """Of this process. Linux only."""
    fields = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return 1024 * int(fields["VmHWM"].split()[0])


def describe_run(matrix: Matrix, options: dict[str, Any]) -> str:
    zc.graver([[1, 2]])
    reports: list[zc.LiftProgress] = []
    before, start = peak_bytes(), time.perf_counter()
    basis = zc.graver(matrix, progress=reports.append, **options)
    seconds, memory = time.perf_counter() - start, peak_bytes() - before
    if basis.complete:
        return f"{seconds:7.2f} s {len(basis):10,} pairs {memory / len(basis):5.0f} bytes a pair at the peak"
    last = reports[-1]
    return (
        f"{seconds:7.2f} s, {basis.stopped}: {last.lifted} of {last.columns} columns lifted, "
        f"{last.vectors:,} pairs held, {last.paired:,} paired, {memory / 1e6:,.0f} MB"
    )


def run_alone(name: str, matrix: Matrix, **options: Any) -> None:
    """In a fresh process, so that the peak memory is this run's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        print(f"{name:26}", process.submit(describe_run, matrix, {"threads": 2, **options}).result(), flush=True)


def timed(function: Any, *arguments: Any, **options: Any) -> float:
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def large(data: Path) -> None:
    for name in ("table-3x3x5", "assign-6", "dense-4x12", "lift-7x7"):
        run_alone(name, read_matrix(data / "lattices" / f"{name}.mat"))
    for name in ("table-3x3x5", "assign-6"):
        run_alone(f"{name}, no symmetry", read_matrix(data / "lattices" / f"{name}.mat"), symmetry=False)


def threads(data: Path) -> None:
    matrix = read_matrix(data / "lattices" / "dense-4x12.mat")
    runs = [[timed(zc.graver, matrix, threads=count) for count in (1, 2)] for _ in range(5)]
    one, two = map(median, zip(*runs, strict=True))
    print(f"dense-4x12: {one:.2f} s on one thread, {two:.2f} s on two: {one / two:.2f} times")


def hilbert(data: Path) -> None:
    matrix = read_matrix(data / "4ti2" / "hilbert" / "55.mat")
    vectors = zc.hilbert(matrix).vectors
    ours = median(timed(zc.hilbert, matrix, threads=2) for _ in range(5))
    print(f"hilbert/55: {len(vectors)} vectors in {ours:.3f} s")
    for peer, run in (("4ti2", run_4ti2("hilbert", matrix)), ("normaliz -d", run_normaliz_dual(matrix, threads=2))):
        if run.vectors is None or not same_pairs(run.vectors, vectors):
            raise SystemExit(f"the basis differs from that of {peer}")
        print(f"  {peer}: {run.seconds:.2f} s, {run.seconds / ours:.0f} times as long, the same set")


def tiny(_data: Path) -> None:
    matrices = np.random.default_rng(0).integers(-9, 10, (10_000, 2, 5))
    zc.graver(matrices[0])
    ours = sum(timed(zc.graver, matrix) for matrix in matrices)
    runs = [run_4ti2("graver", matrix) for matrix in matrices[:500]]
    for matrix, run in zip(matrices, runs, strict=False):
        if run.vectors is None or not same_pairs(run.vectors, zc.graver(matrix).vectors):
            raise SystemExit(f"the basis of {matrix.tolist()} differs from 4ti2's")
    print(f"2 x 5 matrices: 10,000 calls take {ours:.2f} s, 500 runs of 4ti2 {sum(run.seconds for run in runs):.2f} s")


def unit_box(_data: Path) -> None:
    """The lattices (z, Cz) of 0-1 programs, with a triangular C."""
    for n, lower in ((12, -1), (14, -1), (20, 0)):
        forms = np.triu(np.random.default_rng(0).integers(-1000, 1001, (n, n)))
        matrix = np.hstack([forms, -np.eye(n, dtype=np.int64)])
        run_alone(f"z in [{lower}, 1]^{n}", matrix, lower=[lower] * n + [None] * n, upper=[1] * n + [None] * n)


def frontier(data: Path, time_limit: float = 300) -> None:
    cells = np.arange(48).reshape(3, 4, 4)
    lines = itertools.chain(*(np.moveaxis(cells, axis, 2).reshape(-1, cells.shape[axis]) for axis in range(3)))
    table = np.array([np.isin(np.arange(48), line) for line in lines], dtype=np.int64)
    run_alone("table-3x4x4", table, time_limit=time_limit)
    run_alone("lift-9x4", read_matrix(data / "lattices" / "lift-9x4.mat"), time_limit=time_limit)
    run_alone("(1, ..., 1), (1, ..., 20)", np.array([[1] * 20, range(1, 21)]), time_limit=time_limit)
    square = np.arange(36).reshape(6, 6)
    sums = np.array(
        [np.isin(range(36), line) for line in (*square, *square.T, square.diagonal(), square[::-1].diagonal())]
    )
    start = time.perf_counter()
    basis = zc.hilbert(sums[1:].astype(np.int64) - sums[0], threads=2, time_limit=time_limit)
    print(f"6 x 6 magic squares: {time.perf_counter() - start:.2f} s, {basis}")


def main() -> None:
    parts = {part.__name__.replace("_", "-"): part for part in (large, threads, hilbert, tiny, unit_box, frontier)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help="by default all")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for name in options.parts or parts:
        parts[name](options.data)


if __name__ == "__main__":
    main()
