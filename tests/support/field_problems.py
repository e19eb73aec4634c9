"""The models of benchmarks/field_models.py whose terms are powers: as problems, and solved by SCIP."""

from field_models import dot

import zconvex as zc

_POWERS = {"abs": 1, "square": 2, "cube": 3, "fourth": 4}


def problem_of(model):
    def dense(form):
        return [form.get(j, 0) for j in range(len(model.lower))]

    equations, others = ([row for row in model.rows if (row[0] is None) == is_open] for is_open in (False, True))
    sides = [part for rows in (equations, others) for part in ([dense(r[1]) for r in rows], [r[2] for r in rows])]
    terms = [zc.Term(zc.functions.power(_POWERS[f]), c, o, w) for f, w, c, o in model.terms]
    return zc.Problem(*sides, model.lower, model.upper, dense(model.linear), terms)


def optimum_by_scip(model):
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    x = [scip.addVar(vtype="I", lb=least, ub=most) for least, most in zip(model.lower, model.upper, strict=True)]
    for least, form, most in model.rows:
        scip.addCons(dot(form, x) <= most if least is None else dot(form, x) == most)
    objective = dot(model.linear, x)
    for name, weight, form, offset in model.terms:
        size = cost = scip.addVar()
        scip.addCons(size >= dot(form, x) + offset)
        scip.addCons(size >= -dot(form, x) - offset)
        if name != "abs":
            cost = scip.addVar()
            scip.addCons(cost >= size ** _POWERS[name])
        objective += weight * cost
    scip.setObjective(objective)
    scip.optimize()
    assert scip.getStatus() == "optimal"
    return model.value([round(scip.getVal(variable)) for variable in x])
