"""Time to a proved optimum on 38 models of 20 kinds, beside the best of SCIP, CP-SAT and a secant loop on HiGHS.

    python benchmarks/field.py [--seeds 1 2 3] [--group general] [--lanes 2] [--peer-python PYTHON] [--only TEXT]
                               [--alone]

It needs no outside data. Every solver has one thread, and a time-out counts as the time limit. Only the best peer
counts, so each peer gets no more time than the best before it has needed. The structured group runs on the first seed.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TIME_LIMIT = 20
GRACE = 60
"""For building the model, and for peers that overrun."""
PEER_TOLERANCE = 1e-6
PEERS = {"highs": "HiGHS", "scip": "SCIP", "cpsat": "CP-SAT"}
GROUPS = {
    "general": """table-6x6x6 table-3x3x300 entropy-5x5x5 shifts-2 shifts-7 traffic-5x4 traffic-8x10 scenarios-50
        knapsacks-100 knapsacks-1000 cubes-100 survey-100 survey-1000 shares-40 shares-200 calibration-300
        calibration-3000 mesh-100 mesh-1500 production-26 score-12 score-30 deviations-20 jobs-40x5 jobs-200x10""",
    "structured": """denoise-32 denoise-128 unwrap-32 unwrap-128 schedule-300 schedule-5000 table-12x12x12 machines-30x4
        machines-300x4 scenarios-1000 production-104 tomography-16 tomography-32""",
}
"""The second holds the models made of differences or of blocks, and the largest of the other kinds."""


def solved(python, solver, name, seed, seconds):
    command = [python, Path(__file__).with_name("field_solvers.py"), solver, name, str(seed), str(seconds)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(command, stdout=subprocess.PIPE, timeout=seconds + GRACE, env=environment, check=True)
    except subprocess.TimeoutExpired:
        return {"seconds": seconds, "proved": False, "value": None, "bound": None, "method": ""}
    return json.loads(done.stdout.splitlines()[-1])


def compared(name, seed, peers, peer_python):
    ours = solved(sys.executable, "zconvex", name, seed, TIME_LIMIT)
    peer, least = "none", TIME_LIMIT
    for solver, title in peers.items():
        theirs = solved(peer_python if solver == "cpsat" else sys.executable, solver, name, seed, least)
        value, floor = theirs["value"], ours["bound"]
        if None not in (value, floor) and value < floor - 1e-9 * abs(floor):
            raise SystemExit(f"on {name}, seed {seed}, {title} found {value}, below zconvex's bound {floor}")
        is_true = theirs["proved"] and (ours["value"] is None or value <= ours["value"] + PEER_TOLERANCE * abs(value))
        if is_true and theirs["seconds"] < least:
            peer, least = title, theirs["seconds"]
    seconds = min(ours["seconds"], TIME_LIMIT) if ours["proved"] else TIME_LIMIT
    return ours | {"name": name, "seed": seed, "seconds": seconds, "peer": peer, "peer_seconds": least}


def outcome_of(row):
    if row["proved"]:
        return f"{row['seconds']:.2g}"
    if None in (row["value"], row["bound"]):
        return "no point" if row["value"] is None else "no bound"
    return f"gap {100 * (row['value'] - row['bound']) / abs(row['value']):.2g}%"


def line_of(row, is_alone):
    ours = outcome_of(row)
    peer = "none" if row["peer"] == "none" else f"{row['peer']} {row['peer_seconds']:.2g}"
    cells = [row["name"], row["seed"], row["method"], ours, *([] if is_alone else [peer, f"{ratio_of(row):.3g}"])]
    return f"| {' | '.join(map(str, cells))} |"


def ratio_of(row):
    return row["peer_seconds"] / row["seconds"]


def summarise(label, rows):
    proofs, by_peers = sum(row["proved"] for row in rows), sum(row["peer"] != "none" for row in rows)
    mean, worst = statistics.geometric_mean(map(ratio_of, rows)), min(rows, key=ratio_of)
    print(f"{label}: {proofs} of {len(rows)} proved, {by_peers} by a peer; geometric mean {mean:.3g}", end="; ")
    print(f"least ratio {ratio_of(worst):.2g} on {worst['name']}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--group", choices=GROUPS)
    parser.add_argument("--lanes", type=int, default=2, help="models at a time, each on a core of its own")
    parser.add_argument("--peer-python", default=sys.executable, help="an interpreter with ortools")
    parser.add_argument("--only", default="", metavar="TEXT", help="the models with this in their name")
    parser.add_argument("--alone", action="store_true", help="run no peer, and print only zconvex's own results")
    options = parser.parse_args()
    cases = [
        (group, name, seed)
        for seed in options.seeds
        for group, names in GROUPS.items()
        if options.group in (None, group) and (group == "general" or seed == options.seeds[0])
        for name in names.split()
        if options.only in name
    ]
    rows = {}
    columns = ["model", "seed", "method", "zconvex, s", *([] if options.alone else ["best peer, s", "ratio"])]
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    with ThreadPoolExecutor(options.lanes) as lanes:
        results = lanes.map(
            lambda case: compared(*case[1:], {} if options.alone else PEERS, options.peer_python), cases
        )
        for (group, _, seed), row in zip(cases, results, strict=True):
            rows.setdefault(f"{group}, seed {seed}", []).append(row)
            if seed == options.seeds[0] and not options.group:
                rows.setdefault(f"all, seed {seed}", []).append(row)
            print(line_of(row, options.alone), flush=True)
    for label, chosen in () if options.alone else rows.items():
        summarise(label, chosen)


if __name__ == "__main__":
    main()
