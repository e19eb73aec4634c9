"""What "cycles" and "cuts" have in common: a network, and the ways in which a solve on it ends."""

from zconvex._core.cycles import Ending
from zconvex.canonical.program import Canonical
from zconvex.methods.shared.augmentation import tolerance_of
from zconvex.methods.shared.contract import Verdict
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason


def concluded(verdict: Verdict, ending: Ending, program: Canonical, budget: Budget) -> Verdict:
    match ending:
        case Ending.OPTIMAL:
            return verdict._replace(proved=Status.OPTIMAL, tolerance=tolerance_of(program))
        case Ending.INFEASIBLE:
            return verdict._replace(proved=Status.INFEASIBLE)
        case Ending.UNBOUNDED:
            return verdict._replace(proved=Status.UNBOUNDED)
        case Ending.NO_MINIMUM:
            return verdict._replace(stopped=StopReason.NO_MINIMUM)
        case Ending.IMPRECISE:
            return verdict._replace(stopped=StopReason.PRECISION)
    return verdict._replace(stopped=budget.stop_reason)
