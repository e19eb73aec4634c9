"""`zconvex.Terms`: one function of all the rows of a matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array, has_fractional_floats, rational, rational_vector, sparse_matrix
from zconvex.exact.vectors import Rationals
from zconvex.problem.function import Function, as_function
from zconvex.problem.term import is_convex_between_integers
from zconvex.problem.term_table import TermTable


class Terms:
    """The sum of weights[i] * function(forms[i] · z + offsets[i]), which counts as one `Term` for each row.

    `forms` is a dense or sparse matrix, and `offsets` and `weights` are one number for all rows or one for each. The
    forms and offsets hold integers, except under a power or an exponential.
    """

    __slots__ = ("_has_floats", "_length", "_table")

    def __init__(
        self, function: Function | Callable[[int], Any], forms: Any, offsets: Any = 0, weights: Any = 1
    ) -> None:
        checked = as_function(function)
        rows, self._length = sparse_matrix(forms, "forms")
        constants, factors = _for_each_row(offsets, "offsets", len(rows)), _for_each_row(weights, "weights", len(rows))
        if not is_convex_between_integers(checked):
            needs = f"{checked} is a function of integers, but"
            for at in np.flatnonzero(rows.values.denominators != 1)[:1].tolist():
                place = f"forms[{rows.owners[at]}, {rows.columns[at]}]"
                raise InputError(f"{needs} {place} is the fraction {rows.values[at]}")
            for at in np.flatnonzero(constants.denominators != 1)[:1].tolist():
                raise InputError(f"{needs} offsets[{at}] is the fraction {constants[at]}")
        self._table = TermTable.of_rows(checked, rows, constants, factors)
        self._has_floats = has_fractional_floats(forms, offsets, weights)

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        return f"<Terms: {self._table.functions[0]} of {len(self)} forms>"


def _for_each_row(values: Any, name: str, count: int) -> Rationals:
    if as_array(values, name).ndim == 0:
        return Rationals.filled(count, rational(values, name))
    vector = rational_vector(values, name)
    if len(vector) != count:
        raise InputError(f"the shapes disagree: forms has {count} rows, {name} {len(vector)} entries")
    return vector
