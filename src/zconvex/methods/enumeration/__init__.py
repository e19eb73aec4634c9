"""The method "enumeration": all lattice points in the ellipsoid where the objective is lower than at the best one.

The search is in cpp/methods/enumeration. It runs in doubles with margins that provably cover their rounding, and
once more in 512-bit floats if those margins prove too wide. Points are judged in exact integers.
"""

from collections.abc import Iterator

from zconvex._core.enumeration import Enumeration, State
from zconvex.canonical.program import Canonical
from zconvex.canonical.unfit import Unfit
from zconvex.methods.enumeration.lattice_program import (
    LatticeProgram,
    check_size,
    has_full_rank,
    lattice_program,
    with_minorant,
)
from zconvex.methods.shared.contract import ENDLESS, Patience, Tracker, Verdict
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason

_SECONDS_WITHOUT_A_POINT = 0.3
_ROUNDS_WITHOUT_A_POINT = 3


def solve(program: Canonical, budget: Budget, tracker: Tracker, *, patience: Patience = ENDLESS) -> Verdict:
    if program.has_atoms:
        raise Unfit("its objective is not quadratic")
    check_size(program)
    lattice = lattice_program(program, budget)
    if lattice is None:
        return Verdict(Status.INFEASIBLE, note="no integer solution of the equations is within the bounds")
    if lattice.rank == 0:
        tracker.offer([form.offset for form in lattice.forms[: program.n]])
        return Verdict(Status.OPTIMAL, note="the equations have one solution")
    search, failures = _Search(program, budget, tracker, patience), set()
    for version, wide in _attempts(lattice):
        budget.check()
        outcome = search.run(version, wide=wide)
        if isinstance(outcome, Verdict):
            return outcome
        failures.add(outcome)
    if not failures:
        raise Unfit("its objective has no curvature along a direction that no pair of bounds confines")
    if failures == {State.INDEFINITE}:
        raise Unfit("its objective is not convex along the solutions of its equations")
    return Verdict(stopped=StopReason.PRECISION, note="its scales differ by more than 512 bits can span")


def _attempts(lattice: LatticeProgram) -> Iterator[tuple[LatticeProgram, bool]]:
    """Versions of the program, each with whether it takes wide floats, the quickest first.

    A singular matrix that was multiplied out in floats is barely definite or barely not. A minorant mends both.
    """
    is_regular = has_full_rank(lattice.objective.gram, lattice.rank)
    if is_regular:
        yield lattice, False
    if loose := with_minorant(lattice, tight=False):
        yield loose, False
    if exact := lattice if is_regular else with_minorant(lattice, tight=True):
        yield exact, True


class _Search:
    def __init__(self, program: Canonical, budget: Budget, tracker: Tracker, patience: Patience) -> None:
        self._program, self._whole, self._tracker, self._patience = program, budget, tracker, patience
        self._budget = budget.part(patience.seconds)
        self._asked_for_a_point = False

    def run(self, lattice: LatticeProgram, *, wide: bool) -> Verdict | State:
        """A state says why this version of the program will not do."""
        program, tracker = self._program, self._tracker
        core = Enumeration(lattice, wide)
        rounds = 0
        while True:
            if tracker.x is not None:
                core.take_known(lattice.own_value(tracker.x, program))
            state = core.advance(self._budget)
            rounds += 1
            if state == State.INDEFINITE:
                return state
            if forms := core.best_forms():
                tracker.offer(forms[: program.n])
            note = f"{core.nodes():,} nodes in {lattice.rank} dimensions" + ", in 512-bit arithmetic" * wide
            if state == State.FINISHED:
                return Verdict(Status.INFEASIBLE if tracker.x is None else Status.OPTIMAL, note=note)
            if (bound := core.bound()) is not None:
                tracker.raise_bound(lattice.original_value(bound, program))
            if self._whole.is_spent():
                return Verdict(stopped=self._whole.stop_reason, note=note)
            if self._budget.is_spent() or self._patience.is_lost(self._budget.elapsed(), core.outlook()):
                return Verdict(stopped=StopReason.ITERATION_LIMIT, note=f"{note}, with no end in sight")
            is_stuck = state == State.IMPRECISE or rounds >= _ROUNDS_WITHOUT_A_POINT
            if verdict := self._ask_for_a_point(is_open=lattice.ceiling is None, is_stuck=is_stuck):
                return verdict
            if state == State.IMPRECISE:
                return state

    def _ask_for_a_point(self, *, is_open: bool, is_stuck: bool) -> Verdict | None:
        """Growing ellipsoids never exhaust an open region, so there it takes HiGHS to say that it is empty."""
        needed = is_open and is_stuck
        is_slow = self._budget.elapsed() > _SECONDS_WITHOUT_A_POINT
        if self._tracker.x is not None or self._asked_for_a_point or not (needed or is_slow):
            return None
        from zconvex.methods.shared import first_point

        self._asked_for_a_point = True
        verdict = first_point.find(self._program, self._budget.part(3 if needed else 0.5), self._tracker)
        return verdict if verdict.proved and (is_open or not verdict.tolerance) else None
