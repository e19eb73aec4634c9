"""A program's intervals and rows in floats, always as seen from a nearby integer point, so that numbers are small."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from zconvex.canonical.program import Canonical
from zconvex.methods.shared.highs.run import Entries, Floats, LinearModel
from zconvex.methods.shared.highs.skew import is_skewed

Exact: TypeAlias = NDArray[np.object_]

TOLERANCE = 1e-6
"""The relative tolerance of whatever rests on HiGHS's word."""
FAR = 10**9
"""A limit farther off than this is left out, which only relaxes the model."""
_LARGEST_PLAIN_ENTRY = 10**6
_LARGEST_ENTRY_FOR_DEFAULT_TOLERANCES = 10**4
_WIDEST_RATIO_IN_A_ROW = 10**6
_SCALED_ENTRY = 1000


class FloatConstraints:
    """Arrays over the coordinates: the variables, then the rows.

    A row with large entries is measured in a larger unit. Rounding then blurs its limits, so they are widened by a
    margin: HiGHS solves a relaxation, and its points are checked exactly.
    """

    def __init__(self, program: Canonical) -> None:
        self.program, self.n = program, program.n
        forms = [row.form for row in program.rows]
        lengths = np.array([len(form) for form in forms], dtype=np.int64)
        self._starts = np.cumsum(lengths) - lengths
        rows = np.repeat(np.arange(len(forms)), lengths)
        columns = np.array([variable for form in forms for variable, _ in form], dtype=np.int64)
        self._coefficients = np.array([entry for form in forms for _, entry in form], dtype=object)
        self.largest: Exact = np.concatenate([np.ones(self.n, dtype=object), self._by_row(np.maximum)])
        """Each coordinate's largest coefficient."""
        is_plain = self.largest <= _LARGEST_PLAIN_ENTRY
        is_even = self.largest[self.n :] <= _WIDEST_RATIO_IN_A_ROW * self._by_row(np.minimum)
        self._is_even = bool(is_even.all())
        self.units: Exact = np.where(is_plain, 1, self.largest // _SCALED_ENTRY)
        self.units[self.n :][~is_even] = self.largest[self.n :][~is_even] // FAR + 1
        self.margins = np.where(is_plain, 0.0, TOLERANCE * _SCALED_ENTRY)
        self.entries = Entries(rows, columns, (self._coefficients / self.units[self.n + rows]).astype(np.float64))
        is_small = np.abs(self.entries.values).max(initial=0) <= _LARGEST_ENTRY_FOR_DEFAULT_TOLERANCES
        self.options: dict[str, Any] = {} if is_small else {"mip_feasibility_tolerance": 1e-8}
        self._has_lower = np.array([x.lower is not None for x in program.coordinates], dtype=bool)
        self._has_upper = np.array([x.upper is not None for x in program.coordinates], dtype=bool)
        self._lower = np.array([x.lower or 0 for x in program.coordinates], dtype=object)
        self._upper = np.array([x.upper or 0 for x in program.coordinates], dtype=object)

    @cached_property
    def trusted(self) -> bool:
        """Whether no row mixes entries so different that HiGHS's tolerances would hide the small ones, and the rows are
        not nearly dependent."""
        return self._is_even and not is_skewed(self.program)

    def at(self, z: Sequence[int] | Exact) -> Exact:
        """The values of all coordinates."""
        point = np.array(z, dtype=object)
        products = self._coefficients * point[self.entries.columns]
        return np.concatenate([point, np.add.reduceat(products, self._starts) if len(products) else products])

    def combined(self, multipliers: Exact) -> Exact:
        """The sum of the rows' forms times their multipliers."""
        rows, columns, _ = self.entries
        used = (multipliers != 0)[rows]
        sums = np.zeros(self.n, dtype=object)
        np.add.at(sums, columns[used], self._coefficients[used] * multipliers[rows[used]])
        return sums

    def clamped(self, values: Exact) -> Exact:
        values = np.where(self._has_lower, np.maximum(values, self._lower), values)
        return np.where(self._has_upper, np.minimum(values, self._upper), values)

    def can_move(self, values: Exact) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Whether each coordinate has room below and above its value."""
        return ~self._has_lower | (self._lower < values), ~self._has_upper | (values < self._upper)

    def violation(self, values: Exact) -> int:
        """The most by which a coordinate misses its interval, in its own unit."""
        return int((np.abs(self.clamped(values) - values) // self.units).max(initial=0))

    def limits(self, values: Exact, step: int = 1, *, inner: bool = False) -> tuple[Floats, Floats]:
        """How far each coordinate may move down and up from `values`, in `step` times its unit.

        With `inner` the margins narrow the intervals, so that what HiGHS finds within them is feasible.
        """
        units = self.units * step
        lower, upper = in_units(self._lower - values, units), in_units(self._upper - values, units)
        lower[~self._has_lower | (lower < -FAR)] = -math.inf
        upper[~self._has_upper | (upper > FAR)] = math.inf
        margins = -self.margins * (upper - lower > 2 * self.margins) if inner else self.margins
        return lower - margins, upper + margins

    def feasibility(self, values: Exact, step: int = 1, *, integral: bool, inner: bool = False) -> LinearModel:
        """The model with no objective, in the variables' moves from `values`."""
        lower, upper = self.limits(values, step, inner=inner)
        n = self.n
        return LinearModel(np.zeros(n), lower[:n], upper[:n], self.entries, lower[n:], upper[n:], np.full(n, integral))

    def _by_row(self, extreme: np.ufunc) -> Exact:
        sizes = np.abs(self._coefficients)
        return extreme.reduceat(sizes, self._starts) if len(sizes) else sizes


def in_units(amounts: Exact, units: Exact) -> Floats:
    """The quotients as floats, cut off well beyond FAR so that none overflows."""
    most = units * FAR**2
    return np.asarray(np.minimum(np.maximum(amounts, -most), most) / units, dtype=np.float64)


def moved(origin: Exact, move: Floats, step: int | Exact = 1) -> Exact:
    """The integers nearest to origin + step * move."""
    fixed_point = np.array([int(value) for value in np.rint(move * 2.0**40).tolist()], dtype=object)
    return np.asarray(origin + (fixed_point * step + 2**39) // 2**40, dtype=object)
