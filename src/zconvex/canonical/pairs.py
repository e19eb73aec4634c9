"""A multiplied-out part as squares of sums and differences of two variables."""

import numpy as np

from zconvex.canonical.builder import Builder
from zconvex.canonical.program import Canonical
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.problem.functions import square
from zconvex.problem.term_table import TermTable


def with_squares_of_pairs(program: Canonical) -> Canonical | None:
    """Each product 2a·xy becomes |a|·(x ± y)^2 less two squares. None unless the variables can pay for those.

    They pay from their own squares, but for those with two values, on which a square is a line.
    """
    n, quadratic = program.n, program.quadratic
    is_product = quadratic.rows != quadratic.columns
    products, diagonal = quadratic.selected(is_product), quadratic.selected(~is_product)
    sizes, doubled = np.abs(products.numerators), np.zeros(n, dtype=object)
    doubled[diagonal.rows] = 2 * diagonal.numerators
    for ends in products.rows, products.columns:
        np.subtract.at(doubled, ends, sizes)
    half, zero = Rationals.of([1]) / Rationals.of([2 * quadratic.denominator]), Rationals.of([0])
    rests = Rationals.of_integers(doubled) * half
    is_short = (rests + program.squares[:n]).tops < 0
    short = program.limits.selected(np.flatnonzero(is_short))
    if not short.is_bounded().all() or (short.upper.tops - short.lower.tops > 1).any():
        return None

    builder, count = Builder.from_program(program), len(products)
    builder.add_to_variables(np.arange(n), squares=rests.replaced(is_short, zero))
    builder.add_to_variables(np.flatnonzero(is_short), slopes=rests[is_short] * (short.lower + short.upper))
    builder.add_constant(-(rests[is_short] @ (short.lower * short.upper)))
    signs = np.column_stack([np.ones(count, dtype=np.int64), np.where(products.numerators > 0, 1, -1)])
    columns = np.column_stack([products.rows, products.columns])
    pairs = SparseMatrix(2 * np.arange(count + 1), columns.ravel(), Rationals(signs.ravel()), n)
    weights = Rationals.of_integers(sizes) * half
    builder.add_terms(TermTable.of_rows(square, pairs, Rationals.filled(count, 0), weights), 1)
    return builder.build()
