"""How far rounding can move each constraint of a mixed program.

That is no share of the constraint's terms: in x^2 - 2 a x they are huge near x = a, and their sum hardly moves.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from zconvex.exact.rounded import Floats, RoundedMatrix
from zconvex.exact.vectors import Mask
from zconvex.problem.mixed.layers import Layer

# The share by which a continuous variable may be off: some dozens of roundings, as a linear solve leaves them.
ROUNDING_OF_VARIABLES = 1e-14
_ROUNDING_OF_FUNCTIONS = 1e-15


def rounding_of_quantities(layers: Sequence[Layer], values: Floats) -> Floats:
    """The error that `exactly_at` adds to each entry of an extended point."""
    errors = np.zeros(len(values))
    for layer in layers:
        errors[layer.outputs] = _ROUNDING_OF_FUNCTIONS * np.abs(values[layer.outputs]) * layer.is_rounded
    return errors


def rounding_of_rows(
    rows: RoundedMatrix, layers: Sequence[Layer], is_integer: Mask, values: Floats, share: float = ROUNDING_OF_VARIABLES
) -> Floats:
    """The error of each variable and quantity, times the derivative of the row by it, summed for each row."""
    n, width = len(is_integer), len(values)
    with np.errstate(all="ignore"):
        errors = rounding_of_quantities(layers, values)
        errors[:n] = np.where(is_integer, 0, share * np.abs(values[:n]))
        derivatives = _sparse(rows, width)
        for layer in reversed(layers):
            derivatives = derivatives + derivatives[:, layer.outputs] @ _sparse(layer.derivatives(values), width)
        return np.nan_to_num(np.asarray(abs(derivatives) @ errors, dtype=np.float64), nan=0, posinf=0)


def _sparse(matrix: RoundedMatrix, width: int) -> Any:
    """Without the derivatives that do not exist, so that they give no room."""
    from scipy.sparse import csc_array

    entries = np.nan_to_num(matrix.values, nan=0, posinf=0, neginf=0)
    return csc_array((entries, (matrix.owners, matrix.columns)), shape=(matrix.height, width))
