"""What a solve returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from zconvex.outcome import Progress, Status, StopReason
from zconvex.problem.rationals import Number, to_float
from zconvex.problem.statement import Statement


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """Values are in the problem's own sense: an `int` or `Fraction` for exact data, otherwise a `float`."""

    status: Status
    x: NDArray[Any] | None
    """The best point found, checked exactly against the problem."""
    objective: Number | None
    bound: Number | None
    """No feasible point is better than this."""
    proof: str | None
    """The method that proved the status."""
    method: str
    seconds: float
    stopped: StopReason
    explanation: str = ""
    """What was chosen and why, and what it did."""
    tolerance: float = 0.0
    """The relative tolerance of the proof: 0 if it is exact."""
    ray: NDArray[Any] | None = None
    """A direction along which x stays feasible and the objective improves for ever."""
    path: NDArray[Any] | None = field(default=None, repr=False)
    """For the method "test-set", the points visited, one a row, from the first feasible one to x."""
    history: Sequence[Progress] = field(default=(), repr=False)
    _statement: Statement | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """|objective - bound| / max(|objective|, |bound|), or None where one of them is not known."""
        if self.objective is None or self.bound is None:
            return None
        if self.objective == self.bound:
            return 0.0
        objective, bound = to_float(self.objective), to_float(self.bound)
        return abs(objective - bound) / max(abs(objective), abs(bound))
