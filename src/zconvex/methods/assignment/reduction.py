"""An instance brought to the form that the core works on, with the same order of all permutations by cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.integers import IntegerArray, exact_array, exact_multiples, exact_sum, magnitude, sum_of_entries
from zconvex.exact.rationals import Rational, simplified
from zconvex.methods.assignment.instance import Instance

_LONGEST_ROUNDED_ENTRY = 300
"""In bits. Products of such entries stay far from the end of the range of floats."""


@dataclass(frozen=True, eq=False)
class Costs:
    """As in cpp/methods/assignment/costs.hpp: non-negative, with zero diagonals, and twin facilities adjacent."""

    flow: IntegerArray
    distance: IntegerArray
    linear: IntegerArray | None
    symmetric: bool
    facility_twin: list[int]
    location_twin: list[int]

    def rounded(self) -> "Costs":
        """In floats, scaled down if they would overflow."""
        flow_cut, distance_cut = (
            max(0, magnitude(matrix).bit_length() - _LONGEST_ROUNDED_ENTRY) for matrix in (self.flow, self.distance)
        )
        linear = None
        if self.linear is not None:
            flow_cut = max(flow_cut, magnitude(self.linear).bit_length() - distance_cut - 2 * _LONGEST_ROUNDED_ENTRY)
            linear = _floats(self.linear, flow_cut + distance_cut)
        flow, distance = _floats(self.flow, flow_cut), _floats(self.distance, distance_cut)
        return replace(self, flow=flow, distance=distance, linear=linear)

    def is_exact_in_floats(self) -> bool:
        linear = 0 if self.linear is None else magnitude(self.linear)
        return (magnitude(self.flow) * magnitude(self.distance) + linear) * (len(self.flow) + 4) ** 2 < 2**52

    def log_arrangements(self) -> float:
        """The logarithm of the number of permutations, not counting exchanges of twin facilities."""
        return math.lgamma(len(self.flow) + 1) - _log_twin_orders(self.facility_twin)


class Reduction:
    """The instance's cost is `value` of the core's cost.

    Diagonals become linear costs. Every permutation uses each entry of both matrices once, so subtracting a constant
    from one moves all costs alike. Against a symmetric matrix, only the symmetric part of the other counts.
    """

    def __init__(self, instance: Instance, *, symmetrise: bool = True) -> None:
        n = instance.size
        flow, distance, linear = instance.flow, instance.distance, instance.linear
        if flow.diagonal().any() and distance.diagonal().any():
            diagonals = exact_multiples(flow.diagonal()[:, None], distance.diagonal()[None, :])
            linear = diagonals if linear is None else exact_sum(linear, diagonals)
        flow_symmetric, distance_symmetric = np.array_equal(flow, flow.T), np.array_equal(distance, distance.T)
        self.symmetrised = symmetrise and flow_symmetric != distance_symmetric
        if self.symmetrised and flow_symmetric:
            distance = exact_sum(distance, distance.T)
        elif self.symmetrised:
            flow = exact_sum(flow, flow.T)
        symmetric = self.symmetrised or (flow_symmetric and distance_symmetric)

        (flow, least_flow), (distance, least_distance) = _from_zero(flow), _from_zero(distance)
        shift = least_flow * (sum_of_entries(distance) + least_distance * n * (n - 1))
        shift += least_distance * sum_of_entries(flow)
        constant = instance.constant + (shift // 2 if self.symmetrised else shift)
        if linear is not None:
            least_of_rows = linear.min(axis=1, keepdims=True)
            linear, constant = exact_sum(linear, -least_of_rows), constant + sum_of_entries(least_of_rows)

        flow_factor, distance_factor = _common_factor(flow), _common_factor(distance)
        pair_factor = flow_factor * distance_factor * (2 if symmetric and not self.symmetrised else 1)
        linear_factor = 0 if linear is None else _common_factor(linear)
        unit = math.gcd(pair_factor, linear_factor) or 1
        flow = exact_multiples(_divided(flow, flow_factor), pair_factor // unit)
        distance = exact_multiples(_divided(distance, distance_factor), int(pair_factor > 0))
        linear = _divided(linear, unit) if linear is not None and linear_factor else None
        self._unit, self._offset = Fraction(unit, instance.denominator), Fraction(constant, instance.denominator)
        self.costs = self._arranged(flow, distance, linear, symmetric)

    def _arranged(
        self, flow: IntegerArray, distance: IntegerArray, linear: IntegerArray | None, symmetric: bool
    ) -> Costs:
        """The search gains from twins and zeros among the facilities only, so the two sides may change roles."""
        twins, other_twins = _twins(flow, linear), _twins(distance, None if linear is None else linear.T)
        self._inverted = (_log_twin_orders(other_twins), -np.count_nonzero(distance)) > (
            _log_twin_orders(twins),
            -np.count_nonzero(flow),
        )
        if self._inverted:
            flow, distance, twins, other_twins = distance, flow, other_twins, twins
            linear = None if linear is None else linear.T
        has_flow = (flow != 0).any(axis=0) | (flow != 0).any(axis=1)
        self._order = np.lexsort((twins, ~has_flow))
        return Costs(
            np.ascontiguousarray(flow[np.ix_(self._order, self._order)]),
            np.ascontiguousarray(distance),
            None if linear is None else np.ascontiguousarray(linear[self._order]),
            symmetric,
            np.argsort(self._order)[np.array(twins)[self._order]].tolist(),
            other_twins,
        )

    def value(self, core_cost: int) -> Rational:
        return simplified(self._offset + self._unit * core_cost)

    def core_cost(self, value: Rational) -> int:
        return math.ceil((value - self._offset) / self._unit)

    def to_core(self, permutation: Sequence[int]) -> list[int]:
        return list((np.argsort(permutation) if self._inverted else np.asarray(permutation))[self._order].tolist())

    def from_core(self, point: Sequence[int]) -> list[int]:
        permutation = np.asarray(point)[np.argsort(self._order)]
        return list((np.argsort(permutation) if self._inverted else permutation).tolist())


def _common_factor(matrix: IntegerArray) -> int:
    """The greatest common divisor of the entries: 0 if all are 0."""
    factor = 0
    for row in matrix:
        factor = math.gcd(factor, *row.tolist())
        if factor == 1:
            break
    return factor


def _divided(matrix: IntegerArray, factor: int) -> IntegerArray:
    """By a common factor, or by 0 if all entries are 0."""
    return exact_array(matrix // factor if factor > 1 else matrix, len(matrix))


def _floats(matrix: IntegerArray, cut: int) -> NDArray[np.float64]:
    return (matrix.astype(object) >> cut if cut else matrix).astype(np.float64)


def _from_zero(matrix: IntegerArray) -> tuple[IntegerArray, int]:
    """The matrix less its least entry off the diagonal, with a zero diagonal; and that entry."""
    matrix = matrix.copy()
    np.fill_diagonal(matrix, matrix[0, -1])
    least = int(matrix.min())
    matrix = exact_sum(matrix, -least)
    np.fill_diagonal(matrix, 0)
    return matrix, least


def _log_twin_orders(twins: Sequence[int]) -> float:
    return sum(math.lgamma(count + 1) for count in np.bincount(twins).tolist())


def _twins(matrix: IntegerArray, linear: IntegerArray | None) -> list[int]:
    """For each index, the lowest one whose exchange with it keeps `matrix`, and the rows of `linear`."""
    n = len(matrix)
    # Twins have equal checksums, modulo 2^64, once the entries between the two are taken out.
    weights = np.arange(1, n + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    weights = (weights ^ (weights >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    words = _low_words(matrix)
    words += words.T * np.uint64(0x10001)
    checksums = words @ weights + (0 if linear is None else _low_words(linear) @ weights[::-1])
    twins = list(range(n))
    words *= weights
    np.subtract(checksums[:, None], words, out=words)
    alike = np.triu(words == words.T, 1)
    for i in np.flatnonzero(alike.any(axis=1)).tolist():
        for j in np.flatnonzero(alike[i]).tolist() if twins[i] == i else ():
            exchange = np.arange(n)
            exchange[[i, j]] = j, i
            if (
                np.array_equal(matrix[i], matrix[j][exchange])
                and np.array_equal(matrix[:, i], matrix[:, j][exchange])
                and (linear is None or np.array_equal(linear[i], linear[j]))
            ):
                twins[j] = i
    return twins


def _low_words(matrix: IntegerArray) -> NDArray[np.uint64]:
    return (matrix % (2**61 - 1) if matrix.dtype == object else matrix).astype(np.uint64)
