"""SCIP or CP-SAT on one instance of convex.py, on one thread with default settings, in a process of its own.

It reads a pickled instance from its parent, prints "ready" once its model is built, waits for a line, and answers with
one line of JSON. Only the solve is timed.
"""

import json
import math
import pickle
import sys
import time

from convex_models import at

RECIPROCAL_SCALE = 10**4  # CP-SAT has only integers, so it gets 1/x in these parts.


def scip(instance, seconds):
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    if instance.file:
        model.readProblem(instance.file)
        by_name = {variable.name: variable for variable in model.getVars()}
        x = [by_name[name] for name in instance.names]
    else:
        x = [model.addVar(vtype="I", lb=lb, ub=ub) for lb, ub in zip(instance.lower, instance.upper, strict=True)]
        for form, least, most in instance.rows:
            activity = quicksum(coefficient * x[j] for j, coefficient in form.items())
            model.addCons(activity <= most if least is None else (least <= activity) <= most)
        parts = [float(coefficient) * variable for coefficient, variable in zip(instance.linear, x, strict=True)]
        for weight, form, offset, exponent in instance.terms:
            t, height = at(form, x) + offset, model.addVar(lb=0)
            if len(form) > 1 or offset:
                inner, t = t, model.addVar(vtype="I", lb=None)
                model.addCons(t == inner)
            if exponent == 1:
                model.addCons(height >= t)
                model.addCons(height >= -t)
            elif exponent == -1:  # With the weight outside, the tolerance on 1/t would swamp the differences.
                model.addCons(height >= float(weight) * t**-1)
            else:
                model.addCons(height >= (abs(t) if exponent % 2 else t) ** exponent)
            parts.append(height if exponent == -1 else float(weight) * height)
        model.setObjective(quicksum(parts))
    model.setParam("limits/time", seconds)

    def solve():
        model.optimize()
        return model.getStatus() == "optimal", [round(model.getVal(v)) for v in x] if model.getNSols() else None

    return solve


def cp_sat(instance, seconds):
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    bounds = list(zip(instance.lower, instance.upper, strict=True))
    x = [model.new_int_var(least, most, "") for least, most in bounds]

    def linear(form):
        return cp_model.LinearExpr.weighted_sum([x[j] for j in form], list(form.values()))

    def largest(form, offset=0):
        extremes = (sum(pick(a * end for end in bounds[j]) for j, a in form.items()) for pick in (min, max))
        return max(abs(offset + extreme) for extreme in extremes)

    for form, least, most in instance.rows:
        model.add_linear_constraint(linear(form), cp_model.INT_MIN if least is None else least, most)
    parts = list(zip(x, instance.linear, strict=True))
    for (i, j), coefficient in instance.products.items():
        size = largest({i: 1}) * largest({j: 1})
        parts.append((model.new_int_var(0 if i == j else -size, size, ""), coefficient))
        model.add_multiplication_equality(parts[-1][0], [x[i], x[j]])
    for weight, form, offset, exponent in instance.terms:
        size = largest(form, offset)
        if exponent == -1:
            height = model.new_int_var(0, weight * RECIPROCAL_SCALE, "")
            model.add_division_equality(height, weight * RECIPROCAL_SCALE, linear(form) + offset)
            parts.append((height, 1))
            continue
        t, height = model.new_int_var(0 if exponent % 2 else -size, size, ""), model.new_int_var(0, size**exponent, "")
        if exponent % 2:
            model.add_abs_equality(t, linear(form) + offset)
        else:
            model.add(t == linear(form) + offset)
        if exponent > 1:
            model.add_multiplication_equality(height, [t] * exponent)
        parts.append((height if exponent > 1 else t, weight))
    scale = math.lcm(*(weight.denominator for _, weight in parts))
    model.minimize(cp_model.LinearExpr.weighted_sum([v for v, _ in parts], [int(w * scale) for _, w in parts]))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds

    def solve():
        status = solver.solve(model)
        if status == cp_model.MODEL_INVALID:
            raise ValueError(model.validate())
        has_point = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return status == cp_model.OPTIMAL, [solver.value(v) for v in x] if has_point else None

    return solve


PEERS = {"SCIP": scip, "CP-SAT": cp_sat}

if __name__ == "__main__":
    solve = PEERS[sys.argv[1]](pickle.load(sys.stdin.buffer), float(sys.argv[2]))
    print("ready", flush=True)
    sys.stdin.buffer.readline()
    started = time.perf_counter()
    proved, point = solve()
    print(json.dumps({"seconds": time.perf_counter() - started, "proved": proved, "x": point}), flush=True)
