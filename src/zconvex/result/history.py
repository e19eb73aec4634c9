"""The course of a solve, kept for the result and passed on to the user's callback."""

from collections.abc import Callable

from zconvex.errors import InputError
from zconvex.exact.rationals import Number, to_float
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Progress


class History:
    def __init__(self, budget: Budget, callback: Callable[[Progress], object] | None) -> None:
        if callback is not None and not callable(callback):
            raise InputError(f"progress must be a callable, not {callback!r}")
        self._budget, self._callback = budget, callback
        self.entries: list[Progress] = []

    def record(self, objective: Number | None, bound: Number | None) -> None:
        """Takes values in the problem's own sense. A callback may raise KeyboardInterrupt to end the solve."""
        values = [None if value is None else to_float(value) for value in (objective, bound)]
        if values == (list(self.entries[-1][1:]) if self.entries else [None, None]):
            return
        self.entries.append(Progress(self._budget.elapsed(), *values))
        try:
            if self._callback is not None:
                self._callback(self.entries[-1])
        except KeyboardInterrupt:
            self._budget.interrupt()
