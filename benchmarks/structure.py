"""Time to a proved optimum on models made of differences or of blocks, on three seeds and one thread.

    python benchmarks/structure.py [--data DATA] [--peer-python PYTHON] [--only TEXT]

On the first seed, differences also go to PyMaxflow, and the blocks of further families to the peers of field.py. The
other models of blocks have their peers in that benchmark. One solver runs at a time, but for those peers. With
DATA, 4ti2 is timed before and after the differences, as a yardstick of the machine.
"""

import argparse
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from field import PEERS, TIME_LIMIT, compared, outcome_of, solved
from scale import seconds_of_4ti2

SEEDS = (1, 2, 3)
DIFFERENCES = ("denoise-128", "denoise-512", "unwrap-128", "schedule-5000", "isotonic-128", "ranking-5000")
BLOCKS = ("machines-30x4", "machines-300x4", "machines-3000x4", "table-3x3x300", "table-3x3x3000", "scenarios-1000")
FURTHER_BLOCKS = ("plants-200", "batteries-100", "depots-100", "crews-300")


def by_maxflow(name, optimum, python):
    command = [python, Path(__file__).with_name("maxflow_peer.py"), name, str(SEEDS[0])]
    theirs = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    if theirs["value"] != optimum:
        raise SystemExit(f"on {name}, PyMaxflow ends at {theirs['value']} and zconvex at {optimum}")
    return f"PyMaxflow {theirs['seconds']:.2g}"


def by_general_peers(name, python):
    row = compared(name, SEEDS[0], PEERS, python)
    return "none" if row["peer"] == "none" else f"{row['peer']} {row['peer_seconds']:.2g}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--peer-python", default=sys.executable, help="an interpreter with ortools and PyMaxflow")
    parser.add_argument("--only", default="", metavar="TEXT", help="the models with this in their name")
    parser.add_argument("--data", type=Path, help="a folder with lattices/table-3x3x4.mat")
    options = parser.parse_args()
    yardsticks = []
    further = [name for name in FURTHER_BLOCKS if options.only in name]
    with ThreadPoolExecutor(2) as lanes:
        peers = dict(
            zip(further, lanes.map(lambda name: by_general_peers(name, options.peer_python), further), strict=True)
        )
    print(f"| model | method | {' | '.join(f'seed {seed}, s' for seed in SEEDS)} | MB | peer, s |")
    print(f"{'|---' * (len(SEEDS) + 4)}|")
    for name in (name for name in (*DIFFERENCES, *BLOCKS, *FURTHER_BLOCKS) if options.only in name):
        if options.data and name in (DIFFERENCES[0], BLOCKS[0]):
            yardsticks.append(f"{seconds_of_4ti2(options.data):.1f} s")
        runs = [solved(sys.executable, "zconvex", name, seed, TIME_LIMIT) for seed in SEEDS]
        peer = by_maxflow(name, runs[0]["value"], options.peer_python) if name in DIFFERENCES else peers.get(name, "")
        megabytes = max(run.get("megabytes", 0) for run in runs)
        cells = [name, runs[0]["method"], *map(outcome_of, runs), megabytes, peer]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
    if yardsticks:
        print(f"4ti2, table-3x3x4: {' and '.join(yardsticks)}")


if __name__ == "__main__":
    main()
