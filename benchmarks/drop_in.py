"""Measures the executables that stand in for 4ti2's, from the start of the process to its end.

python benchmarks/drop_in.py DATA
"""

import argparse
import gzip
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median

PATIENCE = 20


def run(*command: str | Path) -> tuple[float, float]:
    """Seconds, and megabytes at the peak. Raises ChildProcessError if it fails."""
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    if status:
        raise ChildProcessError(f"{command[0]} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def small_calls(cases: Path, links: Path) -> None:
    ratios = []
    for name in ("graver", "hilbert", "zsolve"):
        for source in sorted((cases / name).glob("*.[ml]at")):
            arguments = ("-q", source.with_suffix(""))
            run(links / name, *arguments)
            runs: list[tuple[float, float]] = []
            try:
                while len(runs) < 11 and sum(map(sum, runs)) < 2:
                    runs.append((run(links / name, *arguments)[0], run(f"4ti2-{name}", *arguments)[0]))
            except ChildProcessError as error:
                print(f"{name:8}{source.stem:20}{error}", flush=True)
                continue
            ours, theirs = map(median, zip(*runs, strict=True))
            print(
                f"{name:8}{source.stem:20}{ours:8.3f} s, 4ti2 {theirs:7.3f} s: {ours / theirs:6.2f} times", flush=True
            )
            ratios.append(ours / theirs)
    wins = sum(ratio < 1 for ratio in ratios)
    print(f"{len(ratios)} cases, {wins} won")
    print(f"ratios: geometric mean {geometric_mean(ratios):.1f}, median {median(ratios):.1f}, worst {max(ratios):.1f}")


def polytopes(systems: Path, links: Path) -> None:
    for expected in sorted(systems.glob("*.zinhom.chk.gz")):
        project = systems / expected.name.split(".")[0]
        seconds, megabytes = run(links / "zsolve", "-q", project)
        points = project.with_suffix(".zinhom").read_text().splitlines()
        wanted = gzip.decompress(expected.read_bytes()).decode().splitlines()
        if sorted(map(str.split, points)) != sorted(map(str.split, wanted)):
            raise SystemExit(f"the points of {project.name} are wrong")
        start = time.perf_counter()
        is_late = subprocess.run(["timeout", str(PATIENCE), "4ti2-zsolve", "-q", project], check=False).returncode
        theirs = "no result after" if is_late else "done in"
        print(f"{project.name:10}{len(points) - 1:6,} points{seconds:6.2f} s{megabytes:5.0f} MB", end="; ")
        print(f"4ti2: {theirs} {time.perf_counter() - start:.2f} s", flush=True)


def many_points(folder: Path, links: Path) -> None:
    """Of x1 + ... + x6 = total."""
    (folder / "sum.mat").write_text("1 6\n1 1 1 1 1 1\n")
    (folder / "sum.sign").write_text("1 6\n1 1 1 1 1 1\n")
    for total in (24, 39, 64):
        (folder / "sum.rhs").write_text(f"1 1\n{total}\n")
        seconds, megabytes = run(links / "zsolve", "-q", folder / "sum")
        with (folder / "sum.zinhom").open() as file:
            count = int(file.readline().split()[0])
        if count != math.comb(total + 5, 5):
            raise SystemExit(f"{count} points are wrong for a total of {total}")
        print(f"{count:12,} points{seconds:7.2f} s{megabytes:6.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run([sys.executable, "-m", "zconvex", "link", folder / "bin"], check=True, stdout=subprocess.DEVNULL)
        for source in (*data.glob("4ti2/*/*"), *data.glob("systems/*")):
            copy = folder / source.relative_to(data)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
        small_calls(folder / "4ti2", folder / "bin")
        polytopes(folder / "systems", folder / "bin")
        many_points(folder, folder / "bin")


if __name__ == "__main__":
    main()
