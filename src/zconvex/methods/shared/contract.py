"""What a method is given, and what it answers."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from zconvex.canonical.program import Canonical
from zconvex.errors import require
from zconvex.exact.rationals import Number
from zconvex.runtime.budget import Budget, OutOfTime, in_force
from zconvex.runtime.outcome import Status, StopReason


class Verdict(NamedTuple):
    """How a method ended. Points and bounds go to the `Tracker` as they are found."""

    proved: Status | None = None
    """OPTIMAL (of the tracker's point), INFEASIBLE, or UNBOUNDED (from the tracker's point); None without a proof."""
    stopped: StopReason = StopReason.FINISHED
    note: str = ""
    """A clause for the user on what was done, as in "795 pairs listed, 31 steps"."""
    ray: Sequence[int] | None = None
    tolerance: float = 0.0
    """The relative tolerance of the proof: 0 if it is exact."""
    path: Sequence[Sequence[int]] | None = None
    conflict: Sequence[int] = ()
    """The variables that make the program infeasible, where the method can name them."""
    method: str = ""
    """Set by `auto`: the method that it settled on."""


NO_LATTICE_POINT = Verdict(Status.INFEASIBLE, note="the equations have no integer solution")


class Patience(NamedTuple):
    """How long a proof is worth trying, for a method that can foretell its work."""

    seconds: float
    share_before_judging: float
    outlook_error: float

    @classmethod
    def for_about(cls, seconds: float, longest: float) -> "Patience":
        """Until the first round ends after so many seconds, whatever the outlook."""
        return cls(longest, seconds / longest if longest else 0, -1)

    def is_lost(self, elapsed: float, outlook: float) -> bool:
        """`outlook` is the work to come, as a multiple of the work done."""
        share = elapsed / self.seconds if self.seconds else math.inf
        return share > self.share_before_judging and share * outlook > self.outlook_error


ENDLESS = Patience(math.inf, 1, math.inf)


class Tracker:
    """The best feasible point and the best lower bound that are known for a program, across methods."""

    def __init__(self, program: Canonical, on_change: Callable[[], None] = lambda: None, rest: Number = 0) -> None:
        self._program = program
        self._on_change = on_change
        self.rest = rest
        """The constant that the user's objective has beside this program's, as far as that is known."""
        self.x: list[int] | None = None
        self.value: Number | None = None
        self.bound: Number | None = None

    def offer(self, point: Sequence[int]) -> bool:
        """Keeps a point unless a better one is known, and returns whether it is feasible, checked exactly."""
        x = [int(value) for value in point]
        if not self._program.is_feasible(x):
            return False
        if x != self.x:
            value = self._program.value(x)
            if not self._is_worse(x, value):
                self.adopt(x, value)
        return True

    def _is_worse(self, x: list[int], value: Number) -> bool:
        if self.x is None or self.value is None:
            return False
        # Rounded totals decide only what differences cannot: where large terms trade places, theirs cancel exactly.
        sign = self._program.compare(self.x, x) if self._program.is_rounded or isinstance(value, float) else 0
        return sign > 0 if sign else value > self.value

    def adopt(self, x: list[int], value: Number) -> None:
        """Takes a point unchecked, from trackers that have checked its parts."""
        self.x, self.value = x, value
        self._on_change()

    def raise_bound(self, bound: Number) -> None:
        """Takes note that no feasible point has a value, constant included, below `bound`."""
        is_finite = not isinstance(bound, float) or math.isfinite(bound)
        if is_finite and (self.bound is None or bound > self.bound):
            self.bound = bound
            self._on_change()


Method: TypeAlias = Callable[[Canonical, Budget, Tracker], Verdict]
"""Starts from the tracker's point, if it has one. May raise `Unfit` (promptly), `OutOfTime` or KeyboardInterrupt."""


def attempt(method: Method, program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    """Runs a method, and makes a verdict of the time limit or Ctrl-C."""
    try:
        budget.check()
        require(not program.contradictory, "a method was given a program with an empty interval")
        with in_force(budget):
            return method(program, budget, tracker)
    except KeyboardInterrupt:
        budget.interrupt()
    except OutOfTime:
        pass
    return Verdict(stopped=budget.stop_reason)
