"""The facts of a result, without the ways to show and store them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from zconvex.exact.rationals import Number, Rational, simplified
from zconvex.problem.statement import Statement, dot
from zconvex.result.text import relative_gap
from zconvex.runtime.outcome import Progress, Status, StopReason


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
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
        return relative_gap(self.objective, self.bound)

    @cached_property
    def values(self) -> dict[str, Rational] | None:
        """x by the variables' names, followed by the continuous variables that were substituted away."""
        if self.x is None:
            return None
        point = self.x.tolist()
        derived = () if self._statement is None else self._statement.derived
        return {
            **dict(self._named(point)),
            **{name: simplified(dot(row, point) + constant) for name, row, constant in derived},
        }

    def _named(self, vector: Sequence[int]) -> list[tuple[str, int]]:
        return [(self._statement.name(j) if self._statement else f"x{j}", value) for j, value in enumerate(vector)]
