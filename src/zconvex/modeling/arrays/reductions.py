"""Sums over axes and matrix products, of whole arrays."""

import math
from typing import Any

import numpy as np

from zconvex.exact.inputs import exact_entries, has_fractional_floats, is_sparse, matrix_entries, sparse_matrix
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.modeling.arrays.arithmetic import NotWhole, as_view, elementwise
from zconvex.modeling.arrays.blocks.block import View
from zconvex.modeling.arrays.blocks.sums import Sums
from zconvex.modeling.arrays.entrywise import MATRIX_NAME, holds_numbers, product_shape, summed_last
from zconvex.modeling.node import Owner


def summed(view: View, axis: Any = None) -> View:
    groups, kept = summed_last(view.positions, axis)
    starts = np.arange(len(groups) + 1) * groups.shape[1]
    return Sums(starts, as_view(View(view.block, groups.reshape(-1)), view.block.owner)).view(kept)


def matrix_product(left: Any, right: Any, owner: Owner | None) -> View:
    """Of views, sparse matrices and NumPy's arrays."""
    shape = product_shape(left.shape, right.shape)
    if not math.prod(shape) * left.shape[-1]:
        raise NotWhole
    if not isinstance(left, View) and holds_numbers(left):
        columns = _numbers_times(left, _transposed(as_view(right, owner)))
        return View(columns.block, columns.positions.T.reshape(shape))
    if not isinstance(right, View) and holds_numbers(right):
        return _numbers_times(right.T, as_view(left, owner)).reshaped(shape)
    first, second = (
        view.reshaped((-1, left.shape[-1])) for view in (as_view(left, owner), _transposed(as_view(right, owner)))
    )
    return summed(elementwise(np.multiply, (first.at(np.s_[:, None]), second), owner), 2).reshaped(shape)


def _transposed(view: View) -> View:
    return View(view.block, view.positions.T)


def _numbers_times(matrix: Any, vectors: View) -> View:
    """Row k is the matrix times row k of the vectors, with no work for the zeros of the matrix."""
    rows, positions = _sparse(matrix if matrix.ndim == 2 else matrix.reshape((1, -1))), np.atleast_2d(vectors.positions)
    starts = np.concatenate([[0], np.tile(rows.lengths, len(positions)).cumsum()])
    operand = View(vectors.block, positions[:, rows.columns].reshape(-1))
    weights = Rationals.joined([rows.values] * len(positions))
    return Sums(starts, operand, weights, has_fractional_floats(matrix)).view((len(positions), len(rows)))


def _sparse(matrix: Any) -> SparseMatrix:
    if is_sparse(matrix):
        return sparse_matrix(matrix, MATRIX_NAME)[0]
    (height, width), rows, columns, values = matrix_entries(matrix, MATRIX_NAME)  # These are in order already.
    starts = np.searchsorted(rows, np.arange(height + 1))
    return SparseMatrix(starts, columns, exact_entries(values, MATRIX_NAME, rows, columns), width)
