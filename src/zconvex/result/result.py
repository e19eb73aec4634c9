"""What a solve returns."""

import os
from dataclasses import dataclass
from typing import Any

from zconvex.errors import InputError
from zconvex.result import text
from zconvex.result.record import Record

_MOST_VALUES_SHOWN = 20


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Record):
    """Values are in the problem's own sense: an `int` or `Fraction` for exact data, otherwise a `float`."""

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
        from zconvex.result.plots import plot_history

        return plot_history(self, ax)

    def plot_path(self, ax: Any = None, *, test_set: Any = None) -> Any:
        """For two variables, draws the contours, the feasible points, the path, and a `TestSet`'s vectors at x."""
        from zconvex.result.plots import plot_path

        return plot_path(self, ax, test_set)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a solution file: JSON or CSV if the name ends so, and otherwise lines of a name and a value."""
        from zconvex.result.solution_file import write_solution

        write_solution(path, self)

    def __str__(self) -> str:
        return text.as_text(self._lines())

    def _repr_html_(self) -> str:
        return text.as_html(self._lines())

    def _lines(self, most: int = _MOST_VALUES_SHOWN) -> list[tuple[str, str]]:
        lines = text.facts(self) + text.nonzero_values("x", (self.values or {}).items(), most)
        if self.ray is not None:
            lines += text.nonzero_values("ray", self._named(self.ray.tolist()), most)
        return lines
