"""Equations solved in integers before HiGHS sees them (Aardal, Hurkens and Lenstra's reformulation).

Branching on the variables of 12223x + 12224y + 36674z = 89643481 takes ages, and need not end if they have no bounds.
In the coefficients of a reduced basis of the solutions it takes a few nodes, and the numbers are small. A basis that
is reduced by the other rows does the same for rows that are nearly dependent.
"""

from collections.abc import Callable, Sequence

from zconvex.canonical.coordinate import Coordinate
from zconvex.canonical.program import Canonical
from zconvex.canonical.substitution import Substitution, substituted
from zconvex.methods.shared.contract import NO_LATTICE_POINT, Tracker, Verdict
from zconvex.methods.shared.highs.skew import is_skewed
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status

_MOST_VARIABLES = 100
_LARGEST_HARMLESS_ENTRY = 1000
_WEIGHT_OF_ROWS = 2**64  # The variables may have to move very far to move the rows little.


def in_reduced_basis(
    method: Callable[[Canonical, Budget, Tracker], Verdict], program: Canonical, budget: Budget, tracker: Tracker
) -> Verdict:
    """Runs the method on the program, or where its rows are troublesome, on its image without equations.

    The image leaves out the multiplied-out quadratic. Its origin is the tracker's point, if there is one.
    """
    is_small = program.n <= _MOST_VARIABLES
    needs_shaping = is_small and is_skewed(program)
    if not (needs_shaping or (is_small and any(_is_troublesome(program, row) for row in program.equations))):
        return method(program, budget, tracker)
    from zconvex.canonical.equations import equation_system, lattice_point, shaped_basis

    origin = tracker.x or lattice_point(program)
    if origin is None:
        return NO_LATTICE_POINT
    basis: Sequence[Sequence[int]] = equation_system(program).kernel
    if needs_shaping:
        basis = shaped_basis(program, basis, _WEIGHT_OF_ROWS)
    image = _image(program, origin, basis)
    if image is None:
        return Verdict(Status.INFEASIBLE, note="no integer solution of the equations is within the bounds")

    def lifted(y: Sequence[int], base: Sequence[int]) -> list[int]:
        return [start + sum(c * vector[j] for c, vector in zip(y, basis, strict=True)) for j, start in enumerate(base)]

    def pass_on() -> None:
        if inner.x is not None:
            tracker.offer(lifted(inner.x, origin))
        if inner.bound is not None:
            tracker.raise_bound(inner.bound)

    inner = Tracker(image, pass_on, tracker.rest)
    inner.offer([0] * image.n)
    verdict = method(image, budget, inner)
    return verdict if verdict.ray is None else verdict._replace(ray=lifted(verdict.ray, [0] * program.n))


def _is_troublesome(program: Canonical, equation: Coordinate) -> bool:
    largest = max(abs(coefficient) for _, coefficient in equation.form)
    return largest > _LARGEST_HARMLESS_ENTRY or (largest > 1 and None in program.implied_interval(equation.form))


def _image(program: Canonical, origin: Sequence[int], basis: Sequence[Sequence[int]]) -> Canonical | None:
    """The program in y, for z = origin + y · basis, or None if it is plainly infeasible."""
    parts = []
    for x in program.coordinates:
        row, offset = {i: entry for i, vector in enumerate(basis) if (entry := x.at(vector))}, x.at(origin)
        if x.cost.is_linear and x.lower is None and x.upper is None:  # It needs no row, whose entries may be large.
            parts += [Substitution(x, {i: entry}, 0) for i, entry in row.items()]
            row = {}
        parts.append(Substitution(x, row, offset))
    return substituted(program, len(basis), parts)
