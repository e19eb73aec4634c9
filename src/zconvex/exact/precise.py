"""Matrix products in doubles that keep their digits where the terms cancel."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.rounded import Floats

_BITS_OF_DOUBLES = 53


def remainders(numerators: NDArray[np.object_], denominator: int, near: Floats) -> Floats:
    """The fractions less the finite doubles that are near them."""
    mantissas, exponents = np.frexp(near)
    whole, exponents = np.ldexp(mantissas, _BITS_OF_DOUBLES).astype(np.int64), exponents - _BITS_OF_DOUBLES
    up, down = np.maximum(exponents, 0).astype(object), np.maximum(-exponents, 0).astype(object)
    tops = (numerators << down) - (whole.astype(object) << up) * denominator
    return np.asarray(tops / np.left_shift(np.array(denominator, dtype=object), down), dtype=np.float64)


class PreciseMatrix(NamedTuple):
    """The sum of its two parts, of which the second is what rounding left of the first."""

    high: Floats
    low: Floats

    def times(self, right: Floats, sizes: Floats) -> Floats:
        """To about 28 digits of the largest terms, given the rough size of each of its own columns.

        The factors are cut into slices so short that their products have no rounding (Ozaki and others, 2012).
        """
        bits = (_BITS_OF_DOUBLES - 1 - len(right).bit_length()) // 2
        units = np.ldexp(1.0, np.frexp(sizes)[1])
        (a, b, c), (x, y, z) = _slices(self.high / units, bits, 1), _slices(right * units[:, None], bits, 0)
        small = (a + b) @ z + b @ y + c @ (x + y + z) + self.low @ right
        return np.asarray(a @ x + (a @ y + b @ x) + small)


def _slices(matrix: Floats, bits: int, axis: int) -> tuple[Floats, Floats, Floats]:
    """Two of this many bits, counted from the largest entry along the axis, and the rest."""
    top = np.frexp(np.abs(matrix).max(axis=axis, keepdims=True, initial=0))[1]
    first = np.ldexp(np.rint(np.ldexp(matrix, bits - top)), top - bits)
    second = np.ldexp(np.rint(np.ldexp(matrix - first, 2 * bits - top)), top - 2 * bits)
    return first, second, matrix - first - second
