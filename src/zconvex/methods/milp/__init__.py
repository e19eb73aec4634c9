"""The method "milp": the paper's auxiliary integer linear program (AIP), with secants added on demand, on HiGHS.

The AIP has a 0-1 variable for each unit step of each term. Here only the steps near the optimum stand alone, and
further out one secant stands for many. That underestimates, so an optimum at which the two agree is the program's.
"""

from zconvex.canonical.program import Canonical
from zconvex.canonical.squares import with_squares
from zconvex.canonical.substitution import with_callables_confined
from zconvex.methods.milp.centring import centred, frame_at
from zconvex.methods.milp.rays import find_ray
from zconvex.methods.milp.rounds import Rounds
from zconvex.methods.milp.secants import Overflow, Secants
from zconvex.methods.shared import first_point
from zconvex.methods.shared.contract import NO_LATTICE_POINT, Tracker, Verdict
from zconvex.methods.shared.descent import descend
from zconvex.methods.shared.highs.constraints import FloatConstraints
from zconvex.methods.shared.highs.reformulation import in_reduced_basis
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason

_MOST_SECONDS_OF_DESCENT = 1.0
_OVERFLOW = Verdict(stopped=StopReason.PRECISION, note="its values are beyond the range of floats")


def solve(program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    program = with_callables_confined(with_squares(program, budget))
    if program.contradictory:
        return NO_LATTICE_POINT
    verdict = descend(program, budget.part(min(_MOST_SECONDS_OF_DESCENT, budget.remaining() / 4)), tracker)
    if verdict.proved or verdict.ray is not None:
        return verdict
    verdict = first_point.find(program, budget, tracker)
    return verdict if tracker.x is None else in_reduced_basis(_minimize, program, budget, tracker)


def _minimize(program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    assert tracker.x is not None
    if all(x.is_fixed for x in program.variables):
        return Verdict(Status.OPTIMAL, note="there is one feasible point")
    constraints = FloatConstraints(program)
    budget.check()
    curves = {
        i: Secants(x, constraints.largest[i])
        for i, x in enumerate(program.coordinates)
        if not (x.cost.is_linear or x.is_fixed)
    }
    budget.check()
    plain = frame_at(constraints, tracker.x)
    if verdict := find_ray(constraints, plain.tilt, budget):
        return verdict
    tilted, is_endless = centred(constraints, curves, plain, budget, tracker)
    if is_endless:  # The duals found on the way may show a ray that large costs had hidden.
        undecided = Verdict(stopped=StopReason.NO_MINIMUM) if program.has_callables else _OVERFLOW
        return find_ray(constraints, tilted.tilt, budget) or undecided
    try:
        return Rounds(constraints, curves, budget, tracker).run(plain._replace(centre=tilted.centre), tilted)
    except Overflow:
        return _OVERFLOW
