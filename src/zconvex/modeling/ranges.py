"""Where the bounds and inequalities let a linear form be."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from zconvex.exact.forms import Form, primitive
from zconvex.exact.interval import End, Interval, intersection, preimage
from zconvex.exact.rationals import ONE, Rational
from zconvex.exact.vectors import Rationals
from zconvex.problem.constraints import Constraint

_Bounds = Sequence[Rational | None] | Rationals


class Ranges:
    """Only inequalities in a single variable, or in the very form that is asked for, are consulted."""

    def __init__(self, lower: _Bounds, upper: _Bounds, constraints: Iterable[Constraint]) -> None:
        self._lower, self._upper, self._constraints = lower, upper, constraints

    def of_form(self, form: Form) -> Interval:
        ends: list[End] = [0, 0]
        for j, coefficient in form:
            bounds = preimage(self._lower[j], self._upper[j], 1)
            bounds = intersection(bounds, self._inequalities.get(((j, 1),), (None, None)))
            for side, bound in enumerate(bounds if coefficient > 0 else reversed(bounds)):
                end = ends[side]
                ends[side] = None if end is None or bound is None else end + coefficient * bound
        return intersection((ends[0], ends[1]), self._inequalities.get(form, (None, None)))

    @cached_property
    def _inequalities(self) -> dict[Form, Interval]:
        """Equations are left out, since `solve_many` changes their right-hand sides."""
        intervals: dict[Form, Interval] = {}
        for row, lower, upper, _ in self._constraints:
            if lower != upper and (entries := {j: value for j, value in row.items() if value and j != ONE}):
                form, scale = primitive(entries)
                intervals[form] = intersection(intervals.get(form, (None, None)), preimage(lower, upper, scale))
        return intervals
