"""A program's equations as a lattice, for the methods that work with dense matrices."""

from functools import lru_cache

import numpy as np

from zconvex.canonical.coordinate_list import CoordinateList
from zconvex.exact.forms import Form
from zconvex.exact.integers import Rows, exact_array, exact_product
from zconvex.lattice.affine import IntegerSystem, dense
from zconvex.lattice.reduction import reduced_basis

_MOST_VARIABLES = 400
_MOST_VARIABLES_UNDER_LARGE_COEFFICIENTS = 120


def is_small(program: CoordinateList) -> bool:
    """Whether a reduced basis of the kernel takes well under a second. LLL cannot be stopped once it has begun."""
    is_plain = all(abs(coefficient) == 1 for row in program.equations for _, coefficient in row.form)
    return program.n <= (_MOST_VARIABLES if is_plain else _MOST_VARIABLES_UNDER_LARGE_COEFFICIENTS)


def equation_system(program: CoordinateList) -> IntegerSystem:
    return _system(tuple(row.form for row in program.equations), program.n)


def lattice_point(program: CoordinateList) -> list[int] | None:
    """A short integer solution of the equations, or None if they have none."""
    return equation_system(program).solve([row.lower or 0 for row in program.equations])


def shaped_basis(program: CoordinateList, basis: Rows, weight: int) -> list[list[int]]:
    """A basis of the same lattice whose vectors hardly move the rows, which count `weight` times a variable."""
    forms = exact_array(program.dense(row for row in program.rows if not row.is_fixed), program.n)
    vectors = exact_array(basis, program.n)
    seen = np.hstack([vectors, weight * exact_product(vectors, forms.T).astype(object)])
    return [row[: program.n] for row in reduced_basis(seen.tolist())]


@lru_cache(maxsize=4)
def _system(forms: tuple[Form, ...], n: int) -> IntegerSystem:
    return IntegerSystem([dense(dict(form), n) for form in forms], n)
