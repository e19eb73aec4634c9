"""Solves the parts of a program one after another, and puts their points, bounds and verdicts together."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from zconvex.canonical.parts import Part
from zconvex.canonical.program import Canonical
from zconvex.canonical.termwise_bound import termwise_bound
from zconvex.canonical.unfit import NotConvex
from zconvex.errors import require
from zconvex.exact.integers import IntegerArray
from zconvex.exact.rationals import exact_total
from zconvex.exact.vectors import Rationals
from zconvex.methods.auto import thresholds
from zconvex.methods.shared.contract import Method, Tracker, Verdict, attempt
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason

_SECONDS_OF_GRACE = 0.3
_MOST_PATH_ENTRIES = 1_000_000


class PartByPart:
    def __init__(self, program: Canonical, parts: list[Part], tracker: Tracker) -> None:
        self._program, self._parts, self._whole = program, parts, tracker
        rest = program.constant if len(parts) == 1 else 0
        self._trackers = [Tracker(part.program, partial(self._pass_on, k), rest) for k, part in enumerate(parts)]
        self._verdicts = [Verdict(stopped=StopReason.TIME_LIMIT)] * len(parts)
        self._largest = len(parts) - 1
        if (start := tracker.x) is not None:
            for part, own in zip(parts, self._trackers, strict=True):
                require(
                    own.offer([start[index] for index in part.variables.tolist()]),
                    "presolve has cut off a feasible point",
                )

    def solve(self, method: Method, budget: Budget) -> Verdict:
        pending = list(range(len(self._parts)))
        for longest in (thresholds.FIRST_PASS_SECONDS, math.inf) if len(pending) > 1 else (math.inf,):
            for done, number in enumerate(pending):
                if budget.is_spent():
                    break
                least_share = thresholds.FIRST_PASS_LEAST_SHARE if longest < math.inf else 0
                share = budget.remaining() * max(1 / (len(pending) - done), least_share)
                is_last = pending[-1] == number and all(self._is_over(other) for other in pending[:-1])
                self._solve_part(number, method, budget if is_last else budget.part(min(longest, share)))
                if (verdict := self._verdicts[number]).proved == Status.INFEASIBLE:
                    return verdict._replace(conflict=self._parts[number].variables[list(verdict.conflict)].tolist())
            pending = [number for number in pending if not self._is_over(number) and not budget.is_spent()]
        for part, own, verdict in zip(self._parts, self._trackers, self._verdicts, strict=True):
            # A relaxation that was cut short may have less than this, and no point.
            if not verdict.proved and budget.overrun() < _SECONDS_OF_GRACE:
                if own.x is None:
                    own.offer(part.program.nearest_to_zero())
                bounds = [bound for bound in (own.bound, termwise_bound(part.program)) if bound is not None]
                own.bound = max(bounds, default=None)
        self._pass_on(self._largest)
        return self._combined(budget)

    def _is_over(self, number: int) -> bool:
        return self._verdicts[number].stopped != StopReason.TIME_LIMIT or self._verdicts[number].proved is not None

    def _solve_part(self, number: int, method: Method, budget: Budget) -> None:
        part, own = self._parts[number], self._trackers[number]
        try:
            verdict = self._verdicts[number] = attempt(method, part.program, budget, own)
        except NotConvex as failure:
            raise NotConvex({int(part.variables[index]): entry for index, entry in failure.direction.items()}) from None
        if verdict.proved == Status.OPTIMAL:
            own.bound = own.value

    def _pass_on(self, number: int) -> None:
        """Tells the whole program's tracker. Until the end only the largest part's news are worth the cost of that."""
        if number != self._largest:
            return
        points = [own.x for own in self._trackers if own.x is not None]
        if len(points) == len(self._parts):
            point = self._joined(points, self._fixed_values)
            if point != self._whole.x:
                values = [own.value or 0 for own in self._trackers]
                self._whole.adopt(point, exact_total([self._program.constant, *values]))
        bounds = [own.bound for own in self._trackers if own.bound is not None]
        if len(bounds) == len(self._parts):
            self._whole.raise_bound(exact_total([self._program.constant, *bounds]))

    @cached_property
    def _fixed_values(self) -> IntegerArray:
        """The entries of the other variables mean nothing."""
        return Rationals(*self._program.body.lower()).tops[: self._program.n]

    def _joined(self, pieces: Sequence[Sequence[int]], base: IntegerArray) -> list[int]:
        if len(pieces) == 1 and len(pieces[0]) == len(base):
            return list(pieces[0])
        point = base.astype(object)
        for part, piece in zip(self._parts, pieces, strict=True):
            point[part.variables] = np.array(piece, dtype=object)
        return list(point.tolist())

    def _combined(self, budget: Budget) -> Verdict:
        verdicts = self._verdicts
        if not verdicts:
            return Verdict(Status.OPTIMAL, note="the constraints fix every variable", path=[self._whole.x or []])
        with_ray = [(v.proved != Status.UNBOUNDED, number) for number, v in enumerate(verdicts) if v.ray is not None]
        unproved = [number for number, verdict in enumerate(verdicts) if not verdict.proved]
        if self._whole.x is None:
            number = next(number for number, own in enumerate(self._trackers) if own.x is None)
        else:
            number = min(with_ray)[1] if with_ray else max(unproved, default=self._largest)
        verdict = verdicts[number]._replace(tolerance=max(v.tolerance for v in verdicts), path=self._path())
        if verdict.ray is not None:
            rays = [[0] * len(part.variables) for part in self._parts]
            rays[number] = list(verdict.ray)
            verdict = verdict._replace(ray=self._joined(rays, np.zeros(self._program.n, dtype=np.int64)))
        if budget.interrupted and not verdict.proved:
            verdict = verdict._replace(stopped=StopReason.INTERRUPTED)
        if len(verdicts) > 1:
            counts = Counter(v.method for v in verdicts if v.method)
            methods = f" ({', '.join(f'{count} by {name}' for name, count in counts.items())})" if counts else ""
            note = f"{len(verdicts)} independent parts{methods}; one of {len(self._parts[number].variables)} variables"
            verdict = verdict._replace(note=f"{note}: {verdict.note}" if verdict.note else note)
        return verdict

    def _path(self) -> list[list[int]] | None:
        paths = [verdict.path for verdict in self._verdicts if verdict.path is not None]
        if len(paths) < len(self._parts) or sum(map(len, paths)) * self._program.n > _MOST_PATH_ENTRIES:
            return None
        points = [self._joined([path[0] for path in paths], self._fixed_values)]
        for part, path in zip(self._parts, paths, strict=True):
            for piece in path[1:]:
                points.append(list(points[-1]))
                for index, value in zip(part.variables.tolist(), piece, strict=True):
                    points[-1][index] = value
        return points
