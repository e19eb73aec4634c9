"""Solves a program's equations for as many of its continuous variables as they define."""

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.array_operations import has_entry_in, in_columns, sources_after_setting
from zconvex.exact.elimination import Elimination
from zconvex.exact.integers import Indices
from zconvex.exact.rationals import ONE, SparseRow, quotient, to_float
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals
from zconvex.problem.draft import substituted
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.tolerance import NOISE_IN_ENTRIES, are_rounded

# A pass over all equations costs about as much as eliminating in this share of them one by one. A long chain of
# definitions would take a pass for each link.
_LEAST_SHARE_FOR_ANOTHER_PASS = 0.05


class Definitions(NamedTuple):
    values: AffineRows
    """Each variable in terms of those that are not defined, which stand for themselves."""
    is_defined: Mask
    used: Indices
    """The constraints that went into the definitions, and say nothing more."""

    def extended(self, variables: Indices, rows: AffineRows, used: Indices) -> "Definitions":
        """With more variables, whose rows hold only those that are still not defined then."""
        n = len(self.is_defined)
        is_defined = self.is_defined.copy()
        is_defined[variables] = True
        values = AffineRows.stacked([self.values, rows], n).selected(sources_after_setting(n, variables))
        return Definitions(values, is_defined, np.concatenate([self.used, used]))


def may_all_be_defined(program: MixedProgram) -> bool:
    """A quick test: whether the continuous variables that are not fixed stand in as many equations as they number."""
    is_free = ~program.is_integer & ~program.bounds.is_fixed()
    constraints = program.constraints
    return bool((constraints.limits.is_fixed() & has_entry_in(constraints.matrix, is_free)).sum() >= is_free.sum())


def complete_definitions(program: MixedProgram) -> Definitions | None:
    """Of all the continuous variables, or None."""
    definitions = definitions_in(program) if may_all_be_defined(program) else None
    return definitions if definitions and (program.is_integer | definitions.is_defined).all() else None


def definitions_in(program: MixedProgram) -> Definitions:
    n, none = program.n, np.arange(0)
    fixed = np.flatnonzero(~program.is_integer & program.bounds.is_fixed())
    zero_rows = SparseMatrix.of_entries((len(fixed), n), none, none, Rationals.of([]))
    found = Definitions(AffineRows.of_variables(np.arange(n), n), np.zeros(n, dtype=bool), none)
    found = found.extended(fixed, AffineRows(zero_rows, program.bounds.lower[fixed]), none)

    matrix, limits = program.constraints.matrix, program.constraints.limits
    numbers = np.flatnonzero(limits.is_fixed())
    equations = AffineRows(matrix.selected(numbers), -limits.lower[numbers])
    while True:
        equations = equations.after(found.values)
        left = np.flatnonzero(has_entry_in(equations.matrix, ~program.is_integer))
        if not len(left):
            return found
        numbers, equations = numbers[left], equations.selected(left)
        unknowns = in_columns(equations.matrix, ~program.is_integer)
        own = _own_equations(unknowns)
        if len(own) < _LEAST_SHARE_FOR_ANOTHER_PASS * len(equations):
            if (solved := _solved_one_by_one(equations, unknowns, program.is_integer)) is None:
                return found
            variables, rows, used = solved
            return found.extended(variables, rows, numbers[used])
        pivots, chosen = unknowns.selected(own), equations.selected(own)
        rest = AffineRows(in_columns(chosen.matrix, program.is_integer), chosen.constants)
        found = found.extended(pivots.columns, rest.scaled(Rationals.of([-1]) / pivots.values), numbers[own])
        others = np.delete(np.arange(len(equations)), own)
        numbers, equations = numbers[others], equations.selected(others)


def _own_equations(unknowns: SparseMatrix) -> Indices:
    """The equations with one unknown that no other could define.

    Another one cannot if it has an unknown that stands in it alone. With y = Ax and t = y - b, the first pass thus
    takes the equations of y, and the second those of t.
    """
    owners, columns = unknowns.owners, unknowns.columns
    has_its_own = np.zeros(len(unknowns), dtype=bool)
    has_its_own[owners[np.bincount(columns)[columns] == 1]] = True
    candidates = np.bincount(columns[~has_its_own[owners]], minlength=unknowns.width)
    return np.asarray(owners[(unknowns.lengths[owners] == 1) & (candidates[columns] <= 1)])


def _solved_one_by_one(
    equations: AffineRows, unknowns: SparseMatrix, is_integer: Mask
) -> tuple[Indices, AffineRows, Indices] | None:
    """The variables that the equations define, their rows, and the equations used."""
    lefts = unknowns.rows()
    rights = in_columns(equations.matrix, is_integer).rows()
    for right, constant in zip(rights, equations.constants, strict=True):
        if constant:
            right[ONE] = constant
    if (pivots := _pivots(lefts, rights, is_rounded=bool(are_rounded(unknowns.values).any()))) is None:
        return None
    rows: dict[int, SparseRow] = {}
    for index, j in reversed(pivots.items()):
        factor = quotient(-1, lefts[index].pop(j))
        rows[j] = substituted({k: factor * value for k, value in (lefts[index] | rights[index]).items()}, rows)
    solved = AffineRows.of(list(rows.values()), unknowns.width)
    return np.array(list(rows), dtype=np.int64), solved, np.array(list(pivots), dtype=np.int64)


def _pivots(unknowns: list[SparseRow], rests: list[SparseRow], *, is_rounded: bool) -> dict[int, int] | None:
    """Gaussian elimination in place, from the equation with the fewest unknowns. Maps each one used to its unknown.

    None if an equation follows from the others but for rounding, as it would then fix a variable at any value.
    """
    noise: defaultdict[tuple[int, int], float] = defaultdict(float)
    elimination = Elimination(unknowns, rests)
    holders = elimination.holders
    queue = sorted((len(row), len(rests[index]), index) for index, row in enumerate(unknowns))
    pivots: dict[int, int] = {}
    while queue:
        count, _, index = heapq.heappop(queue)
        if index in pivots or count != len(unknowns[index]) or not count:
            continue
        row = unknowns[index]
        if not (sound := [j for j in row if not is_rounded or abs(to_float(row[j])) > noise[index, j]]):
            return None
        pivots[index] = pivot = min(sound, key=lambda j: (len(holders[j]), j))
        elimination.retire(index)
        for other in list(holders[pivot]):
            for j in row.keys() & unknowns[other].keys() if is_rounded else ():
                noise[other, j] = max(noise[other, j], NOISE_IN_ENTRIES * abs(to_float(unknowns[other][j])))
            elimination.cancel(other, index, pivot)
            heapq.heappush(queue, (len(unknowns[other]), len(rests[other]), other))
    return pivots
