"""Removes the continuous variables that stand for a maximum or minimum of affine rows, as CVXPY's do for abs.

If the objective never falls as t rises, and the rows that bound t from below hold no other such variable, then t may
be taken to be the largest of those bounds: lowering it keeps every other row. That maximum either goes into the
objective, or is a multiple of 1/D, so that Dt is an integer variable.
"""

import math
from collections import defaultdict, deque
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.array_operations import has_entry_in, in_columns
from zconvex.exact.forms import primitive
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import ONE, Rational, SparseRow, common_denominator, quotient
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.modeling.expression import Expression, affine, maximum, weighted_sum
from zconvex.modeling.objective import add_objective
from zconvex.problem.draft import Draft, add_multiple, substituted
from zconvex.problem.mixed.epigraph import Epigraph
from zconvex.problem.mixed_program import MixedProgram

_FINEST_GRID = 10**6


class _Envelope(NamedTuple):
    """sign * variable is the maximum of the lines."""

    variable: int
    sign: int
    lines: list[SparseRow]


class Envelopes:
    """Removes the free variables of an epigraph one by one."""

    def __init__(self, epigraph: Epigraph) -> None:
        program = epigraph.program
        self._draft = Draft(
            list(program.names), list(program.bounds.lower), list(program.bounds.upper), program.is_integer.tolist()
        )
        self._free = set(np.flatnonzero(epigraph.is_free).tolist())
        self._slopes = {j: program.linear[j] for j in self._free}
        self._envelopes: list[_Envelope] = []
        self._grids: dict[int, SparseRow] = {}
        self._costs: list[Expression] = []
        self._rows: dict[int, SparseRow] = {}
        """Each is at least 0."""
        self._holders: defaultdict[int, set[int]] = defaultdict(set)
        self._row_numbers = count()
        for row, constant in zip(epigraph.rows.matrix.rows(), epigraph.rows.constants, strict=True):
            self._add_row({**row, ONE: constant} if constant else row)
        self._remove_free_variables(epigraph)
        self.epigraph = self._left_of(epigraph)
        """Without the costs of the variables that were removed, and with an integer variable for each grid."""

    def with_costs(self, program: MixedProgram) -> MixedProgram:
        """The program that is left, with the costs of the variables that were removed."""
        add_objective(self._draft, weighted_sum([1] * len(self._costs), self._costs), list(program.constraints))
        costs = MixedProgram.of(self._draft)
        return replace(
            program,
            linear=program.linear + costs.linear,
            quadratic=program.quadratic + costs.quadratic,
            terms=program.terms + costs.terms,
            constant=program.constant + costs.constant,
        )

    def filled_in(self, point: Rationals) -> Rationals:
        known = point.tolist()

        def at(row: SparseRow) -> Rational:
            return sum(value if j == ONE else value * known[j] for j, value in row.items())

        for variable, row in self._grids.items():
            known[variable] = at(row)
        for variable, sign, lines in reversed(self._envelopes):
            known[variable] = sign * max(map(at, lines), default=0)
        return Rationals.of(known)

    def _left_of(self, epigraph: Epigraph) -> Epigraph:
        program, squares, n = epigraph.program, epigraph.squares, len(self._draft.names)
        zero, is_free = Rationals.of([0]), np.zeros(n, dtype=bool)
        is_free[list(self._free)] = True
        program = replace(
            program,
            names=self._draft.names,
            bounds=Limits.of(self._draft.lower, self._draft.upper),
            is_integer=np.array(self._draft.is_integer),
            linear=Rationals.joined(
                [program.linear.replaced(epigraph.is_free, zero), Rationals.filled(n - program.n, 0)]
            ),
        )
        matrix = SparseMatrix.of_rows(map(_variables_of, self._rows.values()), n)
        rows = AffineRows(matrix, Rationals.of([row.get(ONE, 0) for row in self._rows.values()]))
        has_free = has_entry_in(squares.rows.matrix, epigraph.is_free)
        return Epigraph(program, is_free, rows, squares.selected(np.flatnonzero(~has_free)))

    def _add_row(self, row: SparseRow) -> None:
        self._rows[number := next(self._row_numbers)] = row
        for j in self._free.intersection(row):
            self._holders[j].add(number)

    def _remove_free_variables(self, epigraph: Epigraph) -> None:
        # squares[t] holds (weight, scale, shift) of each weight * (scale * t + shift)^2.
        squares: defaultdict[int, list[tuple[Rational, Rational, Rational]]] = defaultdict(list)
        rows, weights = epigraph.squares
        free = in_columns(rows.matrix, epigraph.is_free)
        entries = zip(weights[free.owners], free.values, rows.constants[free.owners], strict=True)
        for j, square in zip(free.columns.tolist(), entries, strict=True):
            squares[j].append(square)

        queue = deque(np.flatnonzero(epigraph.is_free & ~epigraph.is_entangled()).tolist())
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
        slope = sign * self._slopes[variable]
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
                self._rows[number] = substituted(self._rows[number], self._grids)
        else:
            return False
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


def _combined(*multiples: tuple[Rational, SparseRow]) -> SparseRow:
    result: SparseRow = {}
    for factor, row in multiples:
        add_multiple(result, factor, row)
    return result


def _variables_of(row: SparseRow) -> SparseRow:
    return {j: value for j, value in row.items() if j != ONE}
