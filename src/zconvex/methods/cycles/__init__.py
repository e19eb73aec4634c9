"""The method "cycles": where the variables and rows are the flows on a network's arcs, its cycles are the test set.

They are never listed. cpp/methods/cycles recognises the network and cancels negative cycles.
"""

from zconvex._core import cycles as core
from zconvex.canonical.program import Canonical
from zconvex.canonical.substitution import Substitution, substituted, with_callables_confined
from zconvex.canonical.unfit import Unfit
from zconvex.methods.cycles.elimination import eliminated
from zconvex.methods.shared.contract import Tracker, Verdict
from zconvex.methods.shared.networks import concluded
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status


def solve(program: Canonical, budget: Budget, tracker: Tracker, *, eliminate: bool = True) -> Verdict:
    """Without `eliminate` it does not look for a network among the combinations of the equations."""
    program = with_callables_confined(_separable(program, budget))
    network = _network_of(program, budget)
    if (
        network is None
        and eliminate
        and program.limits.is_fixed()[program.n :].any()
        and (parts := eliminated(program, budget))
    ):
        unchanged = [Substitution(x, dict(x.form), 0) for x in program.variables]
        reduced = substituted(program, program.n, [*unchanged, *parts])
        if reduced is None:
            return Verdict(Status.INFEASIBLE, note="a combination of the equations is contradictory")
        program, network = reduced, _network_of(reduced, budget)
    if network is None:
        raise Unfit("its constraints and the forms of its terms are not those of a network")

    start = [] if tracker.x is None else program.body.values_at(tracker.x).tolist()
    arcs = program.body
    ending, flows, ray, phases = core.minimize(network, arcs, start, budget)
    if flows or not arcs:
        tracker.offer(flows[: program.n])
    note = f"a network of {network.nodes:,} nodes and {len(arcs):,} arcs"
    note = f"{note}, {phases} phases" if ending == core.Ending.OPTIMAL else note
    return concluded(Verdict(note=note, ray=ray[: program.n] or None), ending, program, budget)


def _separable(program: Canonical, budget: Budget) -> Canonical:
    if not len(program.quadratic):
        return program
    from zconvex.canonical.squares import with_patterned_squares

    squared = with_patterned_squares(program, budget)
    if squared is None:
        raise Unfit("its quadratic part is not a sum of squares of flows")
    return squared


def _network_of(program: Canonical, budget: Budget) -> core.Network | None:
    network = core.recognize(program.body, budget)
    budget.check()
    return network
