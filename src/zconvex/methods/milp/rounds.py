"""Integer programs on HiGHS, each with the secants that the last one's points showed to be missing."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from zconvex.exact.rationals import exact_total, to_float
from zconvex.methods.milp.auxiliary import Auxiliary, Frame
from zconvex.methods.milp.secants import Secants
from zconvex.methods.shared.contract import Tracker, Verdict
from zconvex.methods.shared.highs.constraints import TOLERANCE, FloatConstraints, in_units, moved
from zconvex.methods.shared.highs.run import Claim, Floats, run
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason

_RESOLVED_RANGE = 1e8
"""HiGHS is believed to tell differences this much smaller than its largest cost."""
_LARGEST_COST = 1e6
_HEADROOM = 10
_FARTHEST_TRUSTED_MOVE = 1e7
_MANY_CURVES = 500
_FIRST_REACH = 32
_LAST_REACH = 10**8


class _Attempt(NamedTuple):
    """How the next program is set up. Each is taken only when the one before can get no further."""

    is_tilted: bool
    coarseness: float = 1
    inner: bool = False
    integral: bool = True


_ATTEMPTS = (
    _Attempt(is_tilted=False, integral=False),
    _Attempt(is_tilted=False),
    _Attempt(is_tilted=True),
    _Attempt(is_tilted=True, coarseness=1e4),
    _Attempt(is_tilted=True, inner=True),
)


class Rounds:
    def __init__(
        self, constraints: FloatConstraints, curves: Mapping[int, Secants], budget: Budget, tracker: Tracker
    ) -> None:
        self._constraints, self._curves, self._budget, self._tracker = constraints, curves, budget, tracker
        self._reach = _FIRST_REACH
        self._has_learned = False
        self._count = 0

    def run(self, plain: Frame, tilted: Frame) -> Verdict:
        for attempt in _ATTEMPTS:
            self._reach = _FIRST_REACH
            self._has_learned = True
            while self._has_learned:
                if self._round(tilted if attempt.is_tilted else plain, attempt):
                    programs = f"{self._count} integer program{'s' * (self._count > 1)}"
                    note = f"{programs if self._count else 'the linear relaxation'} solved by HiGHS"
                    return Verdict(Status.OPTIMAL, note=note, tolerance=TOLERANCE)
        return Verdict(stopped=StopReason.PRECISION, note="its numbers are beyond what HiGHS's tolerances can decide")

    def _round(self, frame: Frame, attempt: _Attempt) -> bool:
        """Returns whether the tracker's point is proved optimal."""
        constraints, tracker = self._constraints, self._tracker
        assert tracker.x is not None
        self._demand(tracker.x)
        self._has_learned = False
        auxiliary = Auxiliary(constraints, self._curves, frame, self._ladder, self._budget)
        wanted, acceptable = auxiliary.resolution(tracker)
        height = lru_cache(maxsize=1)(auxiliary.height)

        def best() -> Fraction:
            return height(tuple(tracker.x or ()))

        gap = abs(to_float(best() - auxiliary.base))
        size = max(auxiliary.gain, gap) if attempt.is_tilted else max(auxiliary.gain, auxiliary.steepest)
        grain = max(wanted, _HEADROOM * size / _RESOLVED_RANGE) * attempt.coarseness
        if not math.isfinite(grain * _RESOLVED_RANGE) or (grain > acceptable and not attempt.is_tilted):
            return False
        costs = auxiliary.costs(1, grain * _RESOLVED_RANGE)
        scale = max(grain, np.abs(costs).max(initial=0) / _LARGEST_COST)
        is_trusted = constraints.trusted and not attempt.inner

        def bound_from(value: float) -> Fraction:
            slack = Fraction(grain) / 20
            return auxiliary.rounded_up(auxiliary.base + Fraction(value) * Fraction(scale) - slack)

        def on_bound(value: float) -> None:
            if is_trusted:
                tracker.raise_bound(exact_total([tracker.value or 0, min(bound_from(value), best()) - best()]))

        options = {**constraints.options, "mip_abs_gap": 0.9 * grain / scale}
        if attempt.is_tilted:  # Presolve would substitute the rows' columns away, and so undo the tilt.
            options |= {"presolve": "off", "mip_feasibility_tolerance": 1e-9}
        limits = constraints.limits(frame.centre, inner=attempt.inner)
        start = in_units(constraints.at(tracker.x) - frame.centre, constraints.units)
        is_start_near = np.abs(start).max() < _FARTHEST_TRUSTED_MOVE
        self._count += attempt.integral
        answer = run(
            auxiliary.layout.model(costs / scale, *limits, integral=attempt.integral),
            self._budget,
            start=auxiliary.layout.point(start) if attempt.integral and is_start_near else None,
            on_point=partial(self._take, frame),
            on_bound=on_bound,
            **options,
        )
        if answer.claim == Claim.UNBOUNDED and self._curves and self._reach < _LAST_REACH:
            self._reach, self._has_learned = self._reach * 1024, True
        if answer.claim != Claim.OPTIMAL:
            return False
        if attempt.is_tilted and grain > acceptable and abs(to_float(best() - auxiliary.base)) < gap / 4:
            self._has_learned = True  # A smaller gap allows a finer grain.
        bound = bound_from(answer.bound)
        # A bound above a feasible point's value shows that HiGHS has failed.
        if not is_trusted or np.abs(answer.x).max() > _FARTHEST_TRUSTED_MOVE or bound > best() + Fraction(grain):
            return False
        on_bound(answer.bound)
        allowed = 0 if auxiliary.unit and to_float(auxiliary.unit) >= grain else Fraction(max(1.1 * grain, acceptable))
        return grain <= acceptable and best() - bound <= allowed

    def _take(self, frame: Frame, x: Floats) -> None:
        n = self._constraints.n
        z = moved(frame.centre[:n], x[:n]).tolist()
        if self._tracker.offer(z):
            self._demand(z)

    def _demand(self, z: list[int]) -> None:
        if self._curves:
            values = self._constraints.at(z)
            for index, curve in self._curves.items():
                self._has_learned |= curve.demand(values[index])

    def _ladder(self, largest: int) -> list[int]:
        """Every secant near the centre, and ever fewer further out."""
        is_large = len(self._curves) > _MANY_CURVES
        distances = [max(1, largest // 16)]
        while distances[-1] < self._reach * largest:
            is_near = not is_large and distances[-1] < 4 * largest
            distances.append(distances[-1] + (max(1, largest // 8) if is_near else distances[-1]))
        return distances
