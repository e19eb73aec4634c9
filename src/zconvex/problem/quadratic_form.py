"""A quadratic form with exact rational coefficients, kept sparse."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.inputs import exact_entries, matrix_entries
from zconvex.exact.integers import IntegerArray, exact_array, exact_product
from zconvex.exact.rationals import Rational, quotient, to_float
from zconvex.exact.vectors import Rationals


@dataclass(frozen=True, eq=False)
class QuadraticForm:
    """The sum over k of numerators[k] / denominator * z[rows[k]] * z[columns[k]].

    Each monomial stands once, in sorted order, with row <= column. Numerators are nonzero Python integers.
    """

    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    numerators: NDArray[np.object_]
    denominator: int

    @classmethod
    def from_numerators(cls, rows: Any, columns: Any, numerators: Any, denominator: int) -> "QuadraticForm":
        """From monomials in any order; those of the same two variables add up."""
        rows, columns = np.asarray(rows, dtype=np.int64), np.asarray(columns, dtype=np.int64)
        rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
        numerators = np.asarray(numerators, dtype=object)
        if len(rows):
            places = rows * (columns.max() + 1) + columns
            order = np.argsort(places, kind="stable")
            starts = np.flatnonzero(np.diff(places[order], prepend=-1))
            numerators = np.add.reduceat(numerators[order], starts)
            kept = numerators != 0
            rows, columns, numerators = rows[order[starts[kept]]], columns[order[starts[kept]]], numerators[kept]
        divisor = math.gcd(denominator, *numerators) if denominator > 1 else 1
        return cls(rows, columns, numerators // divisor if divisor > 1 else numerators, denominator // divisor)

    @classmethod
    def from_entries(cls, rows: Any, columns: Any, values: NDArray[Any], name: str = "Q") -> "QuadraticForm":
        """The sum of values[k] * z[rows[k]] * z[columns[k]], for unchecked values of any type."""
        return cls.from_coefficients(rows, columns, exact_entries(values, name, rows, columns))

    @classmethod
    def from_coefficients(cls, rows: Any, columns: Any, values: Rationals) -> "QuadraticForm":
        return cls.from_numerators(rows, columns, *values.over_one_denominator())

    @classmethod
    def from_monomials(cls, monomials: Mapping[tuple[int, int], Rational]) -> "QuadraticForm":
        places = np.array(list(monomials), dtype=np.int64).reshape(-1, 2)
        return cls.from_entries(places[:, 0], places[:, 1], np.array(list(monomials.values()), dtype=object))

    @classmethod
    def from_matrix(cls, matrix: Any) -> tuple["QuadraticForm", int]:
        """z'Qz, for which Q need not be symmetric, and the order of Q."""
        shape, rows, columns, values = matrix_entries(matrix, "Q")
        if shape[0] != shape[1]:
            raise InputError(f"Q must be square, but has shape {shape}")
        return cls.from_entries(rows, columns, values), shape[0]

    def __len__(self) -> int:
        return len(self.rows)

    def __neg__(self) -> "QuadraticForm":
        return QuadraticForm(self.rows, self.columns, -self.numerators, self.denominator)

    def __add__(self, other: "QuadraticForm") -> "QuadraticForm":
        return QuadraticForm.from_numerators(
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.columns, other.columns]),
            np.concatenate([self.numerators * other.denominator, other.numerators * self.denominator]),
            self.denominator * other.denominator,
        )

    def selected(self, which: NDArray[Any]) -> "QuadraticForm":
        """The monomials that a mask or a sorted index array picks."""
        return QuadraticForm(self.rows[which], self.columns[which], self.numerators[which], self.denominator)

    def renumbered(self, new_index: NDArray[np.int64]) -> "QuadraticForm":
        """With variable j renamed to new_index[j], which keeps the order of the variables that occur."""
        return QuadraticForm(new_index[self.rows], new_index[self.columns], self.numerators, self.denominator)

    def monomials(self) -> dict[tuple[int, int], Rational]:
        places = zip(self.rows.tolist(), self.columns.tolist(), strict=True)
        return {place: quotient(top, self.denominator) for place, top in zip(places, self.numerators, strict=True)}

    def doubled_matrix(self, n: int) -> IntegerArray:
        """The dense Hessian times the denominator."""
        matrix = np.zeros((n, n), dtype=object)
        matrix[self.rows, self.columns] = self.numerators
        return exact_array(matrix + matrix.T, n)

    def doubled_on(self, basis: IntegerArray) -> IntegerArray:
        """The same for the form in the coefficients of the basis, whose vectors are its rows."""
        return exact_product(exact_product(basis, self.doubled_matrix(basis.shape[1])), basis.T)

    def coefficients(self) -> Rationals:
        return Rationals.of_integers(self.numerators) / Rationals.of([self.denominator])

    def rounded_coefficients(self) -> NDArray[np.float64]:
        try:
            return np.asarray(self.numerators / self.denominator, dtype=np.float64)
        except OverflowError:
            return np.array([to_float(quotient(top, self.denominator)) for top in self.numerators])

    def value(self, z: Sequence[int]) -> Rational:
        if not len(self):
            return 0
        point = np.array(z, dtype=object)
        nonzero = point != 0
        active = self.selected(nonzero[self.rows] & nonzero[self.columns])
        return quotient(int(np.sum(active.numerators * point[active.rows] * point[active.columns])), self.denominator)

    def gradient(self, z: Sequence[int]) -> list[Rational]:
        point = np.array(z, dtype=object)
        sums = np.zeros(len(point), dtype=object)
        np.add.at(sums, self.rows, self.numerators * point[self.columns])
        np.add.at(sums, self.columns, self.numerators * point[self.rows])
        return [quotient(top, self.denominator) for top in sums]


NO_QUADRATIC = QuadraticForm.from_numerators([], [], [], 1)
