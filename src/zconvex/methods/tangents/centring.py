"""Moves a program's origin in exact numbers, so that doubles keep their digits for the distance from there."""

from dataclasses import replace

import numpy as np

from zconvex.canonical.unfit import Unfit
from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.array_operations import has_entry_in, product, sums_by_group, transposed, with_values_at
from zconvex.exact.integers import EXACT_IN_DOUBLES
from zconvex.exact.rounded import Floats, rounded
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.problem.constraints import Constraints
from zconvex.problem.mixed.layers import Applied, Layer, Quadratics
from zconvex.problem.mixed.programs import narrowed
from zconvex.problem.mixed.statement import MixedStatement

NEAREST_ORIGIN_MOVED = 2**10
# Around a given centre nearly all variables move, since the squares of hundreds would hide a small miss there.
NEAREST_CENTRE_MOVED = 2**3
_FEWEST_WIDTHS_MOVED = 2**4


def centred(statement: MixedStatement, centre: Floats | None) -> tuple[MixedStatement, Floats]:
    """The program in x - origin, and that origin, which is as near to the centre, or to 0, as the bounds allow."""
    n, rows = statement.n, statement.constraints
    plain = rows.selected(np.flatnonzero(~has_entry_in(rows.matrix, np.arange(statement.width) >= n)))
    wanted = Rationals.filled(n, 0) if centre is None else Rationals.of_floats(centre)
    bounds = narrowed(statement.bounds, plain)
    near = rounded(bounds.clamped(wanted))
    near = np.where(statement.is_integer, np.floor(near), near)
    with np.errstate(invalid="ignore"):
        widths = rounded(bounds.upper) - rounded(bounds.lower)
    widths = np.where(statement.is_integer & (widths > 0), np.maximum(widths, 1), widths)  # So 0-1 variables stay.
    units = np.where(~statement.is_integer & (widths > 0) & (widths < 1), widths, 1)
    nearest = NEAREST_ORIGIN_MOVED if centre is None else NEAREST_CENTRE_MOVED
    is_moved = (np.abs(near) > nearest * units) | ((widths > 0) & (np.abs(near) > _FEWEST_WIDTHS_MOVED * widths))
    is_moved &= ~statement.may_be_zero
    for layer in statement.layers:
        if isinstance(layer, Quadratics):  # A root of a form has no first degree to take the move.
            is_rooted = layer.is_rooted[layer.owners]
            is_moved[layer.firsts[is_rooted]] = is_moved[layer.seconds[is_rooted]] = False
    if not is_moved.any():
        return statement, np.zeros(n)
    if (np.abs(near[is_moved]) > EXACT_IN_DOUBLES // 2).any():
        raise Unfit("it works in doubles, and a variable's bounds lie beyond 2^52")
    near = np.where(is_moved, near, 0)
    origin = Rationals.of_floats(near)
    before = _old_from_new(statement, origin)
    matrix, shifts = product(rows.matrix, before.matrix), rows.matrix @ before.constants
    moved = replace(
        statement,
        bounds=statement.bounds.shifted(-origin),
        layers=tuple(_moved(layer, before, n) for layer in statement.layers),
        constraints=Constraints(matrix, rows.limits.shifted(-shifts), rows.names),
        linear=transposed(before.matrix) @ statement.linear,
        constant=statement.constant + statement.linear @ before.constants,
    )
    return moved, near


def _moved(layer: Layer, before: AffineRows, n: int) -> Layer:
    if isinstance(layer, Quadratics):
        return layer
    arguments = layer.arguments.after(before)
    if isinstance(layer, Applied):
        places = layer.monomials(n)[0]
        constants = with_values_at(arguments.constants, places, Rationals.filled(len(places), 0))
        arguments = replace(arguments, constants=constants)
    return replace(layer, arguments=arguments)


def _old_from_new(statement: MixedStatement, origin: Rationals) -> AffineRows:
    """The variables and quantities. A quadratic form gains its gradient and its value at the origin.

    So does a lone x^2, as it may belong to a square that was multiplied out, and then cancels against the linear part.
    """
    width = statement.width
    constants = Rationals.joined([origin, Rationals.filled(width - statement.n, 0)])
    rows, columns, values = [np.arange(width)], [np.arange(width)], [Rationals.filled(width, 1)]
    for layer in statement.layers:
        if isinstance(layer, Quadratics):
            owners, firsts, seconds, factors = layer.owners, layer.firsts, layer.seconds, layer.coefficients
        elif isinstance(layer, Applied):
            owners, firsts, factors = layer.monomials(statement.n)
            seconds = firsts
        else:
            continue
        rows += [layer.outputs[owners]] * 2
        columns += [firsts, seconds]
        values += [factors * origin[seconds], factors * origin[firsts]]
        at_origin = sums_by_group(owners, values[-1] * origin[seconds], len(layer.outputs))
        constants = with_values_at(constants, layer.outputs, at_origin)
    matrix = SparseMatrix.of_entries(
        (width, width), np.concatenate(rows), np.concatenate(columns), Rationals.joined(values)
    )
    return AffineRows(matrix, constants)
