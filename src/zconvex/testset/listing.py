"""The Graver basis of a lattice seen through linear forms, which is the test set of the main theorem."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from zconvex.exact.integers import IntegerArray, Rows, exact_array, exact_product, magnitude
from zconvex.exact.interval import Interval, intersection, preimage
from zconvex.lattice.engine import MinimalVectors, minimal_vectors
from zconvex.lattice.projection import Projection
from zconvex.runtime.budget import Budget

Signature = tuple[int, ...]
_MOST_PARTIAL_VECTORS = 500
_MOST_BITS_PROJECTED = 10_000


def signatures(basis: IntegerArray, forms: IntegerArray) -> list[tuple[Signature, int]]:
    """Each form's values on the basis, as a primitive vector and a factor: equal for forms parallel on the lattice."""
    result = []
    for values in exact_product(forms, basis.T).tolist():
        factor = math.gcd(*values) * (1 if next(filter(None, values), 1) > 0 else -1)
        result.append((tuple(value // factor for value in values) if factor else (), factor))
    return result


def list_with_variables(
    basis: Rows, forms: IntegerArray, limits: Sequence[Interval], budget: Budget, **options: Any
) -> MinimalVectors:
    """H(A,C) for the kernel `basis` of A and the rows `forms` of C, within a limit on each variable."""
    n = len(limits)
    lattice = exact_array(basis, n)
    # Only signs matter, so a form parallel to a variable or to another form adds nothing (Example 3).
    known = {signature for signature, _ in signatures(lattice, np.eye(n, dtype=np.int64))} | {()}
    columns = list(dict.fromkeys(signature for signature, _ in signatures(lattice, forms) if signature not in known))
    lifted = np.hstack([lattice, exact_array(columns, len(lattice)).T])
    found = _minimal(lifted.tolist(), [*limits, *[(None, None)] * len(columns)], budget, **options)
    return found._replace(vectors=exact_array(np.ascontiguousarray(found.vectors[:, :n]), n))


def list_through_forms(basis: Rows, forms: IntegerArray, limits: Sequence[Interval], budget: Budget) -> MinimalVectors:
    """Lattice vectors that are minimal as seen through `forms` alone, within a limit on each form's value.

    A variable that is not among the forms need not count. A basis of the vectors that no form sees is included.
    """
    n = forms.shape[1]
    lattice = exact_array(basis, n)
    columns: dict[Signature, Interval] = {}
    for (signature, factor), limit in zip(signatures(lattice, forms), limits, strict=True):
        if factor:
            columns[signature] = intersection(columns.get(signature, (None, None)), preimage(*limit, factor))
    variables = signatures(lattice, np.eye(n, dtype=np.int64))
    if not _is_quickly_projected(exact_array(list(columns), len(lattice))):
        columns = {signature: (None, None) for signature, factor in variables if factor} | columns
    image = exact_array(list(columns), len(lattice)).T
    if all(signature in columns for signature, factor in variables if factor):
        found = _shortened(_minimal(image.tolist(), list(columns.values()), budget))
        places = {signature: place for place, signature in enumerate(columns)}
        to_variables = np.zeros((len(columns), n), dtype=object)
        for index, (signature, factor) in enumerate(variables):
            if factor:
                to_variables[places[signature], index] = factor
        return found._replace(vectors=exact_product(found.vectors, exact_array(to_variables, n)))
    width = n + len(columns)
    projection = Projection(np.hstack([lattice, image]).tolist(), width, range(n, width))
    found = _shortened(_minimal(projection.image, list(columns.values()), budget))
    whole = np.vstack([exact_array(projection.hidden, width), projection.lift(found.vectors)])
    return found._replace(vectors=exact_array(whole[:, :n], n))


def _is_quickly_projected(columns: IntegerArray) -> bool:
    """Projecting cannot be interrupted. Counting a variable that need not count only makes the test set larger."""
    return columns.size * magnitude(columns).bit_length() <= _MOST_BITS_PROJECTED


def _shortened(found: MinimalVectors) -> MinimalVectors:
    return found if found.complete else found._replace(vectors=found.vectors[:_MOST_PARTIAL_VECTORS])


def _minimal(basis: Rows, limits: Sequence[Interval], budget: Budget, **options: Any) -> MinimalVectors:
    lower, upper = [least for least, _ in limits], [most for _, most in limits]
    return minimal_vectors(basis, len(limits), lower, upper, budget, **options)
