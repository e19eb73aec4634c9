"""zconvex as a solver for CVXPY: `problem.solve(solver=ZConvex())`."""

import inspect
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from cvxpy import constraints, settings
from cvxpy.error import SolverError
from cvxpy.reductions.chain import Chain
from cvxpy.reductions.complex2real.complex2real import Complex2Real
from cvxpy.reductions.dgp2dcp.dgp2dcp import Dgp2Dcp
from cvxpy.reductions.eval_params import EvalParams
from cvxpy.reductions.flip_objective import FlipObjective
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from zconvex.errors import InputError
from zconvex.exact.rationals import to_float
from zconvex.exact.rounded import Floats
from zconvex.interfaces._common import solve_statement, tolerance_in
from zconvex.interfaces._cvxpy_atoms import Unfolded
from zconvex.interfaces._cvxpy_check import Original
from zconvex.interfaces._cvxpy_data import Compiled, columns_of, program_of, ridge_for
from zconvex.interfaces._cvxpy_statement import statement_of
from zconvex.interfaces._cvxpy_trees import is_miscompiled, keeps_dimensions, name_of, nodes_of, outside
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
_READING, _ORIGINAL = "zconvex_reading", "zconvex_original"
_NEGLIGIBLE = 1e-8
_MOST_PRODUCTS_TRIED_EXACTLY = 100
_CONES = (constraints.SOC, constraints.ExpCone, constraints.PowCone3D, constraints.PSD)


class _Answer(NamedTuple):
    result: Result
    point: Floats | None
    """Of all the variables that CVXPY has compiled."""
    is_widened: bool = False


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
        """CVXPY would not say why it cannot, so a refusal waits until the atoms are read.

        Only a perspective cannot wait: CVXPY compiles it by looking the solver up under its name.
        """
        if (problem := _locals_of("get_problem_data", cp.Problem).get("self")) is not None:
            for atom in (node for node in nodes_of(problem) if name_of(node) == "perspective"):
                raise SolverError(f"zconvex: {outside(atom)}")
        return True

    def apply(self, problem: Any) -> tuple[Any, Any]:
        """Reads all numbers now, as the parameters may change before the solve."""
        began, caller = time.monotonic(), _locals_of("get_problem_data", cp.Problem)
        stated, chain = caller.get("self"), caller.get("solving_chain")
        with _refusals():
            reading = _read(stated, problem, chain)
        original = None if stated is None else Original(stated)
        data = {settings.PARAM_PROB: problem, _READING: (reading, time.monotonic() - began)}
        return data, {self.VAR_ID: problem.x.id, _ORIGINAL: original}

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> _Answer:
        options = {**self._options, **{key: solver_opts[key] for key in solver_opts.keys() - _OPTIONS_OF_CVXPY}}
        reading, seconds = data[_READING]
        with _refusals():
            answer: _Answer = reading(_Run(options, time.monotonic() - seconds, verbose))
        if answer.result.status == Status.UNKNOWN:
            stopped = answer.result.stopped
            raise SolverError(f"zconvex found no point, nor a proof that there is none (stopped: {stopped})")
        return answer._replace(is_widened=bool(tolerance_in(options)))

    def invert(self, solution: _Answer, inverse_data: Any) -> Any:
        original, caller = inverse_data[_ORIGINAL], _locals_of("invert", Chain)
        own = _solution(solution, inverse_data[self.VAR_ID])
        # A tolerance also widens the rows that CVXPY makes for its atoms, so the user's own may be missed by more.
        if own.status not in settings.SOLUTION_PRESENT or original is None or not caller or solution.is_widened:
            return own
        stated = Chain(reductions=caller["self"].reductions[:-1]).invert(own, caller["inverse_data"][:-1])
        missed, other = original.faults(stated.primal_vars, stated.opt_val, solution.result.feasibility_tolerance)
        if missed is not None:
            raise SolverError(f"zconvex: its point fails {str(missed)[:200]} as CVXPY evaluates it, so it is withheld")
        if other is not None and solution.result.status == Status.OPTIMAL:
            result = _unproved(solution.result, "CVXPY finds another value at the point")
            solution = solution._replace(result=replace(result, objective=other))
        return _solution(solution, inverse_data[self.VAR_ID])


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise SolverError(f"zconvex: {error}") from error


def _locals_of(method: str, owner: type) -> Mapping[str, Any]:
    """Of the nearest call of that method. CVXPY hands a solver neither the user's problem nor its reductions."""
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_code.co_name == method and isinstance(frame.f_locals.get("self"), owner):
            return dict(frame.f_locals)
        frame = frame.f_back
    return {}


def _read(problem: Any, layout: Any, chain: Any) -> Callable[[_Run], _Answer]:
    reductions = set() if chain is None else set(map(type, chain.reductions))
    has_cones = _has_cones(layout)
    if problem is not None and Dgp2Dcp not in reductions:
        is_copied = not reductions.isdisjoint((EvalParams, Complex2Real))
        is_lost = (
            name_of(x) == "huber" or is_miscompiled(x) or (is_copied and keeps_dimensions(x)) for x in nodes_of(problem)
        )
        if has_cones or any(is_lost):
            unfolded = Unfolded(problem)
            data, own_chain, _ = unfolded.rest.get_problem_data(_Compiler())
            return partial(_by_atoms, unfolded, data[_READING], own_chain, problem.variables(), layout, chain)
    if has_cones:
        raise InputError("nonlinear atoms are taken from problem.solve, and not under gp=True or qcp=True")
    return partial(_by_arrays, Compiled.of(layout), FlipObjective in reductions)


class _Compiler(ZConvex):
    """For what is left of a problem without its nonlinear atoms."""

    def apply(self, problem: Any) -> tuple[Any, Any]:
        if _has_cones(problem):
            raise InputError("CVXPY has made a cone of something that was taken for linear")
        return {_READING: Compiled.of(problem)}, {}


def _has_cones(layout: Any) -> bool:
    return bool(layout.cone_dims.zero + layout.cone_dims.nonneg < layout.constr_size)


def _solution(answer: _Answer, variable: int) -> Any:
    result, status = answer.result, _STATUSES[answer.result.status]
    details = {settings.SOLVE_TIME: result.seconds, settings.EXTRA_STATS: result}
    if status not in settings.SOLUTION_PRESENT or result.objective is None:
        return failure_solution(status, details)
    is_flipped = result._statement is not None and result._statement.maximize
    minimum = to_float(-result.objective if is_flipped else result.objective)
    return Solution(status, minimum, {variable: answer.point}, None, details)


def _unproved(result: Result, why: str) -> Result:
    return replace(
        result, status=Status.FEASIBLE, proof=None, bound=None, stopped=StopReason.PRECISION, explanation=why
    )


def _by_arrays(compiled: Compiled, maximize: bool, run: _Run) -> _Answer:
    """For a quadratic or piecewise linear objective under linear constraints, exactly if that can be done."""
    program, tolerance = program_of(compiled), tolerance_in(run.options)
    is_hopeless = len(program.quadratic) > _MOST_PRODUCTS_TRIED_EXACTLY and has_free_products(program)
    if is_hopeless:
        return _in_floats(program, maximize, run)
    ridge = ridge_for(compiled.hessian)
    try:
        reduction = Reduction(program if ridge is None else program_of(compiled, ridge), tolerance, further=Envelopes)
    except StaysContinuous:
        return _in_floats(program, maximize, run)
    result = run.solve(_as_maximum(reduction.statement) if maximize else reduction.statement)
    if result.x is None or result.objective is None:
        return _Answer(result, None)
    point = reduction.values(result.x).to_floats()
    is_moved = ridge is not None and ridge @ point**2 > _NEGLIGIBLE * (1 + abs(to_float(result.objective)))
    if result.status == Status.OPTIMAL and is_moved:
        result = _unproved(result, "making the rounded quadratic convex has moved the objective")
    return _Answer(result, point)


def _in_floats(program: MixedProgram, maximize: bool, run: _Run) -> _Answer:
    statement = mixed_statement(replace(program, bounds=bounds_with_room(program, tolerance_in(run.options))))
    if maximize:
        statement = replace(statement, maximize=True, linear=-statement.linear, constant=-statement.constant)
    result = run.solve(statement)
    return _Answer(result, None if result.x is None else result.x.astype(float))


def _by_atoms(
    unfolded: Unfolded, rest: Compiled, own_chain: Any, variables: list[Any], layout: Any, chain: Any, run: _Run
) -> _Answer:
    statement, places = statement_of(unfolded, rest, own_chain, tolerance_in(run.options))
    result = run.solve(statement)
    if result.x is None:
        return _Answer(result, None)
    point = np.zeros(layout.x.size)  # CVXPY reads only the user's variables from it.
    for variable in variables:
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
