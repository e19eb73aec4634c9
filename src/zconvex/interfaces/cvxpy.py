"""zconvex as a solver for CVXPY: `problem.solve(solver=ZConvex())`."""

import inspect
import time
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.chain import Chain
from cvxpy.reductions.flip_objective import FlipObjective
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.rationals import Rational, to_float
from zconvex.interfaces._common import intended, intended_limit, solve_statement, tolerance_in
from zconvex.interfaces._epigraph import Reduction
from zconvex.problem.constraints import Constraint
from zconvex.problem.draft import Draft
from zconvex.problem.statement import Statement
from zconvex.problem.tolerance import is_rounded
from zconvex.result.result import Result
from zconvex.runtime.outcome import Status, StopReason

__all__ = ["ZConvex"]

_STATUSES = {
    Status.OPTIMAL: settings.OPTIMAL,
    Status.FEASIBLE: settings.USER_LIMIT,
    Status.INFEASIBLE: settings.INFEASIBLE,
    Status.UNBOUNDED: settings.UNBOUNDED,
}
_CITATION = """@misc{hemmecke,
  author = {Raymond Hemmecke},
  title = {Test Sets for Integer Programs with Z-Convex Objective}
}"""
_OPTIONS_OF_CVXPY = {"use_quad_obj"}
_LARGEST_ORDER_CHECKED = 2000
_NEGLIGIBLE = 1e-8
_Answer = tuple[Result, NDArray[np.float64] | None]


class ZConvex(QpSolver):  # type: ignore[misc]
    """Takes linear constraints and objectives made of sum_squares, quad_form, abs, norm1, pos, maximum and the like.

    The options of `zconvex.solve`, such as `time_limit`, are given here or, but for `method`, to `problem.solve`. The
    status "optimal" comes only with a proof, and a point without one has "user_limit".
    `problem.solver_stats.extra_stats` is zconvex's own `Result`.
    """

    MIP_CAPABLE = True
    # Otherwise CVXPY bounds its helper variables too, in floats whose rounding cuts off points.
    BOUNDED_VARIABLES = False

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options

    def name(self) -> str:
        return "ZCONVEX"

    def import_solver(self) -> None:
        """This package is the solver, so there is nothing more to import."""

    def cite(self, data: Any) -> str:
        return _CITATION

    def can_solve(self, problem_form: Any) -> bool:
        """CVXPY asks only when told to use this solver, and would not say why it cannot."""
        if not super().can_solve(problem_form):
            cones = {cone.__name__ for cone in problem_form.cones(quad_obj=True)} - {"Zero", "NonNeg"}
            raise SolverError(
                f"zconvex takes linear constraints and a quadratic or piecewise linear objective from CVXPY, but this "
                f"problem needs the cones {', '.join(sorted(cones))}. Write sum_squares in place of a 2-norm; "
                "for powers and exponentials, use zconvex.Model"
            )
        return True

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> _Answer:
        began = time.monotonic()
        options = {**self._options, **{key: solver_opts[key] for key in solver_opts.keys() - _OPTIONS_OF_CVXPY}}
        try:
            ridge = _ridge(data[settings.P])
            reduction = Reduction(_draft(data, ridge), tolerance_in(options))
            report = settings.LOGGER.info if verbose else None
            statement = _as_maximum(reduction.statement) if _is_maximizing() else reduction.statement
            result = solve_statement(statement, options, time.monotonic() - began, report)
        except InputError as error:
            raise SolverError(f"zconvex: {error}") from error
        if result.status == Status.UNKNOWN:
            raise SolverError(f"zconvex found no point, nor a proof that there is none (stopped: {result.stopped})")
        if result.x is None or result.objective is None:
            return result, None
        point = np.array([to_float(value) for value in reduction.values(result.x.tolist())])
        if result.status == Status.OPTIMAL and ridge * (point @ point) > _NEGLIGIBLE * (
            1 + abs(to_float(result.objective))
        ):
            result = replace(result, status=Status.FEASIBLE, proof=None, bound=None, stopped=StopReason.PRECISION)
        return result, point

    def invert(self, solution: _Answer, inverse_data: Any) -> Any:
        result, point = solution
        status = _STATUSES[result.status]
        details = {settings.SOLVE_TIME: result.seconds, settings.EXTRA_STATS: result}
        if status not in settings.SOLUTION_PRESENT or result.objective is None:
            return failure_solution(status, details)
        is_flipped = result._statement is not None and result._statement.maximize
        minimum = to_float(-result.objective if is_flipped else result.objective)
        return Solution(status, minimum, {inverse_data[self.VAR_ID]: point}, None, details)

    def apply(self, problem: Any) -> tuple[Any, Any]:
        data, inverse_data = super().apply(problem)
        data[settings.OFFSET] = inverse_data[settings.OFFSET]
        return data, inverse_data


def _is_maximizing() -> bool:
    """CVXPY hands a solver the minimum of -f, and only the chain of reductions that calls it knows of cp.Maximize."""
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_code.co_name == "solve_via_data" and isinstance(chain := frame.f_locals.get("self"), Chain):
            return any(isinstance(reduction, FlipObjective) for reduction in chain.reductions)
        frame = frame.f_back
    return False


def _as_maximum(statement: Statement) -> Statement:
    """The maximum of f in place of the minimum of -f, so that the result and the log are in the user's sense."""
    return replace(
        statement,
        maximize=True,
        linear=-statement.linear,
        quadratic=-statement.quadratic,
        terms=replace(statement.terms, weights=-statement.terms.weights),
        constant=-statement.constant,
    )


def _in_products(hessian: Any) -> list[int]:
    entries = hessian.tocoo()
    return list(np.unique(entries.row[entries.row != entries.col]).tolist())


def _ridge(hessian: Any) -> float:
    """What to add to the diagonal of a singular convex quadratic that rounding may have left indefinite."""
    members = _in_products(hessian)
    if not 0 < len(members) <= _LARGEST_ORDER_CHECKED:
        return 0.0
    block = hessian[members][:, members].toarray() / 2
    eigenvalues = np.linalg.eigvalsh(block)
    noise = 4 * len(eigenvalues) * np.finfo(float).eps * eigenvalues[-1]
    if not -noise < eigenvalues[0] < noise or not any(is_rounded(intended(x, "P")) for x in block[block != 0].tolist()):
        return 0.0
    return float(f"{2 * noise:.0e}")


def _draft(data: Any, ridge: float) -> Draft:
    """CVXPY minimises x'Px / 2 + q'x subject to Ax = b and Fx <= g."""
    number = cache(partial(intended, name="a coefficient"))
    count = data["n_var"]
    draft = Draft(names=_names(data[settings.PARAM_PROB], count), is_integer=[False] * count, has_floats=True)
    draft.lower, draft.upper = [None] * count, [None] * count
    for j in data[settings.INT_IDX]:
        draft.is_integer[j] = True
    for j in data[settings.BOOL_IDX]:
        draft.make_binary(j)
    for kind, matrix, sides in (("equation", settings.A, settings.B), ("inequality", settings.F, settings.G)):
        rows = data[matrix].tolil()
        for i, (columns, values, side) in enumerate(zip(rows.rows, rows.data, data[sides].tolist(), strict=True)):
            row = {int(j): number(float(value)) for j, value in zip(columns, values, strict=True) if value}
            upper = number(side) if kind == "equation" else intended_limit(side, 1, "a right-hand side")
            if kind == "inequality" and upper is not None and list(row.values()) in ([1], [-1]):
                _add_bound(draft, *row.popitem(), upper)
            else:
                draft.constraints.append(Constraint(row, upper if kind == "equation" else None, upper, f"{kind} {i}"))
    halved = (data[settings.P] / 2).tocoo()
    draft.add_products(halved.row.tolist(), halved.col.tolist(), [number(value) for value in halved.data.tolist()])
    if ridge:
        members = _in_products(halved)
        draft.add_products(members, members, [number(ridge)] * len(members))
    draft.linear = {j: number(value) for j, value in enumerate(data[settings.Q].tolist()) if value}
    draft.constant = number(float(data[settings.OFFSET]))
    return draft


def _add_bound(draft: Draft, variable: int, sign: Rational, side: Rational) -> None:
    """sign * variable <= side, for a sign of 1 or -1."""
    bounds = draft.upper if sign > 0 else draft.lower
    if (end := bounds[variable]) is None or side < sign * end:
        bounds[variable] = sign * side


def _names(program: Any, count: int) -> list[str]:
    names = [f"x{j}" for j in range(count)]
    for variable in program.variables:
        start = program.var_id_to_col[variable.id]
        for offset in range(variable.size):
            index = ",".join(map(str, np.unravel_index(offset, variable.shape, order="F"))) if variable.shape else ""
            names[start + offset] = f"{variable.name()}[{index}]" if index else variable.name()
    return names
