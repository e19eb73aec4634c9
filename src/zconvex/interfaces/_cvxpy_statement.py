"""From an unfolded problem, and the rows that CVXPY has compiled its linear rest to, to a statement."""

from dataclasses import replace
from typing import Any

import numpy as np

from zconvex.exact.integers import Indices
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Rational
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals
from zconvex.interfaces._cvxpy_atoms import Unfolded
from zconvex.interfaces._cvxpy_data import Compiled, columns_of, program_of
from zconvex.problem.constraints import Constraints
from zconvex.problem.mixed.assembly import Assembly
from zconvex.problem.mixed.statement import MixedStatement
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.names import Selected
from zconvex.problem.room import bounds_with_room


def statement_of(
    unfolded: Unfolded, compiled: Compiled, chain: Any, tolerance: Rational | None
) -> tuple[MixedStatement, Indices]:
    """Given the compiled rest. Also the column of the statement for each of its columns."""
    program = program_of(compiled)
    values = [columns_of(link.value, compiled.layout, chain) for link in unfolded.links]
    is_replaced = np.zeros(program.n, dtype=bool)
    for columns in values:
        is_replaced[columns] = True
    is_replaced &= _may_fall(program)
    kept, places = np.flatnonzero(~is_replaced), np.cumsum(~is_replaced) - 1
    bounds = bounds_with_room(program, tolerance).selected(kept)
    assembly = Assembly(Selected(program.names, kept), bounds, program.is_integer[kept])
    epigraphs = []
    for link, columns in zip(unfolded.links, values, strict=True):
        quantities = link.define(assembly, places[columns_of(link.argument, compiled.layout, chain)])
        stays = ~is_replaced[columns]
        places[columns[~stays]] = quantities[~stays]
        if stays.any():
            epigraphs.append((quantities[stays], places[columns[stays]]))
    constraints = _with_bounds_as_rows(program, np.flatnonzero(is_replaced))
    matrix = constraints.matrix
    matrix = SparseMatrix.of_entries(
        (len(matrix), assembly.width), matrix.owners, places[matrix.columns], matrix.values
    )
    rows = [replace(constraints, matrix=matrix), *(_at_most(*pair, assembly.width) for pair in epigraphs)]
    order, sign = np.argsort(places), Rationals.of([-1 if unfolded.maximize else 1])
    costs = (program.linear * sign)[order].scattered(places[order], assembly.width)
    statement = assembly.statement(
        Constraints.joined(rows, assembly.width),
        costs,
        sign[0] * program.constant,
        maximize=unfolded.maximize,
        has_floats=True,
    )
    return statement, places


def _may_fall(program: MixedProgram) -> Mask:
    """The variables of which less is never worse. Only those can give way to a convex quantity."""
    matrix, (lower, upper) = program.constraints.matrix, program.constraints.limits
    is_held = np.where(matrix.values.tops > 0, lower.is_finite()[matrix.owners], upper.is_finite()[matrix.owners])
    may_fall = (program.linear.tops >= 0) & ~program.bounds.lower.is_finite()
    may_fall[matrix.columns[is_held]] = False
    return np.asarray(may_fall)


def _at_most(quantities: Indices, variables: Indices, width: int) -> Constraints:
    count = len(variables)
    signs = Rationals.of_integers(np.repeat([1, -1], count))
    matrix = SparseMatrix.of_entries(
        (count, width), np.tile(np.arange(count), 2), np.concatenate([quantities, variables]), signs
    )
    return Constraints(matrix, Limits(Rationals.filled(count, None, -1), Rationals.filled(count, 0)), _names(count))


def _names(count: int) -> Selected:
    return Selected(["a limit on an atom"], np.zeros(count, dtype=np.int64))


def _with_bounds_as_rows(program: MixedProgram, columns: Indices) -> Constraints:
    bounded = columns[program.bounds.upper.is_finite()[columns]]
    rows = Constraints(
        SparseMatrix.of_units(bounded, program.n), program.bounds.selected(bounded), _names(len(bounded))
    )
    return Constraints.joined([program.constraints, rows], program.n)
