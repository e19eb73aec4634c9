"""The method "branching": exact branch and bound for small bounded programs, convex or not.

The core works on the distances from the lower bounds, which are never negative, with every cost scaled and rounded
down. So its values never exceed the true ones, and every point that it cannot rule out is judged here, exactly.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex._core import branching as core
from zconvex.canonical.coordinate import Coordinate, Cost
from zconvex.canonical.program import Canonical
from zconvex.canonical.squares import with_squares_multiplied_out
from zconvex.canonical.unfit import Unfit
from zconvex.exact.rationals import Rational, common_denominator, exact_total
from zconvex.methods.shared.augmentation import tolerance_of
from zconvex.methods.shared.contract import Tracker, Verdict
from zconvex.methods.shared.word_rows import NO_LIMIT, WordRow, one_of_groups, slopes_at, word_row
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status

MOST_VARIABLES = 200
MOST_POINTS_BITS = 72
_MOST_ROWS = 10_000
_MOST_WIDTH_IN_ALL = 2**27
_WIDEST_TABLE = 2000
_COST_BITS = 56


class CostTable(NamedTuple):
    """The atoms on a row, less their minimum, for the activities from `first` on. `lowest` has the minimum."""

    row: int
    first: int
    lowest: int
    values: Sequence[Rational]


class Box(NamedTuple):
    """The twin of cpp/methods/branching/branching.hpp."""

    width: list[int]
    ends_suffice: list[bool]
    units: list[list[int]]
    slope: list[int]
    products: list[int]
    rows: list[WordRow]
    tables: list[CostTable]


def solve(program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    groups = one_of_groups(program)
    origin, width = _checked_box(program, list(groups.values()))
    slopes = slopes_at(program, origin)
    polynomial = with_squares_multiplied_out(program)
    monomials = polynomial.quadratic.monomials()
    rows: list[WordRow] = []
    tables: list[CostTable] = []
    lowest: list[tuple[Coordinate, int]] = []
    for x in program.coordinates:
        budget.check()
        if x.cost.atoms or (len(x.form) > 1 and x[1:3] != (None, None) and x.form not in groups):
            rows.append(word_row(x, origin, width, inwards=False))
        if x.cost.atoms:
            first, last = program.interval(x)
            assert first is not None and last is not None
            if first > last:
                return Verdict(Status.INFEASIBLE, note="a row cannot be met within the bounds")
            atoms = Cost(atoms=x.cost.atoms)
            lowest.append((x._replace(cost=atoms), least := atoms.least_point(first, last)))
            if last - first <= _WIDEST_TABLE and not rows[-1].cut:
                values = [_rise(atoms, least, t, -1) for t in range(first, last + 1)]
                tables.append(CostTable(len(rows) - 1, first - rows[-1].at_origin, least - rows[-1].at_origin, values))

    def height(z: Sequence[int]) -> Rational:
        """The objective as the core counts it, rounded up: 0 at the origin, but with each atom at its least."""
        rises = [_rise(x.cost, least, x.at(z), 1) for x, least in lowest]
        rises += [x.cost.slope * (x.at(z) - x.at(origin)) for x in program.coordinates if x.cost.slope]
        return polynomial.quadratic.value(z) - polynomial.quadratic.value(origin) + sum(rises)

    size: Rational = sum(max(slope, -slope) * (reach + 1) for slope, reach in zip(slopes, width, strict=True))
    size += sum(max(value, -value) * (width[i] + 1) * (width[j] + 1) for (i, j), value in monomials.items())
    if tables and tracker.x is not None:
        # A steep function would take all the precision, for values that no good point has.
        cap = 2 * (max(0, height(tracker.x)) + size) or 1
        tables = [table._replace(values=[min(value, cap) for value in table.values]) for table in tables]
    size += sum(max(table.values) for table in tables)
    scale = Fraction(common_denominator([*slopes, *monomials.values()]))
    scale *= Fraction(2) ** (_COST_BITS - math.ceil(size * scale + 1).bit_length())

    def word(value: Rational) -> int:
        return value.numerator * scale.numerator // (value.denominator * scale.denominator)

    def cutoff() -> int:
        return NO_LIMIT if tracker.x is None else min(NO_LIMIT, -word(-height(tracker.x)))

    def offer(distances: list[int]) -> int:
        tracker.offer([at + distance for at, distance in zip(origin, distances, strict=True)])
        return cutoff()

    products = np.zeros((program.n, program.n), dtype=np.int64)
    for (i, j), value in monomials.items():
        products[i, j] = products[j, i] = word(value)
    in_rows = {j for x in program.coordinates if len(x.form) > 1 or x.cost.atoms for j, _ in x.form}
    box = Box(
        width,
        [j not in in_rows and monomials.get((j, j), 0) <= 0 for j in range(program.n)],
        _units(list(groups.values()), width, np.abs(products.astype(np.float64))),
        [word(slope) for slope in slopes],
        products.ravel().tolist(),
        rows,
        [table._replace(values=[word(value) for value in table.values]) for table in tables],
    )
    finished, bound, nodes = core.exhaust(box, cutoff(), offer, budget)
    note = f"{nodes:,} subproblems"
    if finished:
        return Verdict(
            Status.INFEASIBLE if tracker.x is None else Status.OPTIMAL, note=note, tolerance=tolerance_of(program)
        )
    if not tolerance_of(program):
        offset = [program.constant, polynomial.quadratic.value(origin), *(x.cost.value(t) for x, t in lowest)]
        offset += [x.cost.slope * x.at(origin) for x in program.coordinates if x.cost.slope]
        tracker.raise_bound(
            min(exact_total([*offset, bound / scale]), math.inf if tracker.value is None else tracker.value)
        )
    return Verdict(stopped=budget.stop_reason, note=note)


def _checked_box(program: Canonical, groups: list[list[int]]) -> tuple[list[int], list[int]]:
    if any(x.width is None for x in program.variables):
        raise Unfit("some variable has no lower or no upper bound")
    width = [x.width or 0 for x in program.variables]
    if program.n > MOST_VARIABLES or len(program.rows) > _MOST_ROWS or sum(width) > _MOST_WIDTH_IN_ALL:
        limits = f"{MOST_VARIABLES} variables, {_MOST_ROWS:,} rows, and ranges of {_MOST_WIDTH_IN_ALL:,} in all"
        raise Unfit(f"it is past the limits of {limits}")
    bits = sum(math.log2(reach + 1) for reach in width) - sum(len(group) - math.log2(len(group)) for group in groups)
    if bits > MOST_POINTS_BITS:
        raise Unfit(f"its box has 2^{bits:.0f} points, and the limit is 2^{MOST_POINTS_BITS}")
    return [x.lower or 0 for x in program.variables], width


def _rise(cost: Cost, least: int, t: int, side: int) -> Rational:
    """A lower (side -1) or upper (side 1) bound on how far the cost at t lies above its least value."""
    change = cost.change(least, t)
    if change is None:
        raise Unfit("a function overflows within the bounds")
    return max(0, change.value + side * change.error)


def _units(groups: list[list[int]], width: list[int], sizes: NDArray[np.float64]) -> list[list[int]]:
    """The groups and the other variables in the order of branching: next, always the one most tied to those before.
    A wide variable comes last, where its best value is computed rather than tried."""
    grouped = {j for group in groups for j in group}
    left = groups + [[j] for j in range(len(width)) if j not in grouped]
    last = [max(left, key=lambda unit: width[unit[0]])] if max(width, default=0) > 8 else []
    left = [unit for unit in left if unit not in last]
    sizes = sizes * width * np.array(width)[:, None]
    ties = 0.3 * sizes.sum(axis=1)
    order = []
    while left:
        order.append(left.pop(int(np.argmax([ties[unit].mean() for unit in left]))))
        ties += sizes[order[-1]].sum(axis=0)
    return order + last
