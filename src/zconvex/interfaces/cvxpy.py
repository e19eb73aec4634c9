"""zconvex as a solver for CVXPY: `problem.solve(solver=ZConvex())`."""

import inspect
import time
from dataclasses import replace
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
from zconvex.exact.array_operations import larger, least_by_group, smaller
from zconvex.exact.integers import Indices
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import to_float
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.interfaces._common import solve_statement, tolerance_in
from zconvex.interfaces._floats import intended, intended_entries
from zconvex.interfaces._reduction import Reduction
from zconvex.problem.constraints import Constraints
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.names import Joined, Names, Numbered, Selected
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.problem.statement import Statement
from zconvex.problem.tolerance import are_rounded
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
_COEFFICIENT = "a coefficient"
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
            reduction = Reduction(_program(data, ridge), tolerance_in(options))
            report = settings.LOGGER.info if verbose else None
            statement = _as_maximum(reduction.statement) if _is_maximizing() else reduction.statement
            result = solve_statement(statement, options, time.monotonic() - began, report)
        except InputError as error:
            raise SolverError(f"zconvex: {error}") from error
        if result.status == Status.UNKNOWN:
            raise SolverError(f"zconvex found no point, nor a proof that there is none (stopped: {result.stopped})")
        if result.x is None or result.objective is None:
            return result, None
        point = reduction.values(result.x).to_floats()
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


def _in_products(hessian: Any) -> Indices:
    entries = hessian.tocoo()
    return np.unique(entries.row[entries.row != entries.col]).astype(np.int64)


def _ridge(hessian: Any) -> float:
    """What to add to the diagonal of a singular convex quadratic that rounding may have left indefinite."""
    members = _in_products(hessian)
    if not 0 < len(members) <= _LARGEST_ORDER_CHECKED:
        return 0.0
    block = hessian[members][:, members].toarray() / 2
    eigenvalues = np.linalg.eigvalsh(block)
    noise = 4 * len(eigenvalues) * np.finfo(float).eps * eigenvalues[-1]
    if not -noise < eigenvalues[0] < noise or not are_rounded(intended_entries(block[block != 0], "P")).any():
        return 0.0
    return float(f"{2 * noise:.0e}")


def _program(data: Any, ridge: float) -> MixedProgram:
    """CVXPY minimises x'Px / 2 + q'x subject to Ax = b and Fx <= g."""
    n = data["n_var"]
    is_integer, is_binary = np.zeros((2, n), dtype=bool)
    is_integer[data[settings.INT_IDX]] = is_binary[data[settings.BOOL_IDX]] = True
    matrix, sides = _matrix(data[settings.A], n), intended_entries(data[settings.B], _COEFFICIENT)
    equations = Constraints(matrix, Limits(sides, sides), Numbered("equation ", (len(sides),)))
    matrix, sides = _matrix(data[settings.F], n), intended_entries(data[settings.G], "a right-hand side", 1)
    limits = Limits(Rationals.filled(len(sides), None, -1), sides)
    bounds, inequalities = _bounds_among(Constraints(matrix, limits, Numbered("inequality ", (len(sides),))))
    return MixedProgram(
        names=_names(data[settings.PARAM_PROB]),
        bounds=Limits(
            bounds.lower.replaced(is_binary, larger(bounds.lower, Rationals.of([0]))),
            bounds.upper.replaced(is_binary, smaller(bounds.upper, Rationals.of([1]))),
        ),
        is_integer=is_integer | is_binary,
        constraints=Constraints.joined([equations, inequalities], n),
        quadratic=_quadratic(data[settings.P], ridge),
        linear=intended_entries(data[settings.Q], _COEFFICIENT),
        constant=intended(float(data[settings.OFFSET]), _COEFFICIENT),
        has_floats=True,
    )


def _matrix(given: Any, n: int) -> SparseMatrix:
    rows = given.tocsr(copy=True)
    rows.sum_duplicates()
    entries = rows.tocoo()
    values = intended_entries(entries.data, _COEFFICIENT)
    return SparseMatrix.of_entries((given.shape[0], n), entries.row, entries.col, values)


def _quadratic(hessian: Any, ridge: float) -> QuadraticForm:
    halved = (hessian / 2).tocoo()
    raised = _in_products(halved) if ridge else np.arange(0)
    values = intended_entries(np.concatenate([halved.data, np.full(len(raised), ridge)]), _COEFFICIENT)
    return QuadraticForm.from_coefficients(
        np.concatenate([halved.row, raised]), np.concatenate([halved.col, raised]), values
    )


def _bounds_among(inequalities: Constraints) -> tuple[Limits, Constraints]:
    """The bounds that rows such as x <= 3 and -x <= 0 set, and the other rows."""
    matrix, sides = inequalities.matrix, inequalities.limits.upper
    singles = np.flatnonzero(matrix.lengths == 1)
    entries = matrix.selected(singles)
    below, above = (entries.values.compare(Rationals.of([sign])) == 0 for sign in (-1, 1))
    lower, upper = (least_by_group(entries.columns[x], sides[singles[x]], matrix.width) for x in (below, above))
    return Limits(-lower, upper), inequalities.selected(np.delete(np.arange(len(matrix)), singles[below | above]))


def _names(program: Any) -> Names:
    pieces: list[Names] = []
    for variable in sorted(program.variables, key=lambda variable: program.var_id_to_col[variable.id]):
        by_columns = np.arange(variable.size).reshape(variable.shape).ravel(order="F")
        entries = Selected(Numbered(f"{variable.name()}[", variable.shape, "]"), by_columns)
        pieces.append(entries if variable.shape else [variable.name()])
    return Joined(pieces)
