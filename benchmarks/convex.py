"""Time to a proved optimum: `zconvex.solve` with no options beside SCIP and CP-SAT.

    python benchmarks/convex.py DATA [--peer-python PYTHON] [--only TEXT]

DATA holds convex/*.lp. Only the better peer counts, so the two run side by side, one on each core, and the first to
prove the optimum ends both. A peer's point is evaluated here, exactly. Nobody's reading or model building is timed.
"""

import argparse
import json
import math
import pickle
import queue
import statistics
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import convex_models as models
import scipy.sparse
from convex_peers import PEERS

import zconvex as zc
from zconvex.canonical.squares import with_squares
from zconvex.canonical.translation import canonical_form
from zconvex.runtime.budget import Budget

TIME_LIMIT = 20
GRACE = 3
PEER_TOLERANCE = 1e-6
COLUMNS = ["group", "name", "variables", "method", "seconds", "peer", "peer_seconds", "remarks"]


def from_file(path):
    problem = zc.read(path)
    stated = problem._statement
    rows = [(row.row, row.lower, row.upper) for row in (*stated.equations, *stated.inequalities)]
    data = (list(stated.lower), list(stated.upper), list(stated.linear), rows, [], stated.quadratic.monomials())
    return models.Instance(*data, stated.constant, str(path), problem.names)


def as_squares(path):
    """The file's program with the squares that it was multiplied out from."""
    if path.stem.startswith("least-squares"):
        return models.least_squares(int(path.stem.split("-")[-1]))
    program = with_squares(canonical_form(zc.read(path)._statement), Budget())
    multiplied = from_file(path)
    instance = models.Instance(multiplied.lower, multiplied.upper, [0] * program.n, multiplied.rows)
    instance.constant = program.constant
    for form, _, _, (square, slope, _) in program.coordinates:
        offset = slope // (2 * square) if square and slope % (2 * square) == 0 else 0
        if square:
            instance.terms.append((square, dict(form), offset, 2))
            instance.constant -= square * offset**2
        for j, coefficient in form:
            instance.linear[j] += (slope - 2 * square * offset) * coefficient
    return instance


def to_problem(instance):
    if instance.file:
        return zc.read(instance.file)

    def matrix(forms):
        places = [(i, j, entry) for i, form in enumerate(forms) for j, entry in form.items()]
        rows, columns, entries = zip(*places, strict=True) if places else ((), (), ())
        return scipy.sparse.coo_array((entries, (rows, columns)), shape=(len(forms), len(instance.lower)))

    arguments = []
    for is_equation in (True, False):
        rows = [(form, most) for form, least, most in instance.rows if (least == most) == is_equation]
        arguments += [matrix([form for form, _ in rows]), [most for _, most in rows]]
    functions = {-1: zc.functions.reciprocal, **{power: zc.functions.power(power) for power in range(1, 5)}}
    terms = [zc.Term(functions[power], form, offset, weight) for weight, form, offset, power in instance.terms]
    return zc.Problem(*arguments, instance.lower, instance.upper, instance.linear, terms, constant=instance.constant)


def time_zconvex(instance):
    """The method, the seconds, and the optimum."""
    problem = to_problem(instance)
    started = time.perf_counter()
    result = zc.solve(problem)
    seconds = time.perf_counter() - started
    if result.status != "optimal" or instance.value(result.x.tolist()) != result.objective:
        raise SystemExit(f"zconvex has no proved optimum: {result}")
    return result.method, seconds, result.objective


def race(instance, optimum, python):
    """The first peer to prove the optimum, its seconds, and what else there is to say."""
    script = Path(__file__).with_name("convex_peers.py")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    peers = {name: subprocess.Popen([python, script, name, str(TIME_LIMIT)], **pipes) for name in PEERS}
    answers = queue.Queue()
    remarks = []
    try:
        for process in peers.values():
            pickle.dump(instance, process.stdin)
            process.stdin.flush()
        for name, process in peers.items():
            if process.stdout.readline() != b"ready\n":
                raise SystemExit(f"{name} could not build its model")
        for name, process in peers.items():
            process.stdin.write(b"\n")
            process.stdin.flush()
            threading.Thread(target=lambda n=name, p=process: answers.put((n, p.stdout.readline()))).start()
        deadline = time.monotonic() + TIME_LIMIT + GRACE
        for _ in peers:
            name, line = answers.get(timeout=max(0, deadline - time.monotonic()))
            answer = json.loads(line) if line else {"x": None, "proved": False}
            value = None if answer["x"] is None else instance.value(answer["x"])
            if value is not None and value < optimum:
                raise SystemExit(f"{name} found {value}, which is better than zconvex's optimum {optimum}")
            excess = math.inf if value is None else float((value - optimum) / max(1, abs(optimum)))
            if answer["proved"] and excess <= PEER_TOLERANCE:
                return name, min(answer["seconds"], TIME_LIMIT), "; ".join(remarks)
            claim = "failed" if not line else "called optimal a point" if answer["proved"] else "ended"
            remarks.append(f"{name} {claim} {excess:.1e} above")
    except queue.Empty:
        remarks.append("stopped at the limit")
    finally:
        for process in peers.values():
            process.kill()
            process.wait()
    return "neither", TIME_LIMIT, "; ".join(remarks)


def warm_up():
    """Loads the libraries, as the peers have before their clocks start."""
    for instance in (models.least_squares(3), models.transport(2), models.absolute_deviations(2)):
        for method in ("auto", "prices", "milp"):
            zc.solve(to_problem(instance), method=method)


def report(rows):
    for group in dict.fromkeys(row["group"] for row in rows):
        print(f"\n| {group} | variables | method | zconvex, s | better peer | its s | ratio |\n{'|---' * 7}|")
        for row in (row for row in rows if row["group"] == group):
            ours, theirs = float(row["seconds"]), float(row["peer_seconds"])
            cells = [row["name"], row["variables"], row["method"], f"{ours:.3f}", row["peer"], f"{theirs:.3g}"]
            print(f"| {' | '.join(map(str, cells))} | {float(f'{theirs / ours:.2g}'):,g} |")
    for group in [*dict.fromkeys(row["group"] for row in rows), "all"]:
        chosen = [row for row in rows if group in (row["group"], "all")]
        for label, part in (("", chosen), (" that a peer proves", [row for row in chosen if row["peer"] != "neither"])):
            if ratios := [float(row["peer_seconds"]) / float(row["seconds"]) for row in part]:
                print(f"{group}{label}: geometric mean {statistics.geometric_mean(ratios):.1f} over {len(ratios)}")


def compare(arguments):
    paths = sorted((arguments.data / "convex").glob("*.lp"))
    makers = {
        **{("file", path.stem): partial(from_file, path) for path in paths},
        **{("sum of squares", path.stem): partial(as_squares, path) for path in paths},
        **{("not quadratic", name): partial(*maker) for name, maker in models.NOT_QUADRATIC.items()},
    }
    rows = []
    for key, make in makers.items():
        if arguments.only in " ".join(key):
            instance = make()
            method, seconds, optimum = time_zconvex(instance)
            cells = [*key, len(instance.lower), method, seconds, *race(instance, optimum, arguments.peer_python)]
            rows.append(dict(zip(COLUMNS, cells, strict=True)))
            print(*cells, sep="  ", flush=True)
    report(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--peer-python", default=sys.executable, help="an interpreter with pyscipopt and ortools")
    parser.add_argument("--only", default="", metavar="TEXT", help="the instances with this in their group or name")
    arguments = parser.parse_args()
    warm_up()
    compare(arguments)


if __name__ == "__main__":
    main()
