"""The method "cuts": where all rows are differences of two variables, the test set is "add 1 on a set of variables".

Those sets are never listed. cpp/methods/cuts finds the best one as a minimum cut.
"""

import math

import numpy as np

from zconvex._core import cuts as core
from zconvex._core.cycles import Ending
from zconvex.canonical.pairs import with_squares_of_pairs
from zconvex.canonical.program import Canonical
from zconvex.canonical.substitution import with_callables_confined
from zconvex.canonical.unfit import Unfit
from zconvex.methods.shared.contract import Tracker, Verdict
from zconvex.methods.shared.networks import concluded
from zconvex.problem.observed import CallFailure
from zconvex.runtime.budget import Budget


def solve(program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    network = core.recognize(program.body)
    if network is not None and len(program.quadratic):
        separable = with_squares_of_pairs(program) if _has_fitting_signs(program) else None
        if separable is None:
            raise Unfit("its quadratic part is not a sum of squares of differences")
        program, network = separable, core.recognize(separable.body)
    if network is None:
        raise Unfit("its constraints and the forms of its terms are not all differences of two variables")
    budget.check()
    try:
        body = with_callables_confined(program).body
        ending, point, ray, cycle, _, cuts = core.minimize(network, body, tracker.x or [], False, budget)
    except CallFailure as failure:  # Long steps ask it at points that other methods may never near.
        raise Unfit(str(failure)) from failure
    if point:
        tracker.offer(point)
    note = f"{program.size - program.n:,} differences"
    if ending == Ending.INFEASIBLE:
        note = f"{note}, and a cycle of {len(cycle):,} limits that contradict each other"
    elif cuts:
        note = f"{note}, {cuts:,} minimum cuts"
    verdict = Verdict(note=note, ray=ray or None, conflict=[node for node in cycle if node < program.n])
    return concluded(verdict, ending, program, budget)


def _has_fitting_signs(program: Canonical) -> bool:
    """Most quadratics fail this, long before their squares would be built."""
    quadratic = program.quadratic
    is_sum = (quadratic.numerators > 0).astype(np.int64)
    return core.can_be_differences(program.n, quadratic.rows, quadratic.columns, is_sum)


def prices_of_an_optimum(program: Canonical, best: list[int], budget: Budget) -> list[float] | None:
    """For the rows of a separable program, if they are differences. Under them the bound is the optimum."""
    network = core.recognize(program.body) if best else None
    if network is None:
        return None
    ending, _, _, _, prices, _ = core.minimize(network, with_callables_confined(program).body, best, True, budget)
    return prices if ending == Ending.OPTIMAL and all(map(math.isfinite, prices)) else None
