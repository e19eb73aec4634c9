"""The facts of a result, without the ways to show and store them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from zconvex.exact.rationals import Number, simplified, to_float
from zconvex.exact.vectors import Rationals
from zconvex.problem.mixed.statement import MixedStatement
from zconvex.problem.statement import Statement, dot
from zconvex.result.text import relative_gap
from zconvex.runtime.outcome import Progress, Status, StopReason


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    status: Status
    x: NDArray[Any] | None
    """The best point found, checked against the problem. It is of floats if the problem keeps continuous variables."""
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
    feasibility_tolerance: float = field(default=0.0, repr=False)
    """By how much x may miss a constraint, beyond what the solve was asked to allow: 0 if it keeps them exactly."""
    ray: NDArray[Any] | None = None
    """A direction along which x stays feasible and the objective improves for ever."""
    path: NDArray[Any] | None = field(default=None, repr=False)
    """For the method "test-set", the points visited, one a row, from the first feasible one to x."""
    history: Sequence[Progress] = field(default=(), repr=False)
    _statement: Statement | MixedStatement | None = field(default=None, repr=False)
    _point: Rationals | None = field(default=None, repr=False)
    """Of a mixed statement, x in exact numbers."""
    _is_rounded: bool = field(default=False, repr=False)
    """Its continuous variables were found in floats."""

    @property
    def gap(self) -> float | None:
        """|objective - bound| / max(|objective|, |bound|), or None where one of them is not known."""
        return relative_gap(self.objective, self.bound)

    @cached_property
    def values(self) -> dict[str, Number] | None:
        """x by the variables' names, followed by the continuous variables that were substituted away."""
        if self.x is None:
            return None
        if isinstance(statement := self._statement, MixedStatement):
            assert self._point is not None
            is_exact = statement.is_integer | (not self._is_rounded)
            entries = zip(statement.names, self._point, is_exact.tolist(), strict=True)
            return {name: value if is_kept else to_float(value) for name, value, is_kept in entries}
        point = self.x.tolist()
        derived = () if statement is None else statement.derived
        return {
            **dict(self._named(point)),
            **{name: simplified(dot(row, point) + constant) for name, row, constant in derived},
        }

    def _named(self, vector: Sequence[int]) -> list[tuple[str, int]]:
        return [(self._statement.name(j) if self._statement else f"x{j}", value) for j, value in enumerate(vector)]
