"""A quadratic program in the coefficients of a basis of its equations' solutions, with whole numbers throughout."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz_mat, nmod_mat
from numpy.typing import NDArray

from zconvex.canonical.equations import equation_system, is_small
from zconvex.canonical.program import Canonical
from zconvex.canonical.unfit import Unfit
from zconvex.exact.interval import End, contains
from zconvex.exact.rationals import Number, Rational, common_denominator, exact_total
from zconvex.lattice.reduction import to_lists
from zconvex.runtime.budget import Budget

MOST_DIMENSIONS = 300
_MOST_VARIABLES = 600
_MOST_ENTRIES = 2_000_000
_ROWS_AT_ONCE = 500
_FEW_EQUATIONS = 2
_PRIME = 2**61 - 1


class Quadratic(NamedTuple):
    """y'Gy + g'y + constant."""

    gram: list[list[int]]
    linear: list[int]
    constant: int = 0


class AffineForm(NamedTuple):
    normal: list[int]
    offset: int
    lower: End
    upper: End


@dataclass(frozen=True)
class LatticeProgram:
    """The twin of cpp/methods/enumeration/program.hpp. Its first forms are the original variables."""

    objective: Quadratic
    forms: list[AffineForm]
    ceiling: int | None
    """No feasible point is worth more."""
    scale: Fraction
    base: Rational
    """The program's own objective, without its constant, is base + scale * objective."""
    unit: int = 1
    minorant: Quadratic | None = None

    @property
    def rank(self) -> int:
        return len(self.objective.linear)

    def original_value(self, value: int, program: Canonical) -> Number:
        return exact_total([program.constant, self.base + self.scale * value])

    def own_value(self, z: list[int], program: Canonical) -> int:
        return int((Fraction(replace(program, constant=0).value(z)) - self.base) / self.scale)


def check_size(program: Canonical) -> None:
    if program.n > _MOST_VARIABLES or program.n - len(program.equations) > MOST_DIMENSIONS:
        raise Unfit(f"it has more than {_MOST_VARIABLES} variables or {MOST_DIMENSIONS} degrees of freedom")
    if program.equations and not (is_small(program) or _have_unit_entries(program)):
        raise Unfit("its equations are too large to solve in integers quickly")
    if program.n * len(program.rows) > _MOST_ENTRIES:
        raise Unfit(f"its rows would fill a matrix of more than {_MOST_ENTRIES:,} entries")


def lattice_program(program: Canonical, budget: Budget) -> LatticeProgram | None:
    """None where the equations have no integer solution, or fix a form outside its interval."""
    n = program.n
    system = equation_system(program)
    origin = system.raw_solution([row.lower or 0 for row in program.equations])
    if origin is None:
        return None
    if n - system.rank > MOST_DIMENSIONS:
        raise Unfit(f"it has more than {MOST_DIMENSIONS} degrees of freedom")
    budget.check()
    basis = _matrix(system.raw_kernel, n)
    limited = [*program.variables, *(x for x in program.rows if (x.lower, x.upper) != (None, None) and not x.is_fixed)]
    normals = to_lists(_matrix(program.dense(limited), n) * basis.transpose())
    forms = [AffineForm(normal, x.at(origin), x.lower, x.upper) for normal, x in zip(normals, limited, strict=True)]
    if not all(any(normal) or contains(lower, upper, offset) for normal, offset, lower, upper in forms):
        return None

    matrix, vector, denominator = _whole_objective(program, budget)
    point = np.array(origin, dtype=object)
    pull = matrix @ point
    at_origin = int((pull + vector) @ point)
    gram = to_lists(basis * _matrix(matrix.tolist(), n) * basis.transpose())
    (linear,) = to_lists(_matrix([(2 * pull + vector).tolist()], n) * basis.transpose())
    budget.check()
    # y^2 + y is even, so values can have a common factor that G and g lack: at most the 2 that `unit` takes up.
    divisor = math.gcd(*linear, *(math.gcd(*row) for row in gram)) or 1
    gram, linear = [[entry // divisor for entry in row] for row in gram], [entry // divisor for entry in linear]
    unit = 1 if any((gram[j][j] + linear[j]) % 2 for j in range(len(linear))) else 2
    highest = _highest_in_box(program, matrix, vector)
    ceiling = None if highest is None else (highest - at_origin) // divisor
    scale, base = Fraction(divisor, denominator), Fraction(at_origin, denominator)
    return LatticeProgram(Quadratic(gram, linear), forms, ceiling, scale, base, unit)


def has_full_rank(rows: list[list[int]], width: int) -> bool:
    """Decided modulo a prime, which is quick. No proof rests on it."""
    return bool(nmod_mat(_matrix(rows, width), _PRIME).rank() == width)


def with_minorant(lattice: LatticeProgram, *, tight: bool) -> LatticeProgram | None:
    """Makes a singular objective definite, by adding a little of (t - lower)(t - upper) <= 0 for each bounded form t.

    A `tight` minorant loses less than the objective's unit. Otherwise it loses a small part of the least coefficient,
    which is kinder to doubles. None if too few forms are bounded.
    """
    gram, linear, _ = lattice.objective
    k = lattice.rank
    spans = [
        (normal, offset - lower, offset - upper)
        for normal, offset, lower, upper in lattice.forms
        if lower is not None and upper is not None and lower < upper and any(normal)
    ]
    if not (spans and has_full_rank([*gram, *(normal for normal, _, _ in spans)], k)):
        return None
    sizes = [abs(entry) for entry in (*linear, *(gram[j][j] for j in range(k))) if entry]
    loss = Fraction(1 if tight else min(sizes, default=1), 4)
    weights = [4 * loss / (len(spans) * (above - below) ** 2) for _, above, below in spans]
    factor = 2 ** (8 // min(weights)).bit_length()
    whole = [int(weight * factor) for weight in weights]

    normals = _matrix([normal for normal, _, _ in spans], k)
    slopes = [weight * (above + below) for weight, (_, above, below) in zip(whole, spans, strict=True)]
    scaled_gram, scaled_linear = _matrix(gram, k) * factor, _matrix([linear], k) * factor
    minorant = Quadratic(
        to_lists(scaled_gram + _weighted_squares([normal for normal, _, _ in spans], whole, k)),
        to_lists(scaled_linear + fmpz_mat([slopes]) * normals)[0],
        sum(weight * above * below for weight, (_, above, below) in zip(whole, spans, strict=True)),
    )
    return replace(
        lattice,
        objective=Quadratic(to_lists(scaled_gram), to_lists(scaled_linear)[0]),
        minorant=minorant,
        ceiling=None if lattice.ceiling is None else lattice.ceiling * factor,
        scale=lattice.scale / factor,
        unit=lattice.unit * factor,
    )


def _have_unit_entries(program: Canonical) -> bool:
    """Whether there are few equations, each with a coefficient 1 or -1 to eliminate a variable by."""
    rows = [row for row in program.rows if row.is_fixed]
    return len(rows) <= _FEW_EQUATIONS and all(any(abs(entry) == 1 for _, entry in row.form) for row in rows)


def _matrix(rows: list[list[int]], width: int) -> Any:
    return fmpz_mat(rows) if rows and width else fmpz_mat(len(rows), width)


def _weighted_squares(rows: list[list[int]], weights: list[int], width: int) -> Any:
    weighted = [[weight * entry for entry in row] for weight, row in zip(weights, rows, strict=True)]
    return _matrix(rows, width).transpose() * _matrix(weighted, width)


def _whole_objective(program: Canonical, budget: Budget) -> tuple[NDArray[Any], NDArray[Any], int]:
    """(Q, c, d) with Q symmetric, such that the objective is constant + (z'Qz + c'z) / d."""
    n, quadratic = program.n, program.quadratic
    parts = [part for x in program.coordinates for part in (x.cost.square, x.cost.slope)]
    denominator = math.lcm(common_denominator(parts), 2 * quadratic.denominator)
    squared = [row for row in program.rows if row.cost.square]
    squares = fmpz_mat(n, n)
    for start in range(0, len(squared), _ROWS_AT_ONCE):
        budget.check()
        rows = squared[start : start + _ROWS_AT_ONCE]
        squares += _weighted_squares(program.dense(rows), [int(row.cost.square * denominator) for row in rows], n)
    matrix = np.array(to_lists(squares), dtype=object).reshape(n, n)
    if len(quadratic):
        matrix += quadratic.doubled_matrix(n).astype(object) * (denominator // (2 * quadratic.denominator))
    for j, variable in enumerate(program.variables):
        matrix[j, j] += int(variable.cost.square * denominator)
    vector = [0] * n
    for x in program.coordinates:
        if slope := int(x.cost.slope * denominator):
            for j, coefficient in x.form:
                vector[j] += slope * coefficient
    return matrix, np.array(vector, dtype=object), denominator


def _highest_in_box(program: Canonical, matrix: NDArray[Any], vector: NDArray[Any]) -> int | None:
    if any(x.width is None for x in program.variables):
        return None
    corner = np.array([x.lower for x in program.variables], dtype=object)
    widths = np.array([x.width for x in program.variables], dtype=object)
    pull = matrix @ corner
    return int((pull + vector) @ corner + (np.maximum(matrix, 0) @ widths + np.maximum(2 * pull + vector, 0)) @ widths)
