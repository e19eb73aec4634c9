"""Best subsets among columns in units from 10^-7 to 10^8, against least squares on every subset."""

import itertools

import numpy as np

import zconvex as zc

from .judge import TIME_LIMIT


def _fit(U, y, subset):
    """On the columns as they were before they got their units."""
    columns = U[:, list(subset)]
    coefficients = np.linalg.lstsq(columns, y, rcond=None)[0] if subset else np.zeros(0)
    terms = ((np.abs(columns) @ np.abs(coefficients) + np.abs(y)) ** 2).sum()
    return ((columns @ coefficients - y) ** 2).sum(), np.abs(coefficients).max(initial=0), terms


def _by_model(X, y, limits, most, objective=None):
    model = zc.Model()
    b = model.continuous("b", X.shape[1], lower=None)
    if most is not None:
        used = model.binary("used", X.shape[1])
        model.add(b <= limits * used, -b <= limits * used, used.sum() <= most)
    model.minimize(objective(b) if objective else ((X @ b - y) ** 2).sum())
    return model.solve(time_limit=TIME_LIMIT, threads=1)


def _by_cvxpy(X, y, limits, most):
    import cvxpy as cp

    b, used = cp.Variable(X.shape[1]), cp.Variable(X.shape[1], boolean=True)
    rules = [] if most is None else [cp.abs(b) <= cp.multiply(limits, used), cp.sum(used) <= most]
    problem = cp.Problem(cp.Minimize(cp.sum_squares(X @ b - y)), rules)
    problem.solve(solver=zc.interfaces.cvxpy.ZConvex(time_limit=TIME_LIMIT, threads=1))
    return problem.solver_stats.extra_stats


def _by_problem(X, y, limits, most):
    n = X.shape[1]
    if most is None:
        return zc.solve(zc.Problem.least_squares(X, y, lower=None, integrality=0), time_limit=TIME_LIMIT, threads=1)
    rows = np.block([[np.eye(n), -np.diag(limits)], [-np.eye(n), -np.diag(limits)], [np.zeros(n), np.ones(n)]])
    kinds = {"lower": [None] * n + [0] * n, "upper": [None] * n + [1] * n, "integrality": [0] * n + [1] * n}
    problem = zc.Problem.least_squares(np.hstack([X, 0 * X]), y, A_ub=rows, b_ub=[0] * 2 * n + [most], **kinds)
    return zc.solve(problem, time_limit=TIME_LIMIT, threads=1)


def _multiplied_out(X, y, limits, most):
    return _by_model(X, y, limits, most, lambda b: b @ (X.T @ X) @ b - 2 * (y @ X) @ b + y @ y)


def outcome_of(rng):
    """The verdict and a detail."""
    rows, n = int(rng.choice([8, 15, 40, 200, 500])), int(rng.integers(2, 8))
    U = rng.uniform(0, 1, (rows, n)) if rng.random() < 0.5 else rng.normal(size=(rows, n))
    U += rng.choice([0, 0, 3]) * U[:, :1]
    y = U @ rng.normal(0, 2, n) + rng.choice([0.01, 0.1, 1]) * rng.normal(size=rows)
    units, most = 10 ** rng.uniform(-7, 8, n), None if rng.random() < 0.35 else int(rng.integers(1, n))
    subsets = [range(n)] if most is None else itertools.combinations(range(n), most)
    best, largest, terms = min(_fit(U, y, subset) for subset in subsets)
    way = [_by_model, _by_problem, _by_cvxpy, _multiplied_out][rng.integers(4)]
    result = way(U * units, y, rng.choice([1.5, 10]) * largest / units, most)
    bounds = [bound for bound in (result.bound, *(step.bound for step in result.history)) if bound is not None]
    detail = f"{way.__name__}, {rows} x {n}, {most}: {result.status}, {result.objective}, {result.bound}, for {best}"
    # Multiplying out rounds the data by this much.
    rounding = 1e-13 * (y @ y) if way is _multiplied_out else 0
    if result.status in ("infeasible", "unbounded") or max(bounds, default=0) > best * (1 + 1e-9) + rounding:
        return "fault", detail
    if result.status != "optimal":
        return "unproved", detail
    # The gap of docs/mixed.md: relative, or a share of the terms that cancel.
    is_close = all(
        abs(x - best) <= max(1e-6 * best, 1e-11 * (terms if rounding else y @ y))
        for x in (result.objective, result.bound)
    )
    return "proved" if is_close else "fault", detail
