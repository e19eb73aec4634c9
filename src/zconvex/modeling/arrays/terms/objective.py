"""From a nonlinear block to terms and products, by whole arrays. It mirrors `modeling/objective.py`."""

from contextlib import suppress

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.array_operations import product, transposed
from zconvex.exact.integers import IntegerArray
from zconvex.exact.rationals import Rational, quotient
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals
from zconvex.modeling.arrays.arithmetic import NotWhole
from zconvex.modeling.arrays.blocks.compact import UNIT, ZERO, spread
from zconvex.modeling.arrays.blocks.expansion import expanded
from zconvex.modeling.arrays.blocks.flow import Flow
from zconvex.modeling.arrays.blocks.kinds import Nonlinear, are_identical
from zconvex.modeling.arrays.terms.composites import common_denominators, composite_terms
from zconvex.modeling.arrays.terms.groups import grouped
from zconvex.modeling.arrays.terms.ranges import ArrayRanges
from zconvex.modeling.node import Op
from zconvex.modeling.objective import plain_function
from zconvex.problem import functions
from zconvex.problem.draft import Summand
from zconvex.problem.function import Function
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.term_table import TermTable


class ArrayTerms:
    """It refuses nothing. What it cannot take is left for the single entries."""

    def __init__(self, sign: int, ranges: ArrayRanges) -> None:
        self._sign, self._ranges = sign, ranges
        self.tables: list[tuple[IntegerArray, TermTable]] = []
        """With the ranks of their terms."""
        self.linear: list[tuple[IntegerArray, Rationals]] = []
        """Variables and their coefficients."""
        self.constant: Rational = 0
        self._factors: list[tuple[SparseMatrix, SparseMatrix]] = []

    def add(self, block: Nonlinear, flow: Flow) -> Mask:
        """Returns which entries are left. No weight may be 0."""
        function = plain_function(block.op, block.data)
        if function is None and block.op is not Op.PRODUCT:
            return self._add_composites(block, flow)
        operands = [view.picked(flow.positions) for view in block.operands]
        arguments = list(map(expanded, operands))
        if not all(argument.is_affine for argument in arguments):
            return self._add_composites(block, flow)
        left, right = arguments[0].affine, arguments[-1].affine
        is_regular = (left.matrix.lengths > 0) & (right.matrix.lengths > 0)
        is_convex = np.broadcast_to((flow.weights.tops > 0) == (self._sign > 0), is_regular.shape)
        if function is None:
            is_plain = is_regular & is_convex & are_identical(*operands)
        else:
            is_plain = is_regular & np.where(is_convex, function._convex, function._concave)
        is_left, is_other = ~is_regular, is_regular & ~is_plain
        plain = function or functions.square
        if is_plain.any() and not self._add_plain(plain, left.where(is_plain), flow.where(is_plain)):
            is_left |= is_plain
        if is_other.any() and (function is None or (block.op is Op.POWER and block.data == 2)):
            self._add_products(left.where(is_other), right.where(is_other), flow.where(is_other))
        elif is_other.any():
            is_left[is_other] = self._add_composites(block, flow.where(is_other))
        return np.asarray(is_left)

    def quadratic(self, n: int) -> QuadraticForm:
        if not self._factors:
            return NO_QUADRATIC
        left, right = (SparseMatrix.stacked(side, n) for side in zip(*self._factors, strict=True))
        products = product(transposed(left), right)
        return QuadraticForm.from_coefficients(products.owners, products.columns, products.values)

    def _add_table(self, flow: Flow, table: TermTable) -> None:
        assert flow.ranks is not None
        if len(table):
            self.tables.append((flow.ranks, table))

    def _add_plain(self, function: Function, rows: AffineRows, flow: Flow) -> bool:
        """As `Summand.as_term`. Returns whether the function takes these rows."""
        matrix, constants, weights = rows.matrix, rows.constants, spread(flow.weights, len(flow.rows))
        if function._degree or (matrix.values.bottoms is None and constants.bottoms is None):
            self._add_table(flow, TermTable.of_rows(function, matrix, constants, weights))
            return True
        factors = Rationals(matrix.contents().denominators)
        scales = UNIT / factors
        denominators = common_denominators(scales, constants)
        firsts, which = grouped([denominators], len(weights))
        try:  # Each is a function of the argument times its denominator.
            shared = [Summand(function, {0: quotient(1, d)}, 0, 1).as_term().function for d in denominators[firsts]]
        except InputError:
            return False
        is_whole = denominators.tops == 1
        offsets, shifts = constants.replaced(~is_whole, ZERO), (constants * denominators).replaced(is_whole, ZERO)
        forms = matrix.scaled(factors)
        self._add_table(flow, TermTable(shared, which, forms, offsets, weights, scales * denominators, shifts))
        return True

    def _add_products(self, left: AffineRows, right: AffineRows, flow: Flow) -> None:
        weights = spread(flow.weights, len(flow.rows))
        for matrix, shifts in ((left.matrix, right.constants), (right.matrix, left.constants)):
            if (shifts.tops != 0).any():
                self.linear.append((matrix.columns, matrix.values * (weights * shifts)[matrix.owners]))
        self.constant += (weights * left.constants) @ right.constants
        is_square = np.asarray((left.matrix.lengths > 1) & (left.matrix.lengths == right.matrix.lengths))
        if is_square.any():
            (forms, contents), (other_forms, other_contents) = left.matrix.primitive(), right.matrix.primitive()
            sizes = weights * other_contents / contents
            is_square &= forms.equals(other_forms) & ((sizes.tops > 0) == (self._sign > 0))
            if is_square.any():
                rows = AffineRows(left.matrix, Rationals.filled(len(weights), 0)).where(is_square)
                self._add_plain(functions.square, rows, flow._replace(weights=sizes).where(is_square))
        if not is_square.all():
            left, right = left.where(~is_square), right.where(~is_square)
            self._factors.append((left.matrix.scaled(weights[~is_square]), right.matrix))

    def _add_composites(self, block: Nonlinear, flow: Flow) -> Mask:
        # Single entries fold a long chain of maxima, or of factors x * x * x, into one operation.
        with suppress(NotWhole, RecursionError):
            table, is_taken = composite_terms(block, flow, self._sign, self._ranges)
            self._add_table(flow.where(is_taken), table)
            return ~is_taken
        return np.ones(len(flow.rows), dtype=bool)
