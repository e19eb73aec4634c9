"""zconvex as a solver for CVXPY: `problem.solve(solver=ZConvex())`."""

import inspect
import time
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from cvxpy import constraints, huber, settings
from cvxpy.error import SolverError
from cvxpy.reductions.chain import Chain
from cvxpy.reductions.dgp2dcp.dgp2dcp import Dgp2Dcp
from cvxpy.reductions.flip_objective import FlipObjective
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from zconvex.errors import InputError
from zconvex.exact.rationals import to_float
from zconvex.exact.rounded import Floats
from zconvex.interfaces._common import solve_statement, tolerance_in
from zconvex.interfaces._cvxpy_atoms import Unfolded
from zconvex.interfaces._cvxpy_data import Compiled, columns_of, program_of, ridge_for
from zconvex.interfaces._envelopes import Envelopes
from zconvex.problem.mixed.programs import mixed_statement
from zconvex.problem.mixed.reduction import Reduction, StaysContinuous, has_free_products
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.problem import AnyStatement
from zconvex.problem.room import bounds_with_room
from zconvex.problem.statement import Statement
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
_NEGLIGIBLE = 1e-8
_MOST_PRODUCTS_TRIED_EXACTLY = 100
_CONES = (constraints.SOC, constraints.ExpCone, constraints.PowCone3D, constraints.PSD)


class _Answer(NamedTuple):
    result: Result
    point: Floats | None
    """Of all the variables that CVXPY has compiled."""


class _Run(NamedTuple):
    options: dict[str, Any]
    began: float
    verbose: bool

    def solve(self, statement: AnyStatement) -> Result:
        report = settings.LOGGER.info if self.verbose else None
        return solve_statement(statement, self.options, time.monotonic() - self.began, report)


class ZConvex(ConicSolver):  # type: ignore[misc]
    """Takes CVXPY's piecewise linear and quadratic atoms, 2-norms, and its convex functions of one expression.

    The options of `zconvex.solve`, such as `time_limit`, are given here or, but for `method`, to `problem.solve`. The
    status "optimal" comes only with a proof, and a point without one has "user_limit".
    `problem.solver_stats.extra_stats` is zconvex's own `Result`.
    """

    MIP_CAPABLE = True
    # It solves no cones. It lets CVXPY make them, and then reads the user's atoms instead.
    SUPPORTED_CONSTRAINTS = MI_SUPPORTED_CONSTRAINTS = (constraints.Zero, constraints.NonNeg, *_CONES)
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

    def supports_quad_obj(self) -> bool:
        return True

    def can_solve(self, problem_form: Any) -> bool:
        """CVXPY would not say why it cannot, so a refusal waits until the atoms are read."""
        return True

    def apply(self, problem: Any) -> tuple[Any, Any]:
        return {settings.PARAM_PROB: problem}, {self.VAR_ID: problem.x.id}

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> _Answer:
        options = {**self._options, **{key: solver_opts[key] for key in solver_opts.keys() - _OPTIONS_OF_CVXPY}}
        run, layout = _Run(options, time.monotonic(), verbose), data[settings.PARAM_PROB]
        problem, chain = _caller()
        reductions = set() if chain is None else set(map(type, chain.reductions))
        has_cones = layout.cone_dims.zero + layout.cone_dims.nonneg < layout.constr_size
        is_readable = problem is not None and Dgp2Dcp not in reductions
        try:
            if is_readable and (has_cones or huber in problem.atoms()):
                answer = _by_atoms(problem, layout, chain, run)
            elif has_cones:
                raise InputError("nonlinear atoms are taken from problem.solve, and not under gp=True or qcp=True")
            else:
                answer = _by_arrays(Compiled.of(layout), FlipObjective in reductions, run)
        except InputError as error:
            raise SolverError(f"zconvex: {error}") from error
        if answer.result.status == Status.UNKNOWN:
            stopped = answer.result.stopped
            raise SolverError(f"zconvex found no point, nor a proof that there is none (stopped: {stopped})")
        return answer

    def invert(self, solution: _Answer, inverse_data: Any) -> Any:
        result, point = solution
        status = _STATUSES[result.status]
        details = {settings.SOLVE_TIME: result.seconds, settings.EXTRA_STATS: result}
        if status not in settings.SOLUTION_PRESENT or result.objective is None:
            return failure_solution(status, details)
        is_flipped = result._statement is not None and result._statement.maximize
        minimum = to_float(-result.objective if is_flipped else result.objective)
        return Solution(status, minimum, {inverse_data[self.VAR_ID]: point}, None, details)


def _caller() -> tuple[Any, Any]:
    """The user's problem, and the chain of reductions that it went through. CVXPY hands a solver neither."""
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_code.co_name == "solve_via_data" and isinstance(chain := frame.f_locals.get("self"), Chain):
            return frame.f_locals.get("problem"), chain
        frame = frame.f_back
    return None, None


def _by_arrays(compiled: Compiled, maximize: bool, run: _Run) -> _Answer:
    """For a quadratic or piecewise linear objective under linear constraints, exactly if that can be done."""
    program, tolerance = program_of(compiled), tolerance_in(run.options)
    is_hopeless = len(program.quadratic) > _MOST_PRODUCTS_TRIED_EXACTLY and has_free_products(program)
    if is_hopeless:
        return _in_floats(program, maximize, run)
    ridge = ridge_for(compiled.hessian)
    try:
        reduction = Reduction(program_of(compiled, ridge) if ridge else program, tolerance, further=Envelopes)
    except StaysContinuous:
        return _in_floats(program, maximize, run)
    result = run.solve(_as_maximum(reduction.statement) if maximize else reduction.statement)
    if result.x is None or result.objective is None:
        return _Answer(result, None)
    point = reduction.values(result.x).to_floats()
    if result.status == Status.OPTIMAL and ridge * (point @ point) > _NEGLIGIBLE * (
        1 + abs(to_float(result.objective))
    ):
        result = replace(result, status=Status.FEASIBLE, proof=None, bound=None, stopped=StopReason.PRECISION)
    return _Answer(result, point)


def _in_floats(program: MixedProgram, maximize: bool, run: _Run) -> _Answer:
    statement = mixed_statement(replace(program, bounds=bounds_with_room(program, tolerance_in(run.options))))
    if maximize:
        statement = replace(statement, maximize=True, linear=-statement.linear, constant=-statement.constant)
    result = run.solve(statement)
    return _Answer(result, None if result.x is None else result.x.astype(float))


def _by_atoms(problem: Any, layout: Any, chain: Any, run: _Run) -> _Answer:
    unfolded = Unfolded(problem)
    data, own_chain, _ = unfolded.rest.get_problem_data(ZConvex())
    rest = Compiled.of(data[settings.PARAM_PROB])
    statement, places = unfolded.statement(rest, own_chain, tolerance_in(run.options))
    result = run.solve(statement)
    if result.x is None:
        return _Answer(result, None)
    point = np.zeros(layout.x.size)  # CVXPY reads only the user's variables from it.
    for variable in problem.variables():
        point[columns_of(variable, layout, chain)] = result.x[places[columns_of(variable, rest.layout, own_chain)]]
    return _Answer(result, point)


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
