"""zconvex as a solver for Pyomo. Importing this module makes `SolverFactory("zconvex")` solve within the process."""

import logging
import math
import sys
import time
from collections.abc import Callable
from typing import Any, Self

import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.core import expr
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.staleflag import StaleFlagManager
from pyomo.opt import SolutionStatus, SolverResults, SolverStatus, TerminationCondition

import zconvex
from zconvex.errors import InputError
from zconvex.interfaces import _algebraic
from zconvex.interfaces._common import intended_limit, solve_statement, tolerance_in
from zconvex.modeling.expression import Expression, weighted_sum
from zconvex.modeling.model import linear_constraint
from zconvex.outcome import Status, StopReason
from zconvex.problem.draft import Draft
from zconvex.problem.rationals import Rational, to_float
from zconvex.solver.result import Result

__all__ = ["ZConvex"]

_PROVED = {
    Status.OPTIMAL: (SolverStatus.ok, TerminationCondition.optimal),
    Status.INFEASIBLE: (SolverStatus.warning, TerminationCondition.infeasible),
    Status.UNBOUNDED: (SolverStatus.warning, TerminationCondition.unbounded),
}
_STOPPED = {
    StopReason.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    StopReason.ITERATION_LIMIT: TerminationCondition.maxIterations,
    StopReason.MEMORY_LIMIT: TerminationCondition.resourceInterrupt,
    StopReason.INTERRUPTED: TerminationCondition.userInterrupt,
}
_UNDERSTOOD = {"Block", "Constraint", "Objective", "Suffix", "Var", "Param", "Set", "RangeSet", "SetOf", "Expression"}
_UNDERSTOOD |= {"BuildAction", "BuildCheck", "Port", "ExternalFunction", "BooleanVar"}
_OPTIONS_FOR_FILES = {"symbolic_solver_labels", "keepfiles", "report_timing", "suffixes", "io_options", "solver_io"}


@pyo.SolverFactory.register("zconvex", doc="Convex integer programs by test sets")
class ZConvex:
    """Takes linear constraints, and an objective of the class of `zconvex.Model`. `options` are `zconvex.solve`'s."""

    name = "zconvex"

    def __init__(self, options: Any = None, **others: Any) -> None:
        self.options = Bunch(**{**dict(options or {}), **_without_file_options(others)})

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in zconvex.__version__.split(".")[:3])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Nothing is held between solves."""

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        warmstart: bool = False,
        options: Any = None,
        **others: Any,
    ) -> Any:
        began = time.monotonic()
        chosen = {**self.options, **dict(options or {}), **_without_file_options(others)}
        if timelimit is not None:
            chosen["time_limit"] = timelimit
        translation = _Translation(model, tolerance_in(chosen))
        start = translation.current_point() if warmstart else None
        result = solve_statement(translation.statement, chosen, time.monotonic() - began, _tee if tee else None, start)
        results = _results(result, translation.draft)
        if result.x is not None and result.status != Status.UNBOUNDED:
            values = _algebraic.all_values(translation.draft, translation.statement, result.x.tolist())
            pairs = [(variable, _plain(value)) for variable, value in zip(translation.variables, values, strict=True)]
            if load_solutions:
                _load(pairs)
            else:
                _store(pairs, results, result.status)
        return results


class _Translation:
    def __init__(self, model: Any, tolerance: Rational | None) -> None:
        self.draft = Draft(has_floats=True)
        self.variables: list[Any] = []
        self._indices: dict[int, int] = {}
        for kind in model.collect_ctypes(active=True):
            if kind.__name__ not in _UNDERSTOOD:
                for component in model.component_data_objects(kind, active=True):
                    raise InputError(f"{component.name} is a {kind.__name__}, which zconvex does not support")
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            name = f"constraint {constraint.name}"
            body = _converted(constraint.body, self._variable)
            limits = intended_limit(constraint.lb, -1, name), intended_limit(constraint.ub, 1, name)
            self.draft.constraints.append(linear_constraint(body, *limits, name))
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise InputError(f"the model has several active objectives: {objectives[0].name}, {objectives[1].name}")
        formula = objectives[0].expr if objectives else 0
        self.draft.maximize = bool(objectives) and objectives[0].sense == pyo.maximize
        for variable in expr.identify_variables(formula, include_fixed=False):
            self._index(variable)
        self.statement = _algebraic.statement_for(
            self.draft,
            lambda value_of: _converted(formula, lambda variable: value_of(self._index(variable))),
            tolerance,
        )

    def current_point(self) -> list[int] | None:
        values = [x.value for x, whole in zip(self.variables, self.draft.is_integer, strict=True) if whole]
        return None if None in values else [round(value) for value in values]

    def _variable(self, variable: Any) -> Expression:
        return _algebraic.variable(self.draft, self._index(variable))

    def _index(self, variable: Any) -> int:
        if id(variable) not in self._indices:
            name = variable.name
            if not (variable.is_integer() or variable.is_continuous()):
                raise InputError(f"the domain of {name} is neither the integers nor an interval")
            lower, upper = variable.bounds
            limits = intended_limit(lower, -1, name), intended_limit(upper, 1, name)
            self._indices[id(variable)] = self.draft.add_variable(name, *limits, variable.is_integer())
            self.variables.append(variable)
        return self._indices[id(variable)]


def _converted(node: Any, variable: Callable[[Any], Expression]) -> Expression:
    if type(node) in pyo.native_numeric_types:
        return _algebraic.number(node)
    if not node.is_expression_type():
        is_free = node.is_variable_type() and not node.fixed
        return variable(node) if is_free else _algebraic.number(pyo.value(node))
    if node.is_named_expression_type():
        return _converted(node.expr, variable)
    is_arithmetic = isinstance(node, expr.SumExpression | expr.ProductExpression | expr.DivisionExpression)
    if not is_arithmetic and node.is_fixed():
        return _algebraic.number(pyo.value(node))
    if isinstance(node, expr.Expr_ifExpression) and pyo.is_fixed(node.args[0]):
        return _converted(node.args[1 if pyo.value(node.args[0]) else 2], variable)
    if isinstance(node, expr.UnaryFunctionExpression) and node.getname() in _algebraic.UNARY:
        return _algebraic.UNARY[node.getname()](_converted(node.args[0], variable))
    if not (is_arithmetic or isinstance(node, expr.PowExpression | expr.NegationExpression)):
        raise InputError(f"{str(node)[:80]} uses {node.getname()}, which is outside zconvex's class")
    arguments = [_converted(argument, variable) for argument in node.args]
    if isinstance(node, expr.SumExpression):
        return weighted_sum([1] * len(arguments), arguments)
    result: Expression
    if isinstance(node, expr.NegationExpression):
        result = -arguments[0]
    elif isinstance(node, expr.ProductExpression):
        result = arguments[0] * arguments[1]
    else:
        result = arguments[0] / arguments[1] if is_arithmetic else arguments[0] ** arguments[1]
    return result


def _without_file_options(options: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if key not in _OPTIONS_FOR_FILES}


def _tee(text: str) -> None:
    logging.StreamHandler(sys.stdout).handle(logging.makeLogRecord({"msg": text}))


def _plain(value: Rational) -> int | float:
    return value if isinstance(value, int) else to_float(value)


def _results(result: Result, draft: Draft) -> Any:
    results = SolverResults()
    solver, problem = results.solver, results.problem
    solver.name, solver.message, solver.wallclock_time = "zconvex", result.explanation, result.seconds
    if result.status in _PROVED:
        solver.status, solver.termination_condition = _PROVED[result.status]
    else:
        otherwise = TerminationCondition.unknown if result.x is None else TerminationCondition.feasible
        solver.termination_condition = _STOPPED.get(result.stopped, otherwise)
        solver.status = (
            SolverStatus.ok if solver.termination_condition == TerminationCondition.feasible else SolverStatus.aborted
        )
    worst = -math.inf if draft.maximize else math.inf
    objective = worst if result.objective is None else to_float(result.objective)
    bound = -worst if result.bound is None else to_float(result.bound)
    problem.lower_bound, problem.upper_bound = (objective, bound) if draft.maximize else (bound, objective)
    problem.sense = pyo.maximize if draft.maximize else pyo.minimize
    problem.number_of_variables, problem.number_of_constraints = len(draft.names), len(draft.constraints)
    return results


def _load(pairs: list[tuple[Any, int | float]]) -> None:
    StaleFlagManager.mark_all_as_stale()
    for variable, value in pairs:
        variable.set_value(value, skip_validation=True)
    StaleFlagManager.mark_all_as_stale(delayed=True)


def _store(pairs: list[tuple[Any, int | float]], results: Any, status: Status) -> None:
    """For `model.solutions.load_from(results)`."""
    solution = results.solution.add()
    solution.status = SolutionStatus.optimal if status == Status.OPTIMAL else SolutionStatus.feasible
    results._smap = SymbolMap()
    for index, (variable, value) in enumerate(pairs):
        results._smap.addSymbol(variable, f"v{index}")
        solution.variable[f"v{index}"] = {"Value": value}
