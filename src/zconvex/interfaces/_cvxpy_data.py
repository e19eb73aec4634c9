"""From the arrays that CVXPY compiles a linearly constrained problem into, to a program."""

from typing import Any, NamedTuple

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.array_operations import larger, least_by_group, smaller
from zconvex.exact.integers import Indices
from zconvex.exact.intended import intended, intended_entries
from zconvex.exact.limits import Limits
from zconvex.exact.rounded import Floats
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.problem.constraints import Constraints
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.names import Joined, Names, Numbered, Selected
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.tolerance import are_rounded

_LARGEST_ORDER_CHECKED = 2000
_COEFFICIENT = "a coefficient"


class Compiled(NamedTuple):
    """Minimise x'Px / 2 + q'x + offset, where Ax + b is 0 in its first rows and at least 0 in the others."""

    hessian: Any
    slopes: Any
    offset: float
    matrix: Any
    constants: Any
    layout: Any
    """CVXPY's `ParamConeProg`."""

    @classmethod
    def of(cls, layout: Any) -> "Compiled":
        arrays = (None, *layout.apply_parameters()) if layout.P is None else layout.apply_parameters(quad_obj=True)
        return cls._make((*arrays, layout))


def columns_of(variable: Any, layout: Any, chain: Any) -> Indices:
    """Where a chain of reductions has put a variable's entries, in CVXPY's order: by the columns of a matrix.

    Of a symmetric, diagonal or sparse variable, CVXPY keeps only some.
    """
    renamed = chain.compose_var_id_map() if hasattr(chain, "compose_var_id_map") else {}
    own = renamed.get(variable.id, [variable.id])[0]
    if not variable.size:
        return np.arange(0)
    if own not in layout.var_id_to_col:
        raise InputError(f"CVXPY has replaced the variable {variable.name()}; state its attributes as constraints")
    return np.asarray(np.arange(layout.id_to_var[own].size) + layout.var_id_to_col[own])


def ridge_for(hessian: Any) -> Floats | None:
    """What to add to the diagonal of a singular convex quadratic that rounding may have left indefinite.

    It is a share of each variable's own entry, so that their units do not matter.
    """
    members = np.arange(0) if hessian is None else _in_products(hessian)
    if not 0 < len(members) <= _LARGEST_ORDER_CHECKED:
        return None
    block = hessian.tocsr()[members][:, members].toarray() / 2
    diagonal = np.where(np.diag(block) > 0, np.diag(block), np.abs(block).max(axis=0))
    sizes = np.sqrt(np.where(diagonal > 0, diagonal, 1))
    eigenvalues = np.linalg.eigvalsh(block / sizes / sizes[:, None])
    noise = 4 * len(eigenvalues) * np.finfo(float).eps * eigenvalues[-1]
    if not -noise < eigenvalues[0] < noise or not are_rounded(intended_entries(block[block != 0], "P")).any():
        return None
    ridge = np.zeros(hessian.shape[0])
    ridge[members] = [float(f"{2 * noise * entry:.0e}") for entry in diagonal]
    return ridge


def program_of(compiled: Compiled, ridge: Floats | None = None) -> MixedProgram:
    layout, n = compiled.layout, len(compiled.slopes)
    is_integer, is_binary = np.zeros((2, n), dtype=bool)
    is_integer[[index[0] for index in layout.x.integer_idx]] = True
    is_binary[[index[0] for index in layout.x.boolean_idx]] = True
    rows, count = compiled.matrix.tocsr(), layout.cone_dims.zero
    sides = intended_entries(-compiled.constants[:count], _COEFFICIENT)
    equations = Constraints(_matrix(rows[:count], n), Limits(sides, sides), Numbered("equation ", (count,)))
    sides = intended_entries(compiled.constants[count:], "a right-hand side", 1)
    limits, names = Limits(Rationals.filled(len(sides), None, -1), sides), Numbered("inequality ", (len(sides),))
    bounds, inequalities = _bounds_among(Constraints(_matrix(-rows[count:], n), limits, names))
    return MixedProgram(
        names=_names(layout),
        bounds=Limits(
            bounds.lower.replaced(is_binary, larger(bounds.lower, Rationals.of([0]))),
            bounds.upper.replaced(is_binary, smaller(bounds.upper, Rationals.of([1]))),
        ),
        is_integer=is_integer | is_binary,
        constraints=Constraints.joined([equations, inequalities], n),
        quadratic=NO_QUADRATIC if compiled.hessian is None else quadratic_of(compiled.hessian / 2, ridge),
        linear=intended_entries(compiled.slopes, _COEFFICIENT),
        constant=intended(float(compiled.offset), _COEFFICIENT),
        has_floats=True,
    )


def quadratic_of(matrix: Any, ridge: Floats | None = None) -> QuadraticForm:
    """x'Mx for a sparse M."""
    entries = matrix.tocoo()
    ridge = np.zeros(0) if ridge is None else ridge
    raised = np.flatnonzero(ridge)
    values = intended_entries(np.concatenate([entries.data, ridge[raised]]), _COEFFICIENT)
    return QuadraticForm.from_coefficients(
        np.concatenate([entries.row, raised]), np.concatenate([entries.col, raised]), values
    )


def _in_products(hessian: Any) -> Indices:
    entries = hessian.tocoo()
    return np.unique(entries.row[entries.row != entries.col]).astype(np.int64)


def _matrix(given: Any, n: int) -> SparseMatrix:
    rows = given.tocsr(copy=True)
    rows.sum_duplicates()
    entries = rows.tocoo()
    values = intended_entries(entries.data, _COEFFICIENT)
    return SparseMatrix.of_entries((given.shape[0], n), entries.row, entries.col, values)


def _bounds_among(inequalities: Constraints) -> tuple[Limits, Constraints]:
    """The bounds that rows such as x <= 3 and -x <= 0 set, and the other rows."""
    matrix, sides = inequalities.matrix, inequalities.limits.upper
    singles = np.flatnonzero(matrix.lengths == 1)
    entries = matrix.selected(singles)
    below, above = (entries.values.compare(Rationals.of([sign])) == 0 for sign in (-1, 1))
    lower, upper = (least_by_group(entries.columns[x], sides[singles[x]], matrix.width) for x in (below, above))
    return Limits(-lower, upper), inequalities.selected(np.delete(np.arange(len(matrix)), singles[below | above]))


def _names(program: Any) -> Names:
    pieces: list[Names] = []
    for variable in sorted(program.variables, key=lambda variable: program.var_id_to_col[variable.id]):
        by_columns = np.arange(variable.size).reshape(variable.shape).ravel(order="F")
        entries = Selected(Numbered(f"{variable.name()}[", variable.shape, "]"), by_columns)
        pieces.append(entries if variable.shape else [variable.name()])
    return Joined(pieces)
