"""From a mixed statement to a linear program with epigraphs. Its first columns are the variables and quantities."""

import math
from fractions import Fraction

import numpy as np

from zconvex._core import tangents as core
from zconvex._core.tangents import Shape
from zconvex.canonical.unfit import Unfit
from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.array_operations import absolute, has_entry_in, smaller
from zconvex.exact.integers import Indices
from zconvex.exact.limits import Limits
from zconvex.exact.rounded import Floats, RoundedMatrix, rounded
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals
from zconvex.methods.tangents.least_squares import regroup
from zconvex.methods.tangents.lifted import FARTHEST_LIMIT, Arguments, Lifted
from zconvex.methods.tangents.squares import Roles, squares_of
from zconvex.methods.tangents.tables import table_of
from zconvex.problem.atom import Kind
from zconvex.problem.mixed.layers import Applied, Maxima, Norms, Quadratics
from zconvex.problem.mixed.statement import MixedStatement
from zconvex.runtime.budget import Budget

_SHAPES = {
    Kind.POWER: Shape.POWER,
    Kind.EXPONENTIAL: Shape.EXPONENTIAL,
    Kind.ENTROPY: Shape.ENTROPY,
    Kind.LOGARITHM: Shape.LOGARITHM,
    Kind.LOGISTIC: Shape.LOGISTIC,
    Kind.HUBER: Shape.HUBER,
}
_LARGEST_WHOLE_COEFFICIENT = 10**6
_ROOM_OF_WHOLE_ROWS = Rationals.of([Fraction(5, 10**7)])
_RANGE_OF_A_STEP = 1024
_ONE = Rationals.of([1])


class Lifting:
    """The objective, as one to minimise and without its constant, is costs · columns."""

    def __init__(self, statement: MixedStatement, budget: Budget) -> None:
        self._statement, self._budget, self._lifted = statement, budget, Lifted()
        extra = statement.width - statement.n
        self._is_integer = np.concatenate([statement.is_integer, np.zeros(extra, dtype=bool)])
        self._has_products = any(isinstance(x, Quadratics) and (x.firsts != x.seconds).any() for x in statement.layers)
        self._units = np.ones(statement.width)
        """Each quantity is its column times this."""
        for layer in statement.layers:
            if isinstance(layer, Applied) and layer.real is not None:
                self._units[layer.outputs] = abs(layer.real.weight)

        sign = -1 if statement.maximize else 1
        self._add_variables()
        self._lifted.add_columns(extra)
        self._lifted.costs[: statement.width] = sign * rounded(statement.linear) * self._units
        self._add_constraints()
        self._add_switches()
        for layer in sorted(statement.layers, key=lambda layer: isinstance(layer, Quadratics)):
            budget.check()
            match layer:
                case Applied():
                    self._add_applied(layer)
                case Maxima():
                    self._lifted.add_bounds_on(layer.outputs[layer.owners], *self._rows(layer.arguments))
                case Norms():
                    arguments = self._lifted.arguments(*self._rows(layer.arguments))
                    self._add_norms(layer.outputs, layer.owners, arguments, layer.weights)
                case Quadratics():
                    self._add_quadratics(layer)
        if not self._has_products:
            regroup(self._lifted, self._is_switched, budget)
        self.arrays = self._lifted.arrays()

    def _rows(self, rows: AffineRows) -> tuple[RoundedMatrix, Floats]:
        matrix = RoundedMatrix.of(rows.matrix)
        return matrix._replace(values=matrix.values * self._units[matrix.columns]), rounded(rows.constants)

    def _add_variables(self) -> None:
        statement = self._statement
        lower, upper = map(rounded, statement.bounds)
        semi = statement.may_be_zero
        hull = np.where(semi, np.minimum(lower, 0), lower), np.where(semi, np.maximum(upper, 0), upper)
        self._lifted.add_columns(statement.n, *hull, statement.is_integer)

    def _add_switches(self) -> None:
        """A semi-continuous variable lies between its bounds times a new 0-1 variable.

        With no upper bound, it lies between l k and 1024 l k for a whole k >= 0. Those ranges cover all from l on.
        """
        variables = np.flatnonzero(self._statement.may_be_zero)
        lower, upper = map(rounded, self._statement.bounds.selected(variables))
        is_far = ~(np.maximum(-lower, upper) <= FARTHEST_LIMIT)
        switches = self._lifted.add_columns(len(variables), 0, np.where(is_far, math.inf, 1), True)
        places = np.arange(len(variables))
        for ends, others, limits in ((lower, upper, (0, math.inf)), (upper, lower, (-math.inf, 0))):
            factors = np.where(is_far & (np.abs(ends) > np.abs(others)), _RANGE_OF_A_STEP * others, ends)
            values = np.concatenate([np.ones(len(places)), -factors])
            matrix = RoundedMatrix(np.tile(places, 2), np.concatenate([variables, switches]), values, len(places))
            self._lifted.add_rows(matrix, *limits)

    def _contents(self, matrix: SparseMatrix) -> tuple[Mask, Rationals]:
        """Which rows are multiples of a short whole form in the integers, and those multiples. The others' are 1."""
        candidates = np.flatnonzero(~has_entry_in(matrix, ~self._is_integer) & (matrix.lengths > 0))
        some = matrix.selected(candidates)
        contents = absolute(some.contents())
        with np.errstate(all="ignore"):
            is_long = ~(np.abs(rounded(some.values) / rounded(contents)[some.owners]) <= _LARGEST_WHOLE_COEFFICIENT)
        is_short = np.bincount(some.owners[is_long], minlength=len(some)) == 0
        is_whole = np.zeros(len(matrix), dtype=bool)
        is_whole[candidates[is_short]] = True
        return is_whole, contents[is_short].scattered(candidates[is_short], len(matrix)).replaced(~is_whole, _ONE)

    def _add_constraints(self) -> None:
        matrix, limits = self._statement.constraints.matrix, self._statement.constraints.limits
        lower, upper = map(rounded, limits)
        is_whole, contents = self._contents(matrix)
        rows = np.flatnonzero(is_whole)
        whole = Limits(*(ends[rows] / contents[rows] for ends in limits))
        whole = whole.widened(_ROOM_OF_WHOLE_ROWS * smaller(_ONE / contents[rows], _ONE)).whole()
        lower[rows], upper[rows] = map(rounded, whole)
        entries = self._statement.matrix
        values = entries.values * self._units[entries.columns] / rounded(contents)[entries.owners]
        self._lifted.add_rows(
            entries._replace(values=np.where(is_whole[entries.owners], np.rint(values), values)), lower, upper
        )

    def _add_applied(self, layer: Applied) -> None:
        real, lifted = layer.real, self._lifted
        matrix, constants = self._rows(layer.arguments)
        if real is not None and real.kind == Kind.POWER and real.parameter == 1:
            for factor in (real.scale, -real.scale):
                lifted.add_bounds_on(layer.outputs, matrix._replace(values=factor * matrix.values), factor * constants)
            lifted.lower[layer.outputs] = 0
            return
        is_whole, contents = self._contents(layer.arguments.matrix)
        is_whole |= layer.arguments.matrix.lengths == 0
        if real is None and not is_whole.all():
            raise Unfit(f"the argument of {layer.function} has coefficients beyond {_LARGEST_WHOLE_COEFFICIENT:,}")
        columns, scales, shifts = lifted.arguments(matrix, constants, np.where(is_whole, rounded(contents), 0))
        if real is None:
            arguments = Arguments(columns, scales, shifts)
            self._confine(arguments, layer.function._lower, layer.function._upper)
            lifted.add_epigraphs(Shape.TABLE, table_of(layer), layer.outputs, arguments)
            return
        arguments = Arguments(columns, scales * real.scale, shifts * real.scale)
        if real.start == 0 and real.kind == Kind.POWER and real.parameter > 1:  # The core knows the other domains.
            self._confine(arguments, 0, None)
        lifted.add_epigraphs(_SHAPES[real.kind], real.parameter, layer.outputs, arguments)

    def _confine(self, arguments: Arguments, lower: int | None, upper: int | None) -> None:
        columns, scales, shifts = arguments
        matrix = RoundedMatrix.of_singles(columns, scales)
        least, most = -math.inf if lower is None else lower, math.inf if upper is None else upper
        self._lifted.add_rows(matrix, least - shifts, most - shifts)

    def _add_norms(self, norms: Indices, owners: Indices, arguments: Arguments, weights: Floats) -> None:
        """r >= the 2-norm of u just if r >= the sum of heights, each at least u_k^2 / r (Vielma and others, 2017)."""
        lifted, count, roots = self._lifted, len(owners), np.sqrt(weights)
        lifted.lower[norms] = 0
        # A perspective takes no shift, so the constant goes into a column.
        moved = np.flatnonzero(arguments.shifts)
        columns, scales = arguments.columns.copy(), arguments.scales.copy()
        columns[moved], scales[moved] = lifted.add_columns(len(moved)), 1
        before = RoundedMatrix.of_singles(arguments.columns[moved], arguments.scales[moved])
        lifted.add_bounds_on(columns[moved], before, arguments.shifts[moved], are_equal=True)
        heights = lifted.add_columns(count, 0)
        lifted.add_epigraphs(
            Shape.POWER, 2, heights, Arguments(columns, scales * roots, np.zeros(count)), norms[owners]
        )
        lifted.add_bounds_on(norms, RoundedMatrix(owners, heights, np.ones(count), len(norms)), 0.0)

    def _add_quadratics(self, layer: Quadratics) -> None:
        lifted, squares = self._lifted, squares_of(layer, self._roles(), self._budget)
        owners, is_rooted = squares.owners, layer.is_rooted[squares.owners]
        arguments = lifted.arguments(squares.forms, np.zeros(len(owners)))
        if layer.is_rooted.any():
            places = np.cumsum(layer.is_rooted)[owners[is_rooted]] - 1
            rooted = arguments.where(is_rooted)
            self._add_norms(layer.outputs[layer.is_rooted], places, rooted, squares.weights[is_rooted])
        heights, weights = lifted.add_squares(arguments.where(~is_rooted), squares.weights[~is_rooted])

        # Each form is its squares, and what making it convex has left in the first degree.
        is_sloped = squares.slopes.values != 0
        rows = np.concatenate([owners[~is_rooted], squares.slopes.owners[is_sloped]])
        columns = np.concatenate([heights, squares.slopes.columns[is_sloped]])
        values = np.concatenate([weights, squares.slopes.values[is_sloped]])
        # One that stands only in the objective passes its cost on, and needs no row.
        is_passed = ~self._is_in_rows()[layer.outputs] & ~layer.is_rooted
        passed = layer.outputs[is_passed]
        np.add.at(lifted.costs, columns, np.where(is_passed[rows], values * lifted.costs[layer.outputs[rows]], 0))
        lifted.costs[passed] = lifted.lower[passed] = lifted.upper[passed] = 0
        has_row = ~is_passed & ~layer.is_rooted
        kept = has_row[rows]
        matrix = RoundedMatrix(np.cumsum(has_row)[rows[kept]] - 1, columns[kept], values[kept], int(has_row.sum()))
        lifted.add_bounds_on(layer.outputs[has_row], matrix, 0.0)

    def _is_in_rows(self) -> Mask:
        statement = self._statement
        is_used = np.zeros(statement.width, dtype=bool)
        is_used[statement.matrix.columns] = True
        for layer in statement.layers:
            if not isinstance(layer, Quadratics):
                is_used[layer.matrix.columns] = True
        return is_used

    def _roles(self) -> Roles:
        is_binary = self._is_binary()
        return Roles(is_binary, self._is_switched() if self._has_products else is_binary, self._statement.names)

    def _is_binary(self) -> Mask:
        lifted = self._lifted
        return np.asarray(lifted.is_integer & (lifted.lower == 0) & (lifted.upper == 1))

    def _is_switched(self) -> Mask:
        is_switched = self._is_binary()
        is_switched[core.switched_variables(self._lifted.arrays(), self._budget)] = True
        return is_switched
