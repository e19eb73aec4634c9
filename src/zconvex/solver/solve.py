"""`zconvex.solve`: from a problem to its canonical form, through a method, to a result checked against the problem."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from zconvex.canonical.parts import parts_of
from zconvex.canonical.presolve import presolved
from zconvex.canonical.program import Canonical
from zconvex.canonical.translation import canonical_form
from zconvex.canonical.unfit import NotConvex, Unfit
from zconvex.errors import InputError
from zconvex.exact.rationals import Rational
from zconvex.methods import auto
from zconvex.methods.names import METHOD_NAMES
from zconvex.methods.shared.contract import Tracker, Verdict
from zconvex.methods.shared.starts import check_options
from zconvex.methods.table import Options, method_named
from zconvex.problem.mixed.statement import MixedStatement
from zconvex.problem.problem import Problem, any_statement_of, feasible_mixed_point, feasible_point, needs_integers
from zconvex.problem.squares.choice import check_convexification
from zconvex.problem.statement import Statement
from zconvex.problem.tolerance import checked_tolerance, warn_of_near_misses, with_tolerance
from zconvex.result.history import History
from zconvex.result.result import Result
from zconvex.runtime.budget import Budget, OutOfTime
from zconvex.runtime.outcome import Progress, Status
from zconvex.solver.by_parts import PartByPart
from zconvex.solver.conclusion import Known, bound_beyond_rounding, in_own_sense, result_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from zconvex.runtime.text import FilePath
    from zconvex.testset.testset import TestSet

_CONTRADICTION = Verdict(Status.INFEASIBLE, note="the bounds and constraints contradict each other")


def solve(
    problem: Problem,
    method: str = "auto",
    test_set: "TestSet | None" = None,
    start: Any = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int | None = 0,
    *,
    iterations: int | None = None,
    convexify: str | None = None,
    executor: "Executor | None" = None,
    progress: Callable[[Progress], object] | None = None,
    feasibility_tolerance: float | None = None,
    proof_file: "FilePath | None" = None,
) -> Result:
    """Solves a problem. At the time limit or Ctrl-C the result holds the best point and bound so far.

    `method` is "auto", "test-set", "cycles", "cuts", "enumeration", "prices", "blocks", "semidefinite", "tangents",
    "milp", "branching" or "search". A given `test_set` is used in place of listing one. `start` is a feasible point.
    `iterations` is the budget of "search", which then repeats exactly for a seed. `executor` runs the independent
    starts of "search", and the subtrees of "semidefinite". `convexify` is how "test-set" makes a 0-1 program convex:
    "shift", "diagonal" or "dominant". `progress` hears of each better point or bound.

    Constraints hold exactly, with a warning where rounded numbers seem to cut off points. With a
    `feasibility_tolerance`, each may be missed by that much, and there is no warning.

    Continuous variables are substituted away where that can be done. A problem that keeps some, or that has convex
    constraints, goes to "tangents", and its result states its tolerances.

    `proof_file` is where to write a proof of "optimal" or "infeasible" that `verify` can check.
    """
    budget = Budget(time_limit, threads, seed)
    tolerance = checked_tolerance(feasibility_tolerance)
    stated, history = any_statement_of(problem), History(budget, progress)
    options = Options(iterations, convexify, executor)
    _check_choices(method, test_set is not None, options)
    if isinstance(stated, MixedStatement):
        if test_set is not None or proof_file is not None:
            raise needs_integers("a proof file" if test_set is None else "a test set", stated)
        return _solve_mixed(stated, method, start, tolerance, options, budget, history)
    statement = with_tolerance(stated, tolerance)
    if proof_file is not None:
        _check_proof_file(proof_file, tolerance)
    point = None if start is None else feasible_point(statement, start, "start")
    result = _solve_integers(statement, method, test_set, point, tolerance is None, options, budget, history)
    if proof_file is not None:
        from zconvex.solver.proof import save_proof

        save_proof(statement, result, proof_file, budget)
    return result


def _solve_mixed(
    stated: MixedStatement,
    method: str,
    start: Any,
    tolerance: Rational | None,
    options: Options,
    budget: Budget,
    history: History,
) -> Result:
    from zconvex.problem.mixed.reduction import reduction_of
    from zconvex.solver import mixed

    statement = stated.widened(tolerance)
    point = None if start is None else feasible_mixed_point(statement, start, "start")
    # Equations must still be equations to define variables, so the reduction takes the tolerance itself.
    reduction = None if method == "tangents" else reduction_of(stated, tolerance)
    if reduction is None:
        if method not in ("auto", "tangents"):
            raise needs_integers(f"the method {method}", statement)
        try:
            return mixed.by_tangents(statement, point, budget, history)
        except Unfit as failure:
            raise _refusal(method, failure) from None
    whole = None if point is None else point[statement.is_integer].tolist()
    whole = None if whole is None or any(reduction.statement.violations(whole)) else whole
    inner = History(budget, lambda now: history.record(*(in_own_sense(statement, x) for x in now[1:])))
    result = _solve_integers(reduction.statement, method, None, whole, False, options, budget, inner)
    return mixed.restored(result, stated, reduction, tolerance, history)


def _solve_integers(
    statement: Statement,
    method: str,
    test_set: "TestSet | None",
    point: list[int] | None,
    warns_of_rounding: bool,
    options: Options,
    budget: Budget,
    history: History,
) -> Result:
    if method == "tangents":
        raise _refusal(method, Unfit("it is for continuous variables and convex constraints, and there are none"))
    name, tracker = "test-set" if test_set is not None else method, None
    try:
        program = canonical_form(statement, budget)
        tracker = _recording_tracker(statement, program, history)
        if point is not None:
            tracker.offer(point)
        if test_set is None:
            verdict = _solve_in_parts(program, name, options, budget, tracker)
        else:
            verdict = _solve_with(test_set, program, options.convexify, budget, tracker)
    except (OutOfTime, KeyboardInterrupt) as stop:
        if isinstance(stop, KeyboardInterrupt):
            budget.interrupt()
        verdict = Verdict(stopped=budget.stop_reason)
    except NotConvex as failure:
        raise failure.explained(statement, _remedy(statement, name)) from None
    except Unfit as failure:
        raise _refusal(name, failure) from None
    if warns_of_rounding and verdict.proved in (Status.OPTIMAL, Status.INFEASIBLE):
        warn_of_near_misses(statement, verdict.proved == Status.INFEASIBLE)
    known = Known(point) if tracker is None or tracker.x is None else Known(tracker.x, tracker.value)
    known = known._replace(bound=None if tracker is None else tracker.bound)
    # What presolve settles alone is settled by the empty test set.
    used = verdict.method or ("test-set" if name == "auto" and verdict.proved else name)
    return result_of(statement, known, verdict._replace(method=used), budget, history)


def _refusal(method: str, failure: Unfit) -> InputError:
    subject = "no method fits" if method == "auto" else f"the method {method} does not fit"
    return InputError(f"{subject} this problem: {failure}")


def _check_choices(method: str, has_test_set: bool, options: Options) -> None:
    if method not in METHOD_NAMES:
        raise InputError(f"there is no method {method!r}; the methods are {', '.join(METHOD_NAMES)}")
    if has_test_set and method not in ("auto", "test-set"):
        raise InputError(f"a test set is of no use to the method {method}")
    check_options(options.iterations, options.executor)
    check_convexification(options.convexify)


def _check_proof_file(path: "FilePath", tolerance: Rational | None) -> None:
    from zconvex.runtime.atomic import check_destination

    if tolerance:
        raise InputError("a proof file is about exact constraints, so it goes with no feasibility tolerance")
    check_destination(path)


def _recording_tracker(statement: Statement, program: Canonical, history: History) -> Tracker:
    def record() -> None:
        is_closed = tracker.bound is not None and tracker.bound == tracker.value
        bound = tracker.bound if is_closed else bound_beyond_rounding(statement, Known(tracker.x, bound=tracker.bound))
        history.record(in_own_sense(statement, tracker.value), in_own_sense(statement, bound))

    tracker = Tracker(program, record)
    return tracker


def _solve_in_parts(program: Canonical, name: str, options: Options, budget: Budget, tracker: Tracker) -> Verdict:
    program = presolved(program, budget)
    if program.contradictory:
        return _CONTRADICTION
    # Parts are given shares of time, which a search that is to repeat exactly cannot depend on.
    parts = parts_of(program, split=name not in ("search", "cycles", "cuts") and options.iterations is None)
    method = partial(auto.solve, options=options) if name == "auto" else method_named(name, options)
    return PartByPart(program, parts, tracker).solve(method, budget)


def _solve_with(
    test_set: "TestSet", program: Canonical, convexify: str | None, budget: Budget, tracker: Tracker
) -> Verdict:
    from zconvex.methods.test_set import solve_with
    from zconvex.testset.coverage import covered_form

    program = covered_form(test_set, program, budget, convexify)
    return _CONTRADICTION if program.contradictory else solve_with(test_set, program, budget, tracker)


def _remedy(statement: Statement, name: str) -> str:
    if name != "auto" and None not in (*statement.lower, *statement.upper):
        return "; the methods auto, branching and search take such objectives"
    return "; give every variable bounds to solve it all the same"
