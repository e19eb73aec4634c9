"""The nonlinear parts of a mixed program.

Each defines some *quantities*: convex functions of the variables and of earlier quantities. Quantities are numbered
after the variables, so that the objective and every constraint are linear in the two together.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.integers import Indices
from zconvex.exact.interval import contains
from zconvex.exact.rationals import to_float, total
from zconvex.exact.rounded import Floats, RoundedMatrix, rounded, sums
from zconvex.exact.vectors import Mask, Rationals
from zconvex.problem.function import Function
from zconvex.problem.mixed.real_function import RealFunction
from zconvex.problem.names import Names
from zconvex.problem.observed import observed_value

_SLACK_OF_DOMAINS = 1e-9
_NOISE_IN_RATES = 1e-11
_STEP_FOR_SLOPES = 1e-4
_MOST_CANCELLED_IN_DOUBLES = 1e5
_ONE_ROUNDING = 2.0**-52


def without_noise(rates: Floats, sizes: Floats) -> Floats:
    """With 0 for each sum that is no more than what rounding leaves of its terms."""
    return np.where(np.isfinite(sizes) & (np.abs(rates) <= _NOISE_IN_RATES * sizes), 0, rates)


@dataclass(frozen=True, eq=False)
class _OfAffineRows:
    outputs: Indices
    arguments: AffineRows

    @cached_property
    def matrix(self) -> RoundedMatrix:
        return RoundedMatrix.of(self.arguments.matrix)

    @cached_property
    def _constants(self) -> Floats:
        return rounded(self.arguments.constants)

    def at(self, values: Floats) -> Floats:
        """Infinite outside the domain."""
        return self._of(self.matrix.times(values) + self._constants)

    def exactly_at(self, values: Rationals) -> Rationals | None:
        """Only the last operation rounds. None outside the domain, or on overflow."""
        results = self._of(rounded(self.arguments(values)))
        return Rationals.of_floats(results) if np.isfinite(results).all() else None

    def far_slopes(self, rates: Floats) -> Floats:
        """At least how fast the quantities grow along a ray, on which all before them grow at most at these rates."""
        return self._far(without_noise(self.matrix.times(rates), self.matrix.sizes(rates)))

    @property
    def is_rounded(self) -> bool:
        """Whether `exactly_at` rounds."""
        return True

    def derivatives(self, values: Floats) -> RoundedMatrix:
        """A row for each quantity, in which a column may repeat. It is an estimate, most of all at a kink."""
        owners, slopes = self._slopes(self.matrix.times(values) + self._constants)
        rows = self.matrix
        return RoundedMatrix(owners[rows.owners], rows.columns, slopes[rows.owners] * rows.values, len(self.outputs))

    def _slopes(self, arguments: Floats) -> tuple[Indices, Floats]:
        """For each argument: the place of its quantity among the outputs, and the derivative by it."""
        raise NotImplementedError

    def _of(self, arguments: Floats) -> Floats:
        raise NotImplementedError

    def _far(self, rates: Floats) -> Floats:
        return self._of(rates)


@dataclass(frozen=True, eq=False)
class Applied(_OfAffineRows):
    """A convex function of each argument. One that is known only at the integers has whole arguments."""

    function: Function

    @cached_property
    def real(self) -> RealFunction | None:
        return RealFunction.of(self.function)

    def at_integer(self, t: int) -> float:
        if not contains(self.function._lower, self.function._upper, t):
            return math.inf
        return to_float(total(observed_value(atom, t) for atom in self.function._atoms))

    @property
    def is_rounded(self) -> bool:
        return self.real is None or self.real.start == 0 or not self.function._atoms[0].is_square

    def exactly_at(self, values: Rationals) -> Rationals | None:
        if self.is_rounded:
            return super().exactly_at(values)
        # The squares of a multiplied-out quadratic can be huge, and cancel against its linear part.
        arguments = self.arguments(values)
        return arguments * arguments * self._factor_of_squares

    @property
    def _factor_of_squares(self) -> Rationals:
        atom = self.function._atoms[0]
        return Rationals.of([atom.weight * atom.scale**2])

    def monomials(self, n: int) -> tuple[Indices, Indices, Rationals]:
        """The places of the quantities that are c x^2 for one of the n variables, those variables, and each c."""
        rows = self.arguments.matrix
        is_lone = (rows.lengths == 1) & (self.arguments.constants.tops == 0) & (not self.is_rounded)
        entries = np.flatnonzero(is_lone[rows.owners] & (rows.columns < n))
        slopes = rows.values[entries]
        factors = slopes * slopes * self._factor_of_squares if len(entries) else slopes
        return rows.owners[entries], rows.columns[entries], factors

    def _slopes(self, arguments: Floats) -> tuple[Indices, Floats]:
        if self.real is None:
            return np.arange(len(arguments)), np.zeros(len(arguments))
        below, above = arguments * (1 - _STEP_FOR_SLOPES), arguments * (1 + _STEP_FOR_SLOPES)
        return np.arange(len(arguments)), (self._of(above) - self._of(below)) / (above - below)

    def _of(self, arguments: Floats) -> Floats:
        if self.real is not None:
            return self.real.values(arguments, _SLACK_OF_DOMAINS)
        return np.array([self.at_integer(round(t)) if math.isfinite(t) else math.inf for t in arguments.tolist()])

    def _far(self, rates: Floats) -> Floats:
        return np.where(rates == 0, 0, math.inf) if self.real is None else self.real.far_slopes(rates)


@dataclass(frozen=True, eq=False)
class Maxima(_OfAffineRows):
    owners: Indices
    """For each argument, its place among the outputs."""

    def _of(self, arguments: Floats) -> Floats:
        largest = np.full(len(self.outputs), -math.inf)
        np.maximum.at(largest, self.owners, arguments)
        return largest

    def _slopes(self, arguments: Floats) -> tuple[Indices, Floats]:
        is_largest = (arguments == self._of(arguments)[self.owners]).astype(float)
        return self.owners, is_largest / sums(self.owners, is_largest, len(self.outputs))[self.owners]


@dataclass(frozen=True, eq=False)
class Norms(_OfAffineRows):
    """The roots of sums of weight * argument^2."""

    owners: Indices
    weights: Floats

    def _of(self, arguments: Floats) -> Floats:
        return np.sqrt(sums(self.owners, self.weights * arguments**2, len(self.outputs)))

    def _slopes(self, arguments: Floats) -> tuple[Indices, Floats]:
        return self.owners, self.weights * arguments / self._of(arguments)[self.owners]


@dataclass(frozen=True, eq=False)
class Quadratics:
    """Sums of coefficient * first * second over the variables, or their roots. A method checks that they are convex."""

    outputs: Indices
    owners: Indices
    """For each monomial, its place among the outputs. They rise."""
    firsts: Indices
    seconds: Indices
    numerators: NDArray[np.object_]
    denominators: NDArray[np.object_]
    """One for each output."""
    is_rooted: Mask
    names: Names
    """What each stands in, as "the objective"."""
    has_floats: bool
    """Whether the coefficients may have been rounded before they were given."""

    @cached_property
    def factors(self) -> Floats:
        try:
            return np.asarray(self.numerators / self.denominators[self.owners], dtype=np.float64)
        except OverflowError:
            return rounded(self.coefficients)

    @cached_property
    def coefficients(self) -> Rationals:
        return Rationals.of_integers(self.numerators) / Rationals.of_integers(self.denominators)[self.owners]

    def at(self, values: Floats) -> Floats:
        totals = self._totals(values)[0]
        return np.where(self.is_rooted, np.sqrt(np.maximum(totals, 0)), totals)

    def exactly_at(self, values: Rationals) -> Rationals | None:
        totals = self._exact_totals(values)
        roots = np.sqrt(np.where(self.is_rooted, np.maximum(rounded(totals), 0), 0))
        return totals.replaced(self.is_rooted, Rationals.of_floats(roots)) if np.isfinite(roots).all() else None

    def _totals(self, values: Floats) -> tuple[Floats, Floats]:
        """The forms, which keep their digits where the products cancel, and the sums of those products' sizes."""
        products = self.factors * values[self.firsts] * values[self.seconds]
        totals, sizes = (sums(self.owners, x, len(self.outputs)) for x in (products, np.abs(products)))
        if np.isfinite(sizes).all() and (sizes > _MOST_CANCELLED_IN_DOUBLES * np.abs(totals)).any():
            totals = rounded(self._exact_totals(Rationals.of_floats(np.where(np.isfinite(values), values, 0))))
        return totals, sizes

    def _exact_totals(self, values: Rationals) -> Rationals:
        tops, bottom = values.over_one_denominator()
        used = np.flatnonzero((tops != 0)[self.firsts] & (tops != 0)[self.seconds])
        tops, whole = tops.astype(object), np.zeros(len(self.outputs), dtype=object)
        np.add.at(whole, self.owners[used], self.numerators[used] * tops[self.firsts[used]] * tops[self.seconds[used]])
        return Rationals.of_integers(whole) / Rationals.of_integers(self.denominators * bottom**2)

    @property
    def is_rounded(self) -> Mask:
        return self.is_rooted

    def derivatives(self, values: Floats) -> RoundedMatrix:
        factors = self.factors * np.where(self.is_rooted, 0.5 / self.at(values), 1)[self.owners]
        terms = np.concatenate([factors * values[x] for x in (self.seconds, self.firsts)])
        return RoundedMatrix(
            np.tile(self.owners, 2), np.concatenate([self.firsts, self.seconds]), terms, len(self.outputs)
        )

    def far_slopes(self, rates: Floats) -> Floats:
        # A form stays as it is along a ray only if its gradient in that direction is 0.
        places, groups = np.unique(
            np.concatenate([self.owners * len(rates) + x for x in (self.firsts, self.seconds)]), return_inverse=True
        )
        terms = np.concatenate([self.factors * rates[x] for x in (self.seconds, self.firsts)])
        gradients = without_noise(sums(groups, terms, len(places)), sums(groups, np.abs(terms), len(places)))
        is_moved = sums(places // len(rates), np.abs(gradients), len(self.outputs)) > 0
        # Noise in the ray enters its curvature squared, so that shows a slight bend which the gradient hides.
        curvatures, sizes = self._totals(rates)
        is_moved |= curvatures > (_ONE_ROUNDING if self.has_floats else _NOISE_IN_RATES**2) * sizes
        return np.where(is_moved, np.where(self.is_rooted, self.at(rates), math.inf), 0)


Layer: TypeAlias = Applied | Maxima | Norms | Quadratics
