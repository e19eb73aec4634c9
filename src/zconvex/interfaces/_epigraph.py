"""Removes the continuous variables that stand for a maximum or minimum of affine rows, as CVXPY's do for abs.

If the objective never falls as t rises, and the rows that bound t from below hold no other such variable, then t may
be taken to be the largest of those bounds: lowering it keeps every other row. That maximum either goes into the
objective, or is a multiple of 1/D, so that Dt is an integer variable.
"""

import math
import re
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.forms import primitive
from zconvex.exact.rationals import Rational, SparseRow, common_denominator, quotient
from zconvex.interfaces._rounding import rows_with_room, widen_bounds
from zconvex.modeling.expression import Expression, affine, maximum, weighted_sum
from zconvex.modeling.objective import add_objective
from zconvex.problem import continuous
from zconvex.problem.constraints import Constraint
from zconvex.problem.draft import ONE, Draft, add_multiple
from zconvex.problem.statement import Statement

_FINEST_GRID = 10**6
_ON_HELPERS = (
    "If it is not one of yours, CVXPY added it for huber, or for a maximum or norm whose numbers have no common "
    "denominator up to 10^6"
)


class _Envelope(NamedTuple):
    """sign * variable is the maximum of the lines."""

    variable: int
    sign: int
    lines: list[SparseRow]


class Reduction:
    """The integer program of a draft that minimises and whose summands are squares, and the way back."""

    def __init__(self, draft: Draft, tolerance: Rational | None) -> None:
        self._definitions, constraints = continuous.eliminate(draft)
        self._free = continuous.undefined(draft, self._definitions)
        self._objective = continuous.substituted_objective(draft, self._definitions)
        self._draft = replace(
            draft, is_integer=list(draft.is_integer), lower=list(draft.lower), upper=list(draft.upper)
        )
        widen_bounds(self._draft, tolerance)
        self._envelopes: list[_Envelope] = []
        self._grids: dict[int, SparseRow] = {}
        self._costs: list[Expression] = []
        self._rows: dict[int, SparseRow] = {}
        """Each is at least 0."""
        self._holders: defaultdict[int, set[int]] = defaultdict(set)
        self._row_numbers = count()
        self._size = len(draft.names)

        kept = self._take_rows(constraints)
        self._remove_free_variables()
        try:
            continuous.refuse_continuous(draft, self._definitions, self._free)
        except InputError as error:
            if not any(re.match(r"var\d", draft.names[j]) for j in self._free):
                raise
            raise InputError(f"{error}. {_ON_HELPERS}") from None
        self.statement = self._statement(kept, tolerance)

    def values(self, point: Sequence[int]) -> list[Rational]:
        """Of all the draft's variables, from a point of the statement."""
        known: SparseRow = {ONE: 1}
        known.update(zip(np.flatnonzero(self._draft.is_integer).tolist(), point, strict=True))

        def at(row: SparseRow) -> Rational:
            return sum(coefficient * known[j] for j, coefficient in row.items())

        known.update({j: at(row) for j, row in self._grids.items()})
        for variable, sign, lines in reversed(self._envelopes):
            known[variable] = sign * max(map(at, lines), default=0)
        known.update({j: at(row) for j, row in self._definitions.items()})
        return [known[j] for j in range(self._size)]

    def _take_rows(self, constraints: list[Constraint]) -> list[Constraint]:
        """Returns those that hold no free variable."""
        bounds = [Constraint({j: 1}, self._draft.lower[j], self._draft.upper[j], "") for j in sorted(self._free)]
        kept = []
        for constraint in (*constraints, *bounds):
            if self._free.isdisjoint(constraint.row):
                kept.append(constraint)
                continue
            for sign, end in ((1, constraint.lower), (-1, constraint.upper)):
                if end is not None:
                    self._add_row(_combined((sign, {**constraint.row, ONE: -end})))
        return kept

    def _add_row(self, row: SparseRow) -> None:
        self._rows[number := next(self._row_numbers)] = row
        for j in self._free.intersection(row):
            self._holders[j].add(number)

    def _remove_free_variables(self) -> None:
        form = self._objective.quadratic
        entangled = set(
            form.rows[form.rows != form.columns].tolist() + form.columns[form.rows != form.columns].tolist()
        )
        # squares[t] holds (weight, scale, shift) of each weight * (scale * t + shift)^2.
        squares: defaultdict[int, list[tuple[Rational, Rational, Rational]]] = defaultdict(list)
        is_free = np.isin(form.rows, list(self._free))
        for (j, _), weight in form.selected(is_free).monomials().items():
            squares[j].append((weight, 1, 0))
        for _, row, shift, weight in self._objective.summands:
            if len(row) > 1:
                entangled.update(row)
            for j in self._free.intersection(row):
                squares[j].append((weight, row[j], shift))
        self._objective.quadratic = form.selected(~is_free)
        self._objective.summands = [
            summand for summand in self._objective.summands if self._free.isdisjoint(summand.row)
        ]

        queue = deque(sorted(self._free - entangled))
        failures = 0
        while failures < len(queue):
            variable = queue.popleft()
            if any(self._remove(variable, sign, squares[variable]) for sign in (1, -1)):
                self._free.remove(variable)
                failures = 0
            else:
                queue.append(variable)
                failures += 1

    def _remove(self, variable: int, sign: int, squares: list[tuple[Rational, Rational, Rational]]) -> bool:
        """Tries to put sign * variable at the largest of its lower bounds, and returns whether that is sound."""
        numbers = sorted(self._holders[variable])
        floors = [number for number in numbers if sign * self._rows[number][variable] > 0]
        ceilings = [number for number in numbers if sign * self._rows[number][variable] < 0]
        slope = sign * self._objective.linear.get(variable, 0)
        if slope < 0 or any(len(self._free.intersection(self._rows[number])) > 1 for number in floors):
            return False
        lines = [self._bound_from(number, variable, sign) for number in floors]
        if not lines:
            return not (numbers or slope or squares) and self._envelope(variable, sign, [], [])
        least = self._least_of_maximum(lines) if squares else None
        if any(w < 0 or least is None or quotient(shift, sign * scale) + least < 0 for w, scale, shift in squares):
            return False

        is_absolute = len(lines) == 2 and not _combined((1, lines[0]), (1, lines[1]))
        is_one_form = is_absolute or len({primitive(form)[0] for form in map(_variables_of, lines) if form}) <= 1
        is_sparse = len(floors) * len(ceilings) <= len(numbers)
        denominator = common_denominator(value for line in lines for value in line.values())
        if (is_one_form or not (slope or squares)) and (is_sparse or denominator > _FINEST_GRID):
            arguments = [affine(line, self._draft) for line in lines]
            value = abs(arguments[0]) if is_absolute else maximum(*arguments)
            self._envelope(variable, sign, lines, ceilings)
        elif denominator <= _FINEST_GRID:
            tops = [self._extreme(line, 1) for line in lines]
            ends = self._least_of_maximum(lines), None if None in tops else max(top or 0 for top in tops)
            lower, upper = (None if end is None else end * denominator for end in ends)
            whole = self._draft.add_variable(self._draft.names[variable], lower, upper, True)
            self._grids[variable] = {whole: quotient(sign, denominator)}
            value = affine({whole: quotient(1, denominator)}, self._draft)
            for number in numbers:
                self._rows[number] = continuous.substituted(self._rows[number], self._grids)
        else:
            return False
        self._objective.linear.pop(variable, None)
        self._costs += [slope * value, *(w * (sign * scale * value + shift) ** 2 for w, scale, shift in squares)]
        return True

    def _least_of_maximum(self, lines: list[SparseRow]) -> Rational | None:
        """A lower bound on the maximum, from each line within the bounds and from each pair of opposite ones."""
        heights = {frozenset(_variables_of(line).items()): line.get(ONE, 0) for line in lines}
        opposites = ((height, frozenset((j, -value) for j, value in key)) for key, height in heights.items())
        leasts = [quotient(height + heights[key], 2) for height, key in opposites if key in heights]
        leasts += [least for line in lines if (least := self._extreme(line, -1)) is not None]
        return max(leasts, default=None)

    def _extreme(self, line: SparseRow, side: int) -> Rational | None:
        """The least (side -1) or greatest (side 1) value of a line in integer variables, within their bounds."""
        extreme = line.get(ONE, 0)
        for j, value in _variables_of(line).items():
            bounds, inwards = (self._draft.upper, math.floor) if side * value > 0 else (self._draft.lower, math.ceil)
            if (end := bounds[j]) is None:
                return None
            extreme += value * inwards(end)
        return extreme

    def _bound_from(self, number: int, variable: int, sign: int) -> SparseRow:
        row = dict(self._rows[number])
        return _combined((quotient(-sign, row.pop(variable)), row))

    def _envelope(self, variable: int, sign: int, lines: list[SparseRow], ceilings: list[int]) -> bool:
        """Fourier and Motzkin's elimination: each lower bound must be at most each upper one."""
        tops = [self._bound_from(number, variable, sign) for number in ceilings]
        for number in list(self._holders[variable]):
            for j in self._free.intersection(self._rows.pop(number)):
                self._holders[j].discard(number)
        for top in tops:
            for line in lines:
                self._add_row(_combined((1, top), (-1, line)))
        self._envelopes.append(_Envelope(variable, sign, lines))
        return True

    def _statement(self, kept: list[Constraint], tolerance: Rational | None) -> Statement:
        constraints = kept + [
            Constraint(_variables_of(row), -row.get(ONE, 0), None, "an inequality") for row in self._rows.values()
        ]
        constraints = rows_with_room(constraints, tolerance)
        objective = self._objective
        draft = replace(
            self._draft,
            linear=objective.linear,
            quadratic=objective.quadratic,
            summands=objective.summands,
            constant=objective.constant,
        )
        add_objective(draft, weighted_sum([1] * len(self._costs), self._costs), constraints)
        return continuous.statement_with(draft, {}, constraints)


def _combined(*multiples: tuple[Rational, SparseRow]) -> SparseRow:
    result: SparseRow = {}
    for factor, row in multiples:
        add_multiple(result, factor, row)
    return result


def _variables_of(row: SparseRow) -> SparseRow:
    return {j: value for j, value in row.items() if j != ONE}
