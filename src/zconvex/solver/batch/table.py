"""Exact arithmetic on a row of rationals for each program, without a Python object for each number."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.inputs import exact_entries
from zconvex.exact.integers import IntegerArray, exact_array, exact_multiples, exact_product, exact_sum
from zconvex.exact.rationals import Rational, common_denominator, quotient

_ONE = np.ones((1, 1), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Table:
    """tops / bottoms. `bottoms` is a positive column, or one number for all rows. One row may stand for all."""

    tops: IntegerArray
    bottoms: IntegerArray = field(default_factory=lambda: _ONE)

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[Rational]], width: int) -> "Table":
        """With a denominator for each row, since one for all could grow with their number."""
        bottoms = [common_denominator(row) for row in rows]
        tops = [
            [value.numerator * (bottom // value.denominator) for value in row]
            for row, bottom in zip(rows, bottoms, strict=True)
        ]
        return cls(exact_array(tops, width), exact_array([[bottom] for bottom in bottoms], 1))

    @classmethod
    def of_matrix(cls, rows: Sequence[Mapping[int, Rational]], width: int) -> "Table":
        """With one denominator, as the right factor of a product needs."""
        bottom = math.lcm(*(common_denominator(row.values()) for row in rows))
        tops = np.zeros((len(rows), width), dtype=object)
        for i, row in enumerate(rows):
            tops[i, list(row)] = [value.numerator * (bottom // value.denominator) for value in row.values()]
        return cls(exact_array(tops, width), exact_array([[bottom]], 1))

    @classmethod
    def of_array(cls, array: NDArray[Any], name: str, first_row: int) -> "Table":
        """From a user's unchecked numbers. A float means its shortest decimal."""
        width = array.shape[1]
        if array.dtype.kind in "biu" or (array.dtype == object and set(map(type, array.flat)) <= {int}):
            return cls(exact_array(array, width))
        rows, columns = np.divmod(np.arange(array.size), max(1, width))
        values = exact_entries(array.reshape(-1), name, first_row + rows, columns)
        tops = values.tops.reshape(array.shape)
        if values.bottoms is None:
            return cls(tops)
        bottoms = values.bottoms.reshape(array.shape)
        common = exact_array([[math.lcm(*row)] for row in bottoms.tolist()], 1)
        return cls(exact_multiples(tops, common // bottoms), common)

    @property
    def width(self) -> int:
        return int(self.tops.shape[1])

    def rows(self, which: Any) -> "Table":
        return Table(self.tops[which], self.bottoms[which] if len(self.bottoms) == len(self.tops) else self.bottoms)

    def columns(self, which: Sequence[int]) -> "Table":
        return Table(self.tops[:, which], self.bottoms)

    def __add__(self, other: "Table") -> "Table":
        common = np.gcd(self.bottoms, other.bottoms)
        mine, theirs = other.bottoms // common, self.bottoms // common
        tops = exact_sum(exact_multiples(self.tops, mine), exact_multiples(other.tops, theirs))
        return Table(tops, exact_multiples(self.bottoms, mine))

    def __mul__(self, other: "Table") -> "Table":
        return Table(exact_multiples(self.tops, other.tops), exact_multiples(self.bottoms, other.bottoms))

    def __matmul__(self, matrix: "Table") -> "Table":
        return Table(exact_product(self.tops, matrix.tops), exact_multiples(self.bottoms, matrix.bottoms))

    def sums(self) -> "Table":
        return self @ Table(np.ones((self.width, 1), dtype=np.int64))

    def split(self) -> "tuple[IntegerArray, Table]":
        """The floors, and what is left."""
        return exact_array(self.tops // self.bottoms, self.width), Table(self.tops % self.bottoms, self.bottoms)

    def packed(self, count: int) -> IntegerArray:
        """As the core takes it: `count` rows, each ending with its denominator."""
        return np.hstack([np.broadcast_to(part, (count, part.shape[1])) for part in (self.tops, self.bottoms)])

    def values(self) -> list[list[Rational]]:
        if (self.bottoms == 1).all():
            return list(self.tops.tolist())
        return [[quotient(top, bottom) for top in tops] for *tops, bottom in self.packed(len(self.tops)).tolist()]
