"""What a method is given, and what it answers."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from zconvex.budget import Budget, OutOfTime, in_force
from zconvex.errors import InputError
from zconvex.outcome import Status, StopReason
from zconvex.problem.rationals import Number
from zconvex.problem.statement import Statement
from zconvex.solver.canonical import Canonical

_MOST_ENTRIES_SHOWN = 20


class Unfit(InputError):
    """The method does not apply to this program. The message says why, as in "its objective is not quadratic"."""


class NotConvex(Unfit):
    """The quadratic part is not convex, and cannot be made so."""

    def __init__(self, direction: dict[int, int]) -> None:
        super().__init__("the objective is not convex")
        self.direction = direction
        """The nonzero entries of an integer direction of negative curvature."""

    def explained(self, statement: Statement, remedy: str = "") -> InputError:
        if statement.n <= _MOST_ENTRIES_SHOWN:
            shown = str([self.direction.get(index, 0) for index in range(statement.n)])
        else:
            entries = [f"{statement.name(index)}: {entry}" for index, entry in sorted(self.direction.items())]
            shown = (
                "{" + ", ".join(entries[:_MOST_ENTRIES_SHOWN]) + ", ..." * (len(entries) > _MOST_ENTRIES_SHOWN) + "}"
            )
        shape, sign = ("concave", "positive") if statement.maximize else ("convex", "negative")
        return InputError(f"the objective is not {shape}: it has {sign} curvature along the direction {shown}{remedy}")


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
    method: str = ""
    """Set by `auto`: the method that it settled on."""


class Tracker:
    """The best feasible point and the best lower bound that are known for a program, across methods."""

    def __init__(self, program: Canonical, on_change: Callable[[], None] = lambda: None) -> None:
        self._program = program
        self._on_change = on_change
        self.x: list[int] | None = None
        self.value: Number | None = None
        self.bound: Number | None = None

    def offer(self, point: Sequence[int], *, improves: bool = False) -> bool:
        """Keeps a point unless a better one is known, and returns whether it is feasible, checked exactly.

        `improves` says that the point is no worse than the one held, which rounded or overflowed values may not show.
        """
        x = [int(value) for value in point]
        if not self._program.is_feasible(x):
            return False
        value = self._program.value(x)
        if self.value is None or improves or value <= self.value:
            self.adopt(x, value)
        return True

    def adopt(self, x: list[int], value: Number) -> None:
        """Takes a point unchecked, from trackers that have checked its parts."""
        self.x, self.value = x, value
        self._on_change()

    def raise_bound(self, bound: Number) -> None:
        """Takes note that no feasible point has a value, constant included, below `bound`."""
        if bound > (float("-inf") if self.bound is None else self.bound):
            self.bound = bound
            self._on_change()


Method: TypeAlias = Callable[[Canonical, Budget, Tracker], Verdict]
"""Starts from the tracker's point, if it has one. May raise `Unfit` (promptly), `OutOfTime` or KeyboardInterrupt."""


def attempt(method: Method, program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    """Runs a method, and makes a verdict of the time limit or Ctrl-C."""
    try:
        budget.check()
        with in_force(budget):
            return method(program, budget, tracker)
    except KeyboardInterrupt:
        budget.interrupt()
    except OutOfTime:
        pass
    return Verdict(stopped=budget.stop_reason)
