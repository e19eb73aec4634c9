"""Any feasible point, found by HiGHS, for the methods that need one to start from."""

import numpy as np

from zconvex.canonical.builder import Builder
from zconvex.canonical.program import Canonical
from zconvex.methods.shared.contract import Tracker, Verdict
from zconvex.methods.shared.highs.certificates import shows_infeasible
from zconvex.methods.shared.highs.constraints import FAR, TOLERANCE, Exact, FloatConstraints, moved
from zconvex.methods.shared.highs.reformulation import in_reduced_basis
from zconvex.methods.shared.highs.run import Claim, Floats, run
from zconvex.runtime.budget import Budget, OutOfTime
from zconvex.runtime.outcome import Status, StopReason

_NEAR = 10**5
_MOST_REFINEMENTS = 200
_UNDECIDED = Verdict(stopped=StopReason.PRECISION, note="HiGHS cannot decide whether there is a feasible point")
_INFEASIBLE_ON_TRUST = Verdict(Status.INFEASIBLE, note="HiGHS found no feasible point", tolerance=TOLERANCE)


def find(program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    """Gives the tracker a point, unless it has one. Failing that, the verdict is INFEASIBLE or a stop."""
    if tracker.x is not None or tracker.offer(program.nearest_to_zero()):
        return Verdict()
    builder = Builder(program.n)
    builder.restrict_rows(None, program.limits.selected(slice(program.n)))
    builder.restrict_rows(program.matrix, program.limits.selected(slice(program.n, None)))
    bare = builder.build()
    found = Tracker(bare)
    try:
        verdict = in_reduced_basis(_find, bare, budget, found)
    except OutOfTime:
        verdict = Verdict(stopped=budget.stop_reason)
    return Verdict() if found.x is not None and tracker.offer(found.x) else verdict


def _find(program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    start = program.nearest_to_zero()
    if tracker.x is not None or tracker.offer(start):
        return Verdict()
    constraints = FloatConstraints(program)
    centre = constraints.at(start)
    # Each linear program gains several digits, so right-hand sides of any size are reached.
    for _ in range(_MOST_REFINEMENTS):
        step = constraints.violation(centre) // _NEAR
        if not step:
            break
        answer = run(constraints.feasibility(centre, step, integral=False), budget)
        if answer.claim != Claim.OPTIMAL:
            return _judge_relaxation(constraints, centre, step, budget) or _UNDECIDED
        before, centre = centre, constraints.at(moved(centre[: program.n], answer.x, step))
        if constraints.violation(centre) >= constraints.violation(before):
            break
    return _find_near(constraints, centre, budget, tracker)


def _find_near(constraints: FloatConstraints, centre: Exact, budget: Budget, tracker: Tracker) -> Verdict:
    def offer(move: Floats) -> None:
        tracker.offer(moved(centre[: constraints.n], move).tolist())

    model = constraints.feasibility(centre, integral=True)
    claims = [run(model, budget, on_point=offer, **constraints.options).claim]
    if tracker.x is None and claims == [Claim.INFEASIBLE]:
        if verdict := _judge_relaxation(constraints, centre, 1, budget):
            return verdict
        # Presolve is where HiGHS errs most, so its word alone is not taken unless the search is long without it.
        try:
            patience = budget.part(max(1.0, budget.elapsed()))
            claims.append(run(model, patience, on_point=offer, presolve="off", **constraints.options).claim)
        except OutOfTime:
            budget.check()
    if tracker.x is None and constraints.trusted and set(claims) == {Claim.INFEASIBLE}:
        return _INFEASIBLE_ON_TRUST
    if tracker.x is None:
        narrowed = constraints.feasibility(centre, integral=True, inner=True)
        run(narrowed, budget, on_point=offer, mip_feasibility_tolerance=1e-10, presolve="off")
    return _UNDECIDED if tracker.x is None else Verdict()


def _judge_relaxation(constraints: FloatConstraints, centre: Exact, step: int, budget: Budget) -> Verdict | None:
    """The verdict if there seems to be no real solution near the centre either, and None if there is one."""
    answer = run(constraints.feasibility(centre, step, integral=False), budget, presolve="off")
    if answer.claim == Claim.OPTIMAL and np.abs(answer.x).max(initial=0) <= FAR:
        return None
    if answer.claim == Claim.INFEASIBLE and shows_infeasible(constraints, answer.duals):
        return Verdict(Status.INFEASIBLE, note="a combination of the constraints is contradictory")
    # Where variables are open, a chain like y >= 1000x, z >= 1000y, ... may put every solution out of HiGHS's sight.
    is_boxed = all(x.width is not None and x.width <= FAR for x in constraints.program.variables)
    return _INFEASIBLE_ON_TRUST if answer.claim == Claim.INFEASIBLE and is_boxed and constraints.trusted else _UNDECIDED
