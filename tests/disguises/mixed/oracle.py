"""The optimum of a small program, by trying every integer part and giving the rest to Clarabel."""

import itertools
import math
import warnings

from .formulas import affine, formula, in_cvxpy


def optimum(program):
    """Infinite if there is no point, and None if Clarabel is not sure of some part."""
    import cvxpy as cp

    n, shapes = len(program.variables), in_cvxpy()
    x, lower, upper = cp.Variable(n), cp.Parameter(n), cp.Parameter(n)
    rows = [formula(total, x, shapes, float) <= 0 * x[0] for total in program.at_most_zero]
    rows += [affine(row, x, float) == 0 for row in program.equations]
    problem = cp.Problem(cp.Minimize(formula(program.objective, x, shapes, float)), [*rows, lower <= x, x <= upper])
    best = math.inf
    for ranges in itertools.product(*map(_ranges, program.variables)):
        lower.value, upper.value = ([float(end) for end in ends] for ends in zip(*ranges, strict=True))
        try:
            with warnings.catch_warnings(action="ignore"):
                problem.solve(solver=cp.CLARABEL)
        except cp.SolverError:
            return None
        if problem.status not in ("optimal", "infeasible"):
            return None
        best = min(best, problem.solution.opt_val)
    return best


def _ranges(variable):
    lower, upper, is_integer, may_be_zero = variable
    return [(0, 0)] * may_be_zero + ([(k, k) for k in range(lower, upper + 1)] if is_integer else [(lower, upper)])
