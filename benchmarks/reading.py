"""Seconds to read a 300 x 300 transport table and the largest QPLIB file, beside HiGHS's reader, and to build a Model.

python benchmarks/reading.py DATA_FOLDER
"""

import argparse
import tempfile
import time
from pathlib import Path

import highspy
import numpy as np

import zconvex as zc


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def read_by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    return highs


def transport_lp(size):
    rng = np.random.default_rng(0)
    cells = np.array([[f"x{i}_{j}" for j in range(size)] for i in range(size)])
    lines = ["Minimize", *(f" - {rng.integers(1, 20_000)} {x}" for x in cells.flat), " + ["]
    lines += [*(f" + {2 * rng.integers(1, 10)} {x}^2" for x in cells.flat), " ] / 2", "Subject To"]
    lines += [f" {' + '.join(line)} = {500 * size}" for line in (*cells, *cells.T)]
    lines += ["Bounds", *(f" 0 <= {x} <= 1000" for x in cells.flat), "General", *(f" {x}" for x in cells.flat), "End"]
    return "\n".join(lines)


def build_model(count):
    model = zc.Model()
    x = model.integer("x", count)
    model.minimize(sum(3 * (x[j] - j) ** 2 for j in range(count)))
    model.add(x.sum() == count)
    return model.problem()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    read = zc.read
    with tempfile.TemporaryDirectory() as folder:
        lp, mps = Path(folder) / "transport-300.lp", Path(folder) / "transport-300.mps"
        lp.write_text(transport_lp(300))
        read_by_highs(lp).writeModel(str(mps))
        for path in (lp, mps):
            ours, theirs = seconds(read, path), seconds(read_by_highs, path)
            print(f"{path.name:24}{ours:6.2f} s   HiGHS {theirs:.2f} s   ratio {ours / theirs:.1f}")
    largest = max((data / "qplib").glob("*.qplib.gz"), key=lambda path: path.stat().st_size)
    print(f"{largest.name:24}{seconds(read, largest):6.2f} s")
    for count in (25_000, 100_000):
        print(f"{f'Model, {count} squares':24}{seconds(build_model, count):6.2f} s")


if __name__ == "__main__":
    main()
