"""Lets methods take turns on one program, and keeps the story of what each did."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

from zconvex.canonical.program import Canonical
from zconvex.canonical.unfit import NotConvex, Unfit
from zconvex.methods import blocks, prices, semidefinite
from zconvex.methods.shared.contract import Method, Tracker, Verdict, attempt
from zconvex.methods.table import Options, method_named
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import StopReason

_log = logging.getLogger("zconvex")


class Turns:
    def __init__(self, program: Canonical, budget: Budget, tracker: Tracker, options: Options) -> None:
        self.program, self.budget, self.tracker, self.options = program, budget, tracker, options
        self.retired: dict[str, str] = {}
        """The methods that more time would not help, each with the reason."""
        self.not_convex: NotConvex | None = None
        self.has_eliminated = False
        self._endings: dict[str, Verdict] = {}
        self._finder = ""
        self._settled = ""
        self._count = 0
        self._resumable: dict[str, Callable[..., Verdict]] = {
            "prices": prices.Resumable(prices.begin),
            "blocks": prices.Resumable(blocks.begin),
            "semidefinite": semidefinite.Resumable(is_repeatable=options.iterations is not None),
        }

    @property
    def is_over(self) -> bool:
        return bool(self._settled) or self.budget.is_spent()

    @property
    def chosen(self) -> str:
        """The method that settled the program, or else found the best point."""
        return self._settled or self._finder

    def share(self, share: float) -> float:
        """In seconds, of the time that is left."""
        return share * self.budget.remaining()

    def run(self, name: str, seconds: float, **overrides: Any) -> None:
        """Gives a method a turn, unless all is over or it has retired."""
        if self.is_over or name in self.retired:
            return
        budget, value = self.budget.part(seconds), self.tracker.value
        if name in self._endings and name not in self._resumable:  # The same seed would only repeat the last turn.
            self._count += 1
            budget.seed = (budget.seed + self._count) % 2**64
        try:
            verdict = attempt(self._method(name, overrides), self.program, budget, self.tracker)
        except Unfit as failure:
            self.retired[name] = str(failure)
            self.not_convex = failure if isinstance(failure, NotConvex) else self.not_convex
            _log.debug("%s does not fit: %s", name, failure)
            return
        _log.info("%s, %.2f s: %s; %s", name, budget.elapsed(), verdict.proved or verdict.stopped, verdict.note)
        self._endings[name] = verdict
        if self.tracker.value != value or not self._finder:
            self._finder = name
        if verdict.proved or verdict.stopped == StopReason.NO_MINIMUM:
            self._settled = name
        elif verdict.stopped not in (StopReason.TIME_LIMIT, StopReason.ITERATION_LIMIT):
            self.retired[name] = verdict.note or verdict.stopped

    def _method(self, name: str, overrides: dict[str, Any]) -> Method:
        if name in self._resumable:
            return partial(self._resumable[name], **overrides)
        return method_named(name, self.options, **overrides)

    def verdict(self, why: str) -> Verdict:
        name = self.chosen
        if not name and not self.budget.is_spent():
            raise self.not_convex or Unfit("; ".join(f"{name}: {cause}" for name, cause in self.retired.items()))
        verdict = self._endings.get(name, Verdict())
        if not self._settled:
            reasons = {ending.stopped for ending in self._endings.values()}
            stopped = StopReason.PRECISION if StopReason.PRECISION in reasons else StopReason.ITERATION_LIMIT
            verdict = Verdict(stopped=self.budget.stop_reason if self.budget.is_spent() else stopped, note=verdict.note)
        others = [other for other in self._endings if other != name]
        clauses = [
            f"chose {name}, as {why}" if name else "",
            verdict.note,
            f"also tried {', '.join(others)}" * bool(others),
        ]
        return verdict._replace(method=name, note="; ".join(filter(None, clauses)))
