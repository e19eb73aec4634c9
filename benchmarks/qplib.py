"""QPLIB's integer programs with linear constraints: zconvex on two threads, and SCIP on one."""

import math
import statistics
import tempfile
from pathlib import Path

from best_known import Row, grouped, instances, parser_for, run_missing

import zconvex as zc

TOLERANCE = 1e-4


def gap(known, value):
    best = float(known["best_known"])
    return (value - best) / max(1, abs(best)) * (1 if known["sense"] == "min" else -1)


def run_zconvex(folder, known, seconds):
    problem = zc.read(folder / f"{known['name']}.qplib.gz")
    result = zc.solve(problem, time_limit=seconds, threads=2)
    value = checked_value(problem._statement, None if result.x is None else result.x.tolist())
    bound = None if result.bound is None else float(result.bound)
    return [Row(known["name"], "zconvex", seconds, value, bound, result.status, result.seconds)]


def run_scip(folder, known, seconds):
    from pyscipopt import Model

    statement = zc.read(folder / f"{known['name']}.qplib.gz")._statement
    model = Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "model.lp").write_text("\n".join(lp_lines(statement)))
        model.readProblem(f"{scratch}/model.lp")
    model.setParam("limits/time", seconds)
    best, sign = float(known["best_known"]), -1 if statement.maximize else 1
    model.setParam("limits/primal", best + sign * TOLERANCE * max(1, abs(best)) - float(statement.constant))
    model.optimize()
    values = {variable.name: round(model.getVal(variable)) for variable in model.getVars()} if model.getNSols() else {}
    point = [values[f"x{j}"] for j in range(len(statement.linear))] if values else None
    value = checked_value(statement, point)
    return [Row(known["name"], "scip", seconds, value, None, model.getStatus(), model.getSolvingTime())]


def lp_lines(statement):
    def terms(row):
        return [f"{float(value):+.17g} x{j}" for j, value in row]

    yield from ["Maximize" if statement.maximize else "Minimize", "obj:", *terms(enumerate(statement.linear)), "+ ["]
    for (i, j), value in statement.quadratic.monomials().items():
        yield f"{2 * float(value):+.17g} x{i} * x{j}"
    yield from ["] / 2", "Subject To"]
    for constraint in (*statement.equations, *statement.inequalities):
        equal = constraint.lower == constraint.upper
        for sign, side in [("=", constraint.lower)] if equal else [(">=", constraint.lower), ("<=", constraint.upper)]:
            if side is not None:
                yield from [*terms(constraint.row.items()), f"{sign} {float(side):.17g}"]
    yield "Bounds"
    for j, (lower, upper) in enumerate(zip(statement.lower, statement.upper, strict=True)):
        yield f"{'-inf' if lower is None else lower} <= x{j} <= {'+inf' if upper is None else upper}"
    yield from ["Generals", *(f"x{j}" for j in range(len(statement.linear))), "End"]


def checked_value(statement, point):
    """No solver's word is taken for its point's feasibility or value."""
    return None if point is None or any(statement.violations(point)) else float(statement.value(point))


def own_gap(row):
    """Between the point and the bound of one run."""
    if row.objective is None or row.bound is None:
        return math.inf
    return abs(row.objective - row.bound) / max(1, abs(row.objective))


def summarise(options):
    known = instances(options.folder)
    for (solver, limit), rows in grouped(options.results).items():
        gaps = {row.name: gap(known[row.name], row.objective) for row in rows if row.objective is not None}
        hits = sum(value <= TOLERANCE for value in gaps.values())
        print(f"{solver}, {limit:g} s: feasible on {len(gaps)}, best known value on {hits}, of {len(rows)}")
        if solver == "zconvex":
            wrong = sum(row.bound is not None and gap(known[row.name], row.bound) > TOLERANCE for row in rows)
            print(f"  bounds beyond a best known value: {wrong}")
            left = [own_gap(row) for row in rows if row.status != "optimal"]
            print(f"  proved: {len(rows) - len(left)}; median gap of the others: {statistics.median(left or [0]):.1%}")
            print("  missed:", ", ".join(f"{name} {value:.2%}" for name, value in gaps.items() if value > TOLERANCE))


if __name__ == "__main__":
    options = parser_for(__doc__, ["zconvex", "scip"]).parse_args()
    if options.solver:
        run_missing(options, *{"zconvex": (run_zconvex, 1), "scip": (run_scip, 2)}[options.solver])
    summarise(options)
