"""One solver on one model of field.py, on one thread, in a process of its own. It prints a line of JSON.

    python benchmarks/field_solvers.py zconvex|scip|highs|cpsat NAME [SEED [SECONDS]]

Building is not timed. Each point is checked and valued by the model itself.
"""

import json
import math
import resource
import sys
import time
from functools import partial

import numpy as np
from field_models import FUNCTIONS, dot, make


def reach(model, form):
    ends = [sorted((a * model.lower[j], a * model.upper[j])) for j, a in form.items()]
    return sum(least for least, _ in ends), sum(most for _, most in ends)


def problem_of(model):
    from scipy.optimize import LinearConstraint
    from scipy.sparse import coo_array

    import zconvex as zc

    f, n = zc.functions, len(model.lower)
    known = {"square": f.square, "abs": f.absolute, "cube": f.power(3), "fourth": f.power(4)}
    known = FUNCTIONS | known | {"reciprocal": f.reciprocal, "xlogx": f.xlogx}
    entries = [(a, i, j) for i, (_, form, _) in enumerate(model.rows) for j, a in form.items()]
    values, *places = np.array(entries, dtype=np.int64).reshape(-1, 3).T
    A = coo_array((values, tuple(places)), shape=(len(model.rows), n))
    least = [-np.inf if lo is None else lo for lo, _, _ in model.rows]
    most = [np.inf if hi is None else hi for _, _, hi in model.rows]
    return zc.Problem(
        constraints=[LinearConstraint(A.tocsr(), least, most)] if model.rows else [],
        lower=model.lower,
        upper=model.upper,
        linear=[model.linear.get(j, 0) for j in range(n)],
        terms=[zc.Term(known[name], form, offset, weight) for name, weight, form, offset in model.terms],
    )


def zconvex(model, seconds):
    import zconvex as zc

    problem = problem_of(model)
    for method in "auto", "prices", "milp":  # loads the libraries, which is not timed for the peers either
        zc.solve(zc.Problem.least_squares([[3, 1, 2], [1, 2, 5]], [4, 5], A=[[2, 3, 7]], b=[40]), method=method)
    start = time.perf_counter()
    result = zc.solve(problem, time_limit=seconds, threads=1)
    return time.perf_counter() - start, result.status == "optimal", result.x, result.bound, result.method


def scip(model, seconds):
    """Each term has its own epigraph over a variable of its own, which suits SCIP best."""
    import pyscipopt as s

    m = s.Model()
    m.hideOutput()
    x = [m.addVar(vtype="I", lb=lo, ub=hi) for lo, hi in zip(model.lower, model.upper, strict=True)]

    def linear(form):
        return s.quicksum(a * x[j] for j, a in form.items())

    for lo, form, hi in model.rows:
        m.addCons(s.scip.ExprCons(linear(form), lo, hi))
    costs = [linear(model.linear)]
    for name, weight, form, offset in model.terms:
        least, most = reach(model, form)
        t, cost = m.addVar(vtype="I", lb=least + offset, ub=most + offset), m.addVar(lb=None)
        m.addCons(t == linear(form) + offset)
        if name in ("abs", "cube"):
            size = cost if name == "abs" else m.addVar()
            m.addCons(size >= t)
            m.addCons(size >= -t)
        if name in ("square", "fourth", "reciprocal"):
            m.addCons(cost >= t ** {"square": 2, "fourth": 4, "reciprocal": -1}[name])
        elif name != "abs":
            curve = size**3 if name == "cube" else t * s.log(t) if name == "xlogx" else s.log(1 + s.exp(t / 4))
            m.addCons(cost >= curve)
        costs.append(weight * cost)
    m.setObjective(s.quicksum(costs))
    m.setParam("limits/time", seconds)
    start = time.perf_counter()
    m.optimize()
    point = [m.getVal(v) for v in x] if m.getNSols() else None
    return time.perf_counter() - start, m.getStatus() == "optimal", point, m.getDualbound(), ""


def highs(model, seconds):
    """The textbook loop: secants of each term are added to the relaxation, and then to the integer program."""
    import highspy

    h, n, inf = highspy.Highs(), len(model.lower), highspy.kHighsInf
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-9}.items():
        h.setOptionValue(option, value)
    terms = [(FUNCTIONS[name], w, form, o, math.gcd(*form.values())) for name, w, form, o in model.terms]
    k, spans = len(terms), [[end // g for end in reach(model, form)] for _, _, form, _, g in terms]
    h.addVars(
        n + 2 * k,
        [*model.lower, *(s[0] for s in spans), *[-inf] * k],
        [*model.upper, *(s[1] for s in spans), *[inf] * k],
    )
    h.changeColsCost(
        n + 2 * k, np.arange(n + 2 * k), [*(model.linear.get(j, 0) for j in range(n)), *[0] * k, *(t[1] for t in terms)]
    )

    def add(lo, form, hi):
        h.addRow(-inf if lo is None else lo, inf if hi is None else hi, len(form), [*form], [*form.values()])

    for row in model.rows:
        add(*row)
    seen = set()

    def secant(i, t):
        f, _, _, offset, g = terms[i]
        t = max(spans[i][0], min(t, spans[i][1] - 1))
        left, right = f(g * t + offset), f(g * (t + 1) + offset)
        if (i, right - left) in seen:
            return 0
        seen.add((i, right - left))
        add(left - (right - left) * t, {n + k + i: 1, n + i: left - right}, None)
        return 1

    start, best, bound = time.perf_counter(), None, None
    for i, (_, _, form, offset, g) in enumerate(terms):
        add(0, {j: a // g for j, a in form.items()} | {n + i: -1}, 0)
        for step in -8, -1, 0, 8:
            secant(i, -offset // g + step)
    for is_integer in False, True:
        while (left := seconds - (time.perf_counter() - start)) > 0:
            h.setOptionValue("time_limit", left if is_integer else left + h.getRunTime())
            h.run()
            point, is_solved = h.getSolution().col_value, h.getModelStatus() == highspy.HighsModelStatus.kOptimal
            if is_integer:
                x, bound = [round(v) for v in point[:n]], max(bound, h.getInfo().mip_dual_bound)
                if model.is_feasible(x) and (best is None or model.value(x) < model.value(best)):
                    best = x
                if best and model.value(best) - bound <= 1e-9 * abs(bound) + 1e-6:
                    return time.perf_counter() - start, True, best, bound, ""
            elif is_solved:
                bound = h.getInfo().objective_function_value
            near = [math.floor(point[n + i] + 1e-6) for i in range(k)]
            if not is_solved or not sum(secant(i, t + step) for i, t in enumerate(near) for step in (-1, 0)):
                break
        if not is_integer:
            for i, t in enumerate(near):
                for step in -3, -2, 1, 2:
                    secant(i, t + step)
            h.changeColsIntegrality(n, np.arange(n), np.ones(n, np.uint8))
    return time.perf_counter() - start, False, best, bound, ""


def cpsat(model, seconds):
    from ortools.sat.python import cp_model

    if any(name not in ("square", "abs") for name, *_ in model.terms):
        return 0, False, None, None, "does not apply"
    m = cp_model.CpModel()
    x = [m.new_int_var(lo, hi, "") for lo, hi in zip(model.lower, model.upper, strict=True)]
    linear = partial(dot, x=x)
    for lo, form, hi in model.rows:
        m.add_linear_constraint(
            linear(form), cp_model.INT_MIN if lo is None else lo, cp_model.INT_MAX if hi is None else hi
        )
    costs = [linear(model.linear)]
    for name, weight, form, offset in model.terms:
        least, most = (end + offset for end in reach(model, form))
        t, cost = m.new_int_var(least, most, ""), m.new_int_var(0, FUNCTIONS[name](max(-least, most)), "")
        m.add(t == linear(form) + offset)
        m.add_abs_equality(cost, t) if name == "abs" else m.add_multiplication_equality(cost, [t, t])
        costs.append(weight * cost)
    m.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    solver.parameters.linearization_level = 2
    start = time.perf_counter()
    status = solver.solve(m)
    point = [solver.value(v) for v in x] if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return time.perf_counter() - start, status == cp_model.OPTIMAL, point, solver.best_objective_bound, ""


SOLVERS = {solver.__name__: solver for solver in (zconvex, cpsat, highs, scip)}


def run(solver, name, seed=1, seconds=20):
    model = make(name, int(seed))
    took, is_proved, point, bound, method = SOLVERS[solver](model, float(seconds))
    x = None if point is None else [round(v) for v in point]
    value = model.value(x) if x and model.is_feasible(x) else None
    is_proved = bool(is_proved and value is not None)
    bound = None if bound is None else float(bound)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return {
        "seconds": took,
        "proved": is_proved,
        "value": value,
        "bound": bound,
        "method": method,
        "megabytes": megabytes,
    }


if __name__ == "__main__":
    print(json.dumps(run(*sys.argv[1:])))
