"""Vectors of exact numbers, with no Python object for each entry: the twin of cpp/common/fractions.hpp."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from zconvex._core import exact as core
from zconvex.exact.integers import EXACT_IN_DOUBLES, Indices, IntegerArray, exact_multiples, magnitude, roomy_array
from zconvex.exact.rationals import Rational, exact_total, quotient, to_float

Mask = NDArray[np.bool_]


class Rationals:
    """tops / bottoms, in lowest terms. `bottoms` may be None where all are 1. The arrays are never changed.

    An open limit is 1/0 or -1/0, and reads as None. In arithmetic, a vector of one entry stands for any number of them.
    """

    __slots__ = ("bottoms", "tops")

    def __init__(self, tops: IntegerArray, bottoms: IntegerArray | None = None) -> None:
        self.tops, self.bottoms = tops, bottoms

    @classmethod
    def of(cls, numbers: Iterable[Rational | None], side: int = 1) -> "Rationals":
        """None is the infinity of the sign `side`."""
        return cls(*core.from_numbers(numbers, side))

    @classmethod
    def of_integers(cls, values: Any) -> "Rationals":
        return cls.of(values) if type(values) is list else cls(roomy_array(values))

    @classmethod
    def of_floats(cls, values: NDArray[np.float64]) -> "Rationals":
        """Each is its shortest decimal, but a whole one is itself. None may be NaN."""
        return cls(*core.from_floats(values))

    @classmethod
    def filled(cls, count: int, value: Rational | None, side: int = 1) -> "Rationals":
        if value == 0:  # The system gives these no memory until they are written.
            return cls(np.zeros(count, dtype=np.int64))
        one = cls.of([value], side)
        return cls(one.tops.repeat(count), None if one.bottoms is None else one.bottoms.repeat(count))

    @classmethod
    def joined(cls, pieces: Sequence["Rationals"]) -> "Rationals":
        pieces = [piece for piece in pieces if len(piece)]
        if len(pieces) <= 1:
            return pieces[0] if pieces else cls.of([])
        is_whole = all(piece.bottoms is None for piece in pieces)
        tops = np.concatenate([piece.tops for piece in pieces])
        return cls(tops, None if is_whole else np.concatenate([piece.denominators for piece in pieces]))

    @property
    def denominators(self) -> IntegerArray:
        return np.ones(len(self), dtype=np.int64) if self.bottoms is None else self.bottoms

    def __len__(self) -> int:
        return len(self.tops)

    @overload
    def __getitem__(self, index: int) -> Any: ...
    @overload
    def __getitem__(self, index: slice | NDArray[Any]) -> "Rationals": ...
    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, int | np.integer):
            return Rationals(self.tops[index], None if self.bottoms is None else self.bottoms[index])
        bottom = 1 if self.bottoms is None else int(self.bottoms[index])
        return quotient(int(self.tops[index]), bottom) if bottom else None

    def __iter__(self) -> Iterator[Any]:
        return iter(self.tolist())

    def tolist(self) -> list[Any]:
        tops: list[Any] = self.tops.tolist()
        if self.bottoms is None:
            return tops
        return [
            quotient(top, bottom) if bottom else None for top, bottom in zip(tops, self.bottoms.tolist(), strict=True)
        ]

    def to_floats(self) -> NDArray[np.float64]:
        """The nearest floats, of finite entries."""
        if max(magnitude(self.tops), magnitude(self.denominators)) <= EXACT_IN_DOUBLES:
            return np.asarray(self.tops / self.denominators, dtype=np.float64)
        return np.array([to_float(value) for value in self], dtype=np.float64)

    def scattered(self, places: Indices, count: int) -> "Rationals":
        """A vector of zeros, but for these entries in the given places, which rise."""
        if len(places) == count:
            return self
        tops, bottoms = np.zeros(count, dtype=self.tops.dtype), None
        tops[places] = self.tops
        if self.bottoms is not None:
            bottoms = np.ones(count, dtype=self.bottoms.dtype)
            bottoms[places] = self.bottoms
        return Rationals(tops, bottoms)

    def __neg__(self) -> "Rationals":
        return Rationals(-self.tops, self.bottoms)

    def __add__(self, other: "Rationals") -> "Rationals":
        return Rationals(*core.sums(self, other))

    def __sub__(self, other: "Rationals") -> "Rationals":
        return self + -other

    def __mul__(self, other: "Rationals") -> "Rationals":
        return Rationals(*core.products(self, other))

    def __truediv__(self, other: "Rationals") -> "Rationals":
        """No divisor may be 0."""
        return self * Rationals(np.where(other.tops < 0, -other.denominators, other.denominators), abs(other.tops))

    def __matmul__(self, other: "Rationals") -> Rational:
        total = exact_total(core.inner_product(self, other))
        assert not isinstance(total, float)
        return total

    def compare(self, other: "Rationals") -> NDArray[np.int8]:
        """The signs of the differences."""
        return core.comparisons(self, other)

    def over_one_denominator(self) -> tuple[IntegerArray, int]:
        """The numerators and the least common denominator, of finite entries."""
        if self.bottoms is None:
            return self.tops, 1
        denominator = math.lcm(*set(self.bottoms.tolist()))
        return exact_multiples(self.tops, roomy_array([denominator]) // self.bottoms), denominator

    def is_finite(self) -> Mask:
        return np.ones(len(self), dtype=bool) if self.bottoms is None else np.asarray(self.bottoms != 0)

    def floor(self) -> "Rationals":
        if self.bottoms is None:
            return self
        is_finite = self.is_finite()
        if (self.bottoms <= 1).all():  # Bounds that are whole or open are not copied.
            return Rationals(self.tops, None if is_finite.all() else self.bottoms)
        tops = self.tops // np.where(is_finite, self.bottoms, 1)
        return Rationals(tops, None if is_finite.all() else is_finite.astype(np.int64))

    def ceil(self) -> "Rationals":
        return self if self.bottoms is None else -(-self).floor()

    def replaced(self, where: Mask, others: "Rationals") -> "Rationals":
        """With the entries of `others` where the mask holds."""
        is_whole = self.bottoms is None and others.bottoms is None
        bottoms = None if is_whole else np.where(where, others.denominators, self.denominators)
        return Rationals(np.where(where, others.tops, self.tops), bottoms)
