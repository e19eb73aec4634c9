"""QAPLIB: zconvex on two threads, and SciPy's quadratic_assignment with restarts on one."""

import statistics
import time

import numpy as np
from best_known import Row, grouped, instances, parser_for, run_missing, stop_at

import zconvex as zc

PROOF_SIZE = 14


def run_zconvex(folder, known, seconds):
    flow, distance, _ = zc.qaplib.read(folder / f"{known['name']}.dat")
    progress = stop_at(lambda value: value <= int(known["best_known"])) if len(flow) > PROOF_SIZE else None
    result = zc.qap(flow, distance, time_limit=seconds, threads=2, progress=progress)
    value = cost(flow, distance, result.permutation)
    return [Row(known["name"], "zconvex", seconds, value, result.bound, result.status, result.seconds)]


def run_scipy(folder, known, seconds):
    """One run also gives the row for 1 s. A restart that begins in time is allowed to finish."""
    from scipy.optimize import quadratic_assignment

    flow, distance, _ = zc.qaplib.read(folder / f"{known['name']}.dat")
    floats = flow.astype(float), distance.astype(float)
    options = {"rng": np.random.default_rng(0), "P0": "barycenter"}
    rows, best, began = [], np.inf, time.monotonic()
    for limit in sorted({min(1.0, seconds), seconds}):
        while time.monotonic() - began < limit and best > int(known["best_known"]):
            best = min(best, cost(flow, distance, quadratic_assignment(*floats, options=options).col_ind))
            options["P0"] = "randomized"
        rows.append(Row(known["name"], "scipy", limit, best, None, "feasible", time.monotonic() - began))
    return rows


def cost(flow, distance, permutation):
    assert sorted(permutation) == list(range(len(flow)))
    return int((flow * distance[np.ix_(permutation, permutation)]).sum())


def summarise(options):
    known = instances(options.folder)
    best = {name: int(row["best_known"]) for name, row in known.items()}
    for (solver, limit), rows in grouped(options.results).items():
        gaps = {row.name: 100 * (row.objective - best[row.name]) / max(1, best[row.name]) for row in rows}
        hits = sum(gap <= 0 for gap in gaps.values())
        print(f"{solver}, {limit:g} s: mean gap {statistics.mean(gaps.values()):.3f}%, best on {hits} of {len(rows)}")
        if solver == "zconvex":
            small = [row for row in rows if int(known[row.name]["n"]) <= PROOF_SIZE]
            proofs = [row.seconds for row in small if row.status == "optimal"]
            print(f"  n <= {PROOF_SIZE}: {len(proofs)} of {len(small)} proved, within {max(proofs, default=0):.2f} s")
            print(f"  bounds above a best known value: {sum(row.bound > best[row.name] for row in rows)}")
            print("  missed:", ", ".join(f"{name} {gap:.3f}%" for name, gap in gaps.items() if gap > 0))


if __name__ == "__main__":
    options = parser_for(__doc__, ["zconvex", "scipy"]).parse_args()
    if options.solver:
        run_missing(options, *{"zconvex": (run_zconvex, 1), "scipy": (run_scipy, 2)}[options.solver])
    summarise(options)
