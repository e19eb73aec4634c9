"""The method "enumeration": all lattice points in the ellipsoid where the objective is lower than at the best one.

The search is in cpp/enumeration. It runs in doubles with margins that provably cover their rounding, and once more in
512-bit floats if those margins prove too wide. Points are judged in exact integers.
"""

import math
from typing import TYPE_CHECKING

from zconvex._core.enumeration import Enumeration, State
from zconvex.budget import Budget
from zconvex.outcome import Status, StopReason
from zconvex.solver.canonical import Canonical
from zconvex.solver.method import Tracker, Unfit, Verdict

if TYPE_CHECKING:
    from zconvex.solver.enumeration.lattice_program import LatticeProgram

_SECONDS_WITHOUT_A_POINT = 0.3
_ROUNDS_WITHOUT_A_POINT = 3
_SHARE_BEFORE_JUDGING = 0.03
_OUTLOOK_ERROR = 10


def solve(program: Canonical, budget: Budget, tracker: Tracker, *, patience: float = math.inf) -> Verdict:
    """With a `patience` in seconds it gives up after that long, or as soon as the proof looks far longer."""
    if program.has_atoms:
        raise Unfit("its objective is not quadratic")
    from zconvex.solver.enumeration.lattice_program import check_size, lattice_program, with_minorant

    check_size(program)
    lattice = lattice_program(program, budget)
    if lattice is None:
        return Verdict(Status.INFEASIBLE, note="no integer solution of the equations is within the bounds")
    if lattice.rank == 0:
        tracker.offer([form.offset for form in lattice.forms[: program.n]])
        return Verdict(Status.OPTIMAL, note="the equations have one solution")
    search = _Search(program, budget, tracker, patience)
    for wide in (False, True):
        if verdict := search.run(with_minorant(lattice, tight=wide), wide=wide):
            return verdict
    return Verdict(stopped=StopReason.PRECISION, note="its scales differ by more than 512 bits can span")


class _Search:
    def __init__(self, program: Canonical, budget: Budget, tracker: Tracker, patience: float) -> None:
        self._program, self._whole, self._tracker, self._patience = program, budget, tracker, patience
        self._budget = budget.part(patience)
        self._asked_for_a_point = False

    def run(self, lattice: "LatticeProgram", *, wide: bool) -> Verdict | None:
        """None where the number type is too narrow."""
        program, tracker = self._program, self._tracker
        core = Enumeration(lattice, wide)
        rounds = 0
        while True:
            if tracker.x is not None:
                core.take_known(lattice.own_value(tracker.x, program))
            state = core.advance(self._budget)
            rounds += 1
            if state == State.INDEFINITE:
                raise Unfit("its objective is not convex along the solutions of its equations")
            if forms := core.best_forms():
                tracker.offer(forms[: program.n], improves=True)
            note = f"{core.nodes():,} nodes in {lattice.rank} dimensions" + ", in 512-bit arithmetic" * wide
            if state == State.FINISHED:
                return Verdict(Status.INFEASIBLE if tracker.x is None else Status.OPTIMAL, note=note)
            if (bound := core.bound()) is not None:
                tracker.raise_bound(lattice.original_value(bound, program))
            if self._whole.is_spent():
                return Verdict(stopped=self._whole.stop_reason, note=note)
            if self._budget.is_spent() or self._looks_hopeless(core.outlook()):
                return Verdict(stopped=StopReason.ITERATION_LIMIT, note=f"{note}, with no end in sight")
            is_stuck = state == State.IMPRECISE or rounds >= _ROUNDS_WITHOUT_A_POINT
            if verdict := self._ask_for_a_point(needed=is_stuck and lattice.ceiling is None):
                return verdict
            if state == State.IMPRECISE:
                return None

    def _looks_hopeless(self, outlook: float) -> bool:
        share = self._budget.elapsed() / self._patience
        return share > _SHARE_BEFORE_JUDGING and share * outlook > _OUTLOOK_ERROR

    def _ask_for_a_point(self, *, needed: bool) -> Verdict | None:
        """Growing ellipsoids never exhaust an open region, so there it takes HiGHS to say that it is empty."""
        is_slow = self._budget.elapsed() > _SECONDS_WITHOUT_A_POINT
        if self._tracker.x is not None or self._asked_for_a_point or not (needed or is_slow):
            return None
        from zconvex.solver import first_point

        self._asked_for_a_point = True
        verdict = first_point.find(self._program, self._budget.part(1 if needed else 0.5), self._tracker)
        return verdict if verdict.proved else None
