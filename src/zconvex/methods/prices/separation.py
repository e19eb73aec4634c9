"""A program without a multiplied-out part, which equals the given one or comes within a known distance of it."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from zconvex._core.prices import unit_of
from zconvex.canonical.builder import Builder
from zconvex.canonical.coordinate import Cost
from zconvex.canonical.program import Canonical
from zconvex.exact.integers import IntegerArray
from zconvex.exact.rationals import Rational, float_below, quotient
from zconvex.exact.vectors import Rationals
from zconvex.runtime.budget import Budget

_MOST_VARIABLES_FACTORISED = 400
_LARGEST_UNIT = 10**100
_FACTOR_BITS = 44
_NOISE = 1e-12
"""Eigenvalues below this share of the largest are taken for the rounding of a matrix of low rank."""
_MOST_SLACK = Fraction(1, 10**5)
"""As a share of the least diagonal entry. More would leave too many points that only exact values tell apart."""


class Separated(NamedTuple):
    program: Canonical
    slack: float
    """At no feasible point do the two objectives differ by more."""
    unit: Rational
    """All values of the given objective differ by whole multiples of this. It is 0 where none is known."""


def separated(program: Canonical, budget: Budget) -> Separated:
    """Raises `NotConvex`."""
    unit = objective_unit(program)
    if not len(program.quadratic):
        return Separated(program, 0, unit)
    from zconvex.canonical.squares import with_patterned_squares, with_squares

    if exact := with_patterned_squares(program, budget):
        return Separated(exact, 0, unit)
    # Exact factors take long to find, and give a matrix of low rank that was rounded a square for every variable.
    separable, slack = _by_eigenvectors(program, budget) or (with_squares(program, budget), 0)
    return Separated(separable, slack, unit)


def rounded_unit(unit: Rational) -> float:
    return float_below(min(unit, _LARGEST_UNIT))


def objective_unit(program: Canonical) -> Rational:
    unit, quadratic = unit_of(program.body), program.quadratic
    if not unit or not len(quadratic):
        return unit
    top = math.gcd(unit.numerator * quadratic.denominator, unit.denominator * math.gcd(*quadratic.numerators))
    return quotient(top, unit.denominator * quadratic.denominator)


def _by_eigenvectors(program: Canonical, budget: Budget) -> tuple[Canonical, float] | None:
    """Squares of rounded eigenvectors, measured from the middle of the box, and the most that they miss within it."""
    quadratic = program.quadratic
    used = np.union1d(quadratic.rows, quadratic.columns)
    bounds = program.limits.selected(used)
    if len(used) > _MOST_VARIABLES_FACTORISED or not bounds.is_bounded().all():
        return None
    doubled = quadratic.renumbered(np.searchsorted(used, range(program.n))).doubled_matrix(len(used)).astype(object)
    largest = int(np.abs(doubled).max())
    budget.check()
    values, vectors = np.linalg.eigh((doubled / largest).astype(np.float64))
    if values[0] < -float(_MOST_SLACK):
        return None
    # The least eigenvalue goes to the variables' own costs, where their being whole raises the bound.
    own = max(0, int(values[0] * 4**_FACTOR_BITS))
    values -= max(0, values[0])
    kept = values > _NOISE * values[-1]
    forms = np.rint(vectors[:, kept] * np.sqrt(values[kept]) * 2**_FACTOR_BITS).astype(np.int64)
    budget.check()
    gram = _gram(forms) + own * np.eye(len(used), dtype=np.int64).astype(object)
    weight = Fraction(largest, 2 * quadratic.denominator * 4**_FACTOR_BITS)
    lower, upper = (end.tops.astype(object) for end in (bounds.lower, bounds.upper))
    middle = (lower + upper) // 2
    budget.check()
    missed = np.abs(doubled * 4**_FACTOR_BITS - largest * gram)
    slack = weight * int((upper - middle) @ missed @ (upper - middle)) / largest
    if not slack < _MOST_SLACK * Fraction(int(doubled.diagonal().min()), 2 * quadratic.denominator) < 10**100:
        return None
    budget.check()
    centre = np.zeros(program.n, dtype=object)
    centre[used] = middle
    builder = Builder.from_program(program)
    builder.add_constant(-quadratic.value(centre.tolist()))
    builder.add_slopes(Rationals.of(quadratic.gradient(centre.tolist())))
    for form in forms.T.astype(object):
        budget.check()
        row = {j: entry for j, entry in zip(used.tolist(), form, strict=True) if entry}
        builder.add_row(row, cost=Cost(square=weight), offset=-int(form @ middle))
    for j, at in zip(used.tolist(), middle, strict=True) if own else ():
        builder.add_row({j: 1}, cost=Cost(square=own * weight), offset=-at)
    return builder.build(), -float_below(-slack)


def _gram(forms: IntegerArray) -> IntegerArray:
    """forms @ forms.T in Python integers, from three digits whose products doubles add up exactly."""
    digits = [forms & 0xFFFF, (forms >> 16) & 0xFFFF, forms >> 32]
    floats = [digit.astype(np.float64) for digit in digits]
    gram = np.zeros((len(forms), len(forms)), dtype=object)
    for place in range(5):
        pairs = [(left, floats[place - k]) for k, left in enumerate(floats) if 0 <= place - k < 3]
        gram += np.asarray(sum(left @ right.T for left, right in pairs)).astype(np.int64).astype(object) << 16 * place
    return gram
