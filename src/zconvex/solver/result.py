"""What a solve returns."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.outcome import Progress, Status, StopReason
from zconvex.problem.rationals import Number, Rational, simplified
from zconvex.problem.statement import Statement, dot
from zconvex.solver import summary

_MOST_VALUES_SHOWN = 20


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
        return summary.relative_gap(self.objective, self.bound)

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

    def __getitem__(self, key: Any) -> Any:
        """The value of a variable, given by name, or of an expression or array of a `Model`."""
        if self.x is None:
            raise InputError(f"there are no values, as the status is {self.status}")
        if isinstance(key, str):
            return (self.values or {})[key]
        if not hasattr(key, "_is_symbolic"):
            raise TypeError(f"a result is indexed by a variable's name or a Model's expression, not by {key!r:.60}")
        return key._value_in(self)

    def plot(self, ax: Any = None) -> Any:
        """Draws the best value and the bound over time, on matplotlib's axes `ax` or on new ones, and returns them."""
        from zconvex.plots import plot_history

        return plot_history(self, ax)

    def plot_path(self, ax: Any = None, *, test_set: Any = None) -> Any:
        """For two variables, draws the contours, the feasible points, the path, and a `TestSet`'s vectors at x."""
        from zconvex.plots import plot_path

        return plot_path(self, ax, test_set)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a solution file: JSON or CSV if the name ends so, and otherwise lines of a name and a value."""
        from zconvex.formats.solution import write_solution

        write_solution(path, self)

    def __str__(self) -> str:
        return summary.as_text(self._lines())

    def _repr_html_(self) -> str:
        return summary.as_html(self._lines())

    def _lines(self, most: int = _MOST_VALUES_SHOWN) -> list[tuple[str, str]]:
        lines = summary.facts(self) + summary.nonzero_values("x", (self.values or {}).items(), most)
        if self.ray is not None:
            lines += summary.nonzero_values("ray", self._named(self.ray.tolist()), most)
        return lines

    def _named(self, vector: Sequence[int]) -> list[tuple[str, int]]:
        return [(self._statement.name(j) if self._statement else f"x{j}", value) for j, value in enumerate(vector)]
