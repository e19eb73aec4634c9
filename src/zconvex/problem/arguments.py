"""The constraints and bounds that `Problem` takes, checked and made exact."""

import math
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array, flat_array, rational, rational_vector, sparse_matrix
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Rational
from zconvex.exact.vectors import Rationals
from zconvex.problem.constraints import Constraints
from zconvex.problem.names import Numbered


class Width:
    """The number of variables, on which all arguments must agree."""

    def __init__(self) -> None:
        self.n: int | None = None
        self._source = ""

    def agree(self, n: int | None, source: str) -> None:
        if self.n is None:
            self.n, self._source = n, source
        elif n is not None and n != self.n:
            raise InputError(f"the shapes disagree: {source} is for {n} variables, but {self._source} for {self.n}")


def linear_rows(matrix: Any, rhs: Any, names: tuple[str, str], width: Width, *, equal: bool) -> list[Constraints]:
    """matrix · z = rhs, or <= rhs."""
    matrix_name, rhs_name = names
    if matrix is None:
        if rhs is not None and len(flat_array(rhs, rhs_name)):
            raise InputError(f"{rhs_name} is given without {matrix_name}")
        return []
    rows, n = sparse_matrix(matrix, matrix_name)
    width.agree(n, matrix_name)
    if rhs is None and len(rows):
        raise InputError(f"{matrix_name} is given without {rhs_name}")
    given = flat_array([] if rhs is None else rhs, rhs_name)
    if len(given) != len(rows):
        raise InputError(f"the shapes disagree: {matrix_name} has {len(rows)} rows, {rhs_name} {len(given)} entries")
    upper = rational_vector(given, rhs_name) if equal else limits(given, rhs_name, 1, len(rows))
    lower = upper if equal else Rationals.filled(len(rows), None, -1)
    return [Constraints(rows, Limits(lower, upper), Numbered("row ", (len(rows),), f" of {matrix_name}"))]


def scipy_rows(constraints: Any, width: Width) -> list[Constraints]:
    """The rows of one `scipy.optimize.LinearConstraint` or of several."""
    result = []
    for number, given in enumerate(constraints if isinstance(constraints, list | tuple) else [constraints]):
        name = f"constraints[{number}]"
        if not all(hasattr(given, field) for field in ("A", "lb", "ub")):
            raise InputError(f"{name} must be a scipy.optimize.LinearConstraint, not {type(given).__name__}")
        rows, n = sparse_matrix(given.A, f"{name}.A")
        width.agree(n, name)
        lower, upper = limits(given.lb, f"{name}.lb", -1, len(rows)), limits(given.ub, f"{name}.ub", 1, len(rows))
        result.append(Constraints(rows, Limits(lower, upper), Numbered("row ", (len(rows),), f" of {name}")))
    return result


def scipy_bounds(bounds: Any) -> tuple[Any, Any]:
    """`lower` and `upper` from a `scipy.optimize.Bounds`, which keeps a scalar as a vector of length 1."""
    if not (hasattr(bounds, "lb") and hasattr(bounds, "ub")):
        raise InputError(f"bounds must be a scipy.optimize.Bounds, not {type(bounds).__name__}")
    lower, upper = (np.ravel(side)[0] if np.size(side) == 1 else side for side in (bounds.lb, bounds.ub))
    return lower, upper


def kinds(integrality: Any, count: int) -> NDArray[np.int64] | None:
    """SciPy's code for each variable, or None if all are plain integers."""
    if type(integrality) is int and integrality == 1:
        return None
    codes = as_array(integrality, "integrality")
    codes = np.broadcast_to(codes if codes.ndim == 0 else flat_array(integrality, "integrality"), count)
    for code in codes.tolist():
        if code not in (0, 1, 2, 3):
            raise InputError(f"integrality must hold 0, 1, 2 or 3, as in SciPy, not {code!r:.40}")
    return None if (codes == 1).all() else codes.astype(np.int64)


def length_unless_scalar(values: Any, name: str) -> int | None:
    return None if as_array(values, name).ndim == 0 else len(flat_array(values, name))


def limits(values: Any, name: str, side: int, count: int) -> Rationals:
    """Lower (side -1) or upper (side 1) limits, from one for all or one for each. None and infinity mean none."""
    if as_array(values, name).ndim == 0:
        return Rationals.filled(count, _limit(values, name, side), side)
    array = flat_array(values, name)
    if len(array) != count:
        raise InputError(f"the shapes disagree: {name} has {len(array)} entries, not {count}")
    if array.dtype.kind in "iu":
        return Rationals.of_integers(array)
    if array.dtype == np.float64 and (side * array > -math.inf).all():
        return Rationals.of_floats(array)
    return Rationals.of([_limit(value, f"{name}[{index}]", side) for index, value in enumerate(array)], side)


def _limit(value: Any, name: str, side: int) -> Rational | None:
    if value is None or (isinstance(value, float | np.floating | Decimal) and value == side * math.inf):
        return None
    return rational(value, name)
