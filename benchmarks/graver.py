"""Times zc.graver beside 4ti2's two routes on the benchmark lattices, and compares the sets.

    python benchmarks/graver.py DATA

DATA/lattices holds the matrices and expected.csv. 4ti2 needs some 20 minutes, or 5 with --race.
"""

import argparse
import csv
import json
import time
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from fourti2_peer import ROUTES, Matrix, race, read_matrix, run_route, same_pairs

import zconvex as zc

SETTINGS = {
    "2 threads": {"threads": 2},
    "1 thread": {"threads": 1},
    "2, no symmetry": {"threads": 2, "symmetry": False},
    "1, no symmetry": {"threads": 1, "symmetry": False},
}
REPEATS = 5


def measure(matrix: Matrix, racing: bool) -> dict[str, Any]:
    """The groebner route is stopped once it is slower than graver."""
    seconds = {}
    vectors = zc.graver(matrix).vectors
    for setting, options in SETTINGS.items():
        times = []
        for _ in range(REPEATS):
            start = time.perf_counter()
            basis = zc.graver(matrix, **options)
            times.append(time.perf_counter() - start)
            if not (basis.complete and same_pairs(basis.vectors, vectors)):
                raise SystemExit(f"the basis differs with {setting}")
        seconds[setting] = median(times)
    if racing:
        runs = race(matrix)
    else:
        first = run_route("graver", matrix)
        runs = {"graver": first, "groebner": run_route("groebner", matrix, lambda so_far: so_far > first.seconds)}
    for route, run in runs.items():
        if run.vectors is not None and not same_pairs(run.vectors, vectors):
            raise SystemExit(f"the basis differs from that of 4ti2's {route}")
        seconds[route] = run.seconds
    return {"seconds": seconds, "stopped": [route for route, run in runs.items() if run.vectors is None]}


def report(results: dict[str, dict[str, Any]]) -> None:
    columns = [*ROUTES, *SETTINGS]
    print(f"{'seconds':14}", *(f"{column:>15}" for column in columns))
    for name, result in results.items():
        cells = [f"{'>' if column in result['stopped'] else ''}{result['seconds'][column]:.3f}" for column in columns]
        print(f"{name:14}", *(f"{cell:>15}" for cell in cells))
    times = [result["seconds"] for result in results.values()]
    for title, routes in (("4ti2's graver (at least, if it was stopped)", ROUTES[:1]), ("its faster route", ROUTES)):
        print(f"\nTimes faster than {title}, all sets being equal:")
        for setting in SETTINGS:
            ratios = [min(seconds[route] for route in routes) / seconds[setting] for seconds in times]
            print(f"  {setting:15} geometric mean {geometric_mean(ratios):5.0f}, least {min(ratios):5.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*", help="lattices to run; by default those marked in expected.csv")
    parser.add_argument("--race", action="store_true", help="run 4ti2's routes at once, and stop the slower")
    parser.add_argument("--record", type=Path, help="a JSON file that gathers the results of several runs")
    options = parser.parse_args()
    folder = options.data / "lattices"
    with open(folder / "expected.csv") as table:
        names = options.names or [row["name"] for row in csv.DictReader(table) if row["in_benchmark"] == "1"]
    results = json.loads(options.record.read_text()) if options.record and options.record.exists() else {}
    for name in names:
        results[name] = measure(read_matrix(folder / f"{name}.mat"), options.race)
        print(f"{name} done", flush=True)
        if options.record:
            options.record.write_text(json.dumps(results, indent=1))
    report(results)


if __name__ == "__main__":
    main()
