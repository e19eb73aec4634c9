"""Times zc.graver beside 4ti2's two routes on the benchmark lattices, and compares the sets.

    python benchmarks/graver.py DATA

DATA/lattices holds the matrices and expected.csv. A full run takes about 11 minutes, nearly all of them 4ti2's.
"""

import argparse
import csv
import json
import time
from pathlib import Path
from statistics import geometric_mean, median

from fourti2_peer import Matrix, read_matrix, run_4ti2, run_groebner_route, same_pairs

import zconvex as zc

SETTINGS = {
    "2 threads": {"threads": 2},
    "1 thread": {"threads": 1},
    "2, no symmetry": {"threads": 2, "symmetry": False},
    "1, no symmetry": {"threads": 1, "symmetry": False},
}
ROUTES = ("graver", "groebner")
REPEATS = 5


def measure(matrix: Matrix, routes: list[str], seconds: dict[str, float]) -> None:
    """Adds to `seconds`. The groebner route is stopped once it is slower than graver."""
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
    for route in routes:
        run = run_4ti2(route, matrix) if route == "graver" else run_groebner_route(matrix, seconds.get("graver"))
        if run.vectors is not None and not same_pairs(run.vectors, vectors):
            raise SystemExit(f"the basis differs from that of 4ti2's {route}")
        seconds[route] = float("inf") if run.vectors is None else run.seconds


def report(results: dict[str, dict[str, float]]) -> None:
    columns = [*ROUTES, *SETTINGS]
    print(f"{'seconds':14}", *(f"{column:>15}" for column in columns))
    for name, seconds in results.items():
        cells = [f"{seconds[column]:.3f}" if column in seconds else "-" for column in columns]
        print(f"{name:14}", *(f"{cell.replace('inf', 'slower'):>15}" for cell in cells))
    for title, routes in (("4ti2's graver", ROUTES[:1]), ("the faster of 4ti2's routes", ROUTES)):
        if all(route in seconds for seconds in results.values() for route in routes):
            print(f"\nTimes faster than {title}, all sets being equal:")
            for setting in SETTINGS:
                ratios = [min(seconds[route] for route in routes) / seconds[setting] for seconds in results.values()]
                print(f"  {setting:15} geometric mean {geometric_mean(ratios):5.0f}, least {min(ratios):5.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*", help="lattices to run; by default those marked in expected.csv")
    parser.add_argument("--routes", nargs="*", choices=ROUTES, default=list(ROUTES), help="4ti2's routes to run")
    parser.add_argument("--record", type=Path, help="a JSON file that gathers the results of several runs")
    options = parser.parse_args()
    folder = options.data / "lattices"
    with open(folder / "expected.csv") as table:
        names = options.names or [row["name"] for row in csv.DictReader(table) if row["in_benchmark"] == "1"]
    results = json.loads(options.record.read_text()) if options.record and options.record.exists() else {}
    for name in names:
        measure(read_matrix(folder / f"{name}.mat"), options.routes, results.setdefault(name, {}))
        print(f"{name} done", flush=True)
        if options.record:
            options.record.write_text(json.dumps(results, indent=1))
    report(results)


if __name__ == "__main__":
    main()
