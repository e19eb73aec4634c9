"""Exact certificates from HiGHS's rounded ones."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from zconvex.canonical.coordinate import Coordinate
from zconvex.exact.interval import End, intersection, is_empty
from zconvex.exact.rationals import Rational, common_denominator
from zconvex.methods.shared.highs.constraints import FloatConstraints
from zconvex.methods.shared.highs.run import Floats

_NOISE = Fraction(1, 10**9)
_LARGEST_GUESSED_DENOMINATOR = 10**5
_MOST_ENTRIES_ELIMINATED = 40_000


def exact_candidates(
    rounded: Floats, scales: Sequence[Rational], forms: Iterable[Mapping[int, Rational]]
) -> Iterator[list[int]]:
    """Integer vectors in about the direction rounded * scales, made for those forms to vanish that nearly do."""
    largest = np.abs(rounded).max(initial=0)
    if not 0 < largest < np.inf:
        return
    support = np.flatnonzero(np.abs(rounded) > 1e-12 * largest).tolist()
    direction = {j: Fraction(rounded[j] / largest) for j in support}
    guess = {j: entry.limit_denominator(_LARGEST_GUESSED_DENOMINATOR) * scales[j] for j, entry in direction.items()}
    yield _whole(guess, len(rounded))

    near = {j: entry * scales[j] for j, entry in direction.items()}
    tight = []
    for form in forms:
        parts = [entry * near[j] for j, entry in form.items() if j in near]
        rise, fall = sum(part for part in parts if part > 0), -sum(part for part in parts if part < 0)
        if parts and min(rise, fall) >= (1 - _NOISE) * max(rise, fall):
            tight.append(_whole(form, len(rounded)))
            if len(tight) * len(support) > _MOST_ENTRIES_ELIMINATED:
                return
    if tight:
        from flint import fmpz_mat

        echelon, _, rank = fmpz_mat([[row[j] for j in support] for row in tight]).rref()
        for row in echelon.tolist()[:rank]:
            (pivot, divisor), *others = [(j, int(entry)) for j, entry in zip(support, row, strict=True) if entry]
            near[pivot] = Fraction(-sum(entry * near[j] for j, entry in others), divisor)
    yield _whole(near, len(rounded))


def shows_infeasible(constraints: FloatConstraints, multipliers: Floats) -> bool:
    """Whether some combination of the rows near this one cannot be met within the bounds (Farkas's lemma)."""
    program = constraints.program
    columns: list[dict[int, int]] = [{} for _ in program.variables]
    for index, row in enumerate(program.rows):
        for variable, coefficient in row.form:
            columns[variable][index] = coefficient
    scales = [Fraction(1, unit) for unit in constraints.units[program.n :]]
    for exact in exact_candidates(multipliers, scales, columns):
        combination = constraints.combined(np.array(exact, dtype=object)).tolist()
        if is_empty(*intersection(_range(exact, program.rows), _range(combination, program.variables))):
            return True
    return False


def _range(weights: Sequence[int], coordinates: Sequence[Coordinate]) -> tuple[End, End]:
    def end(side: int) -> End:
        ends = [(w, x.upper if w * side > 0 else x.lower) for w, x in zip(weights, coordinates, strict=True) if w]
        return None if any(at is None for _, at in ends) else sum(w * (at or 0) for w, at in ends)

    return end(-1), end(1)


def _whole(entries: Mapping[int, Rational], length: int) -> list[int]:
    denominator = common_denominator(entries.values())
    vector = [0] * length
    for j, entry in entries.items():
        vector[j] = int(entry * denominator)
    return vector
