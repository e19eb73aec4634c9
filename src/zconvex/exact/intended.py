"""The numbers that floats stand for, as CVXPY and Pyomo turn x / 3 into 0.3333333333333333 * x."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.array_operations import with_values_at
from zconvex.exact.inputs import rational
from zconvex.exact.rationals import Rational, simplified
from zconvex.exact.vectors import Rationals

_LARGEST_HEIGHT = 10**10
_ROUNDING = 4 * 2.0**-52


def intended(value: Any, name: str) -> Rational:
    """p / q with |pq| <= 10^10 if there is one within four roundings of a float, and otherwise its shortest decimal."""
    exact = rational(value, name)
    if (
        exact.denominator == 1
        or abs(exact.numerator) * exact.denominator <= _LARGEST_HEIGHT
        or not isinstance(value, float)
    ):
        return exact
    size = rest = abs(value)
    top, bottom, earlier_top, earlier_bottom = 1, 0, 0, 1
    while top * bottom <= _LARGEST_HEIGHT and rest < _LARGEST_HEIGHT:  # The convergents of its continued fraction.
        whole = int(rest)
        top, bottom, earlier_top, earlier_bottom = (
            whole * top + earlier_top,
            whole * bottom + earlier_bottom,
            top,
            bottom,
        )
        if abs(top / bottom - size) <= _ROUNDING * size and top * bottom <= _LARGEST_HEIGHT:
            return simplified(Fraction(top if value > 0 else -top, bottom))
        rest = 1 / (rest - whole) if rest > whole else math.inf
    return exact


def intended_limit(value: Any, side: int, name: str) -> Rational | None:
    return None if value is None or value == side * math.inf else intended(value, name)


def intended_entries(values: NDArray[np.float64], name: str, open_side: int = 0) -> Rationals:
    """`intended` for a whole array, which may hold the infinity of the sign `open_side`."""
    values = np.ascontiguousarray(values, dtype=np.float64)
    for value in values[~np.isfinite(values) & (np.sign(values) != open_side)][:1]:
        rational(value, name)  # Refuses it.
    exact = Rationals.of_floats(values)
    if exact.bottoms is None:
        return exact
    tops, bottoms = (np.minimum(abs(x), 2 * _LARGEST_HEIGHT).astype(float) for x in (exact.tops, exact.bottoms))
    places = np.flatnonzero((bottoms > 1) & (tops * bottoms > _LARGEST_HEIGHT))
    tops, bottoms = _near_convergents(abs(values[places]))
    places, tops, bottoms = (x[bottoms > 0] for x in (places, tops, bottoms))
    fractions = Rationals(np.where(values[places] < 0, -tops, tops), bottoms)
    # The product has the narrowest arrays, which the long decimals that are replaced may have widened.
    return with_values_at(exact, places, fractions) * Rationals.of([1]) if len(places) else exact


def _near_convergents(sizes: NDArray[np.float64]) -> NDArray[np.int64]:
    """A row of tops and one of bottoms, with 0 / 0 for none. Floats are exact for those that are low enough."""
    found = np.zeros((2, len(sizes)), dtype=np.int64)
    places = np.flatnonzero(sizes < _LARGEST_HEIGHT)
    rest = sizes[places]
    latest, earlier = np.eye(2)[:, :, None].repeat(len(places), axis=2)
    while len(places):
        whole = np.floor(rest)
        latest, earlier = whole * latest + earlier, latest
        is_low = latest[0] * latest[1] <= _LARGEST_HEIGHT
        is_near = is_low & (abs(latest[0] / latest[1] - sizes[places]) <= _ROUNDING * sizes[places])
        found[:, places[is_near]] = latest[:, is_near]
        with np.errstate(divide="ignore", over="ignore"):
            rest = 1 / (rest - whole)
        left = np.flatnonzero(is_low & ~is_near & (rest < _LARGEST_HEIGHT))
        places, rest, latest, earlier = places[left], rest[left], latest[:, left], earlier[:, left]
    return found
