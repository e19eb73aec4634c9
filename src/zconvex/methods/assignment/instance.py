"""A quadratic assignment problem with exact data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array, flat_array
from zconvex.exact.integers import (
    IntegerArray,
    exact_array,
    exact_multiples,
    exact_product,
    exact_sum,
    inner_product,
    magnitude,
    sum_of_entries,
)
from zconvex.exact.rationals import Rational, quotient
from zconvex.methods.assignment.matrices import exact_matrix

_COARSE_BITS = 58


@dataclass(frozen=True, eq=False)
class Instance:
    """A permutation p costs the sum of flow[i, j] * distance[p[i], p[j]] and of linear[i, p[i]], plus `constant`,
    all over `denominator`."""

    flow: IntegerArray
    distance: IntegerArray
    linear: IntegerArray | None = None
    constant: int = 0
    denominator: Rational = 1

    @classmethod
    def checked(cls, flow: Any, distance: Any, linear: Any = None) -> "Instance":
        """From a user's matrices."""
        flows, flow_denominator = exact_matrix(flow, "flow")
        distances, distance_denominator = exact_matrix(distance, "distance")
        linears, linear_denominator = (None, 1) if linear is None else exact_matrix(linear, "linear")
        for name, matrix in (("distance", distances), ("linear", linears)):
            if matrix is not None and len(matrix) != len(flows):
                raise InputError(f"the shapes disagree: flow has shape {flows.shape}, {name} {matrix.shape}")
        denominator = math.lcm(flow_denominator * distance_denominator, linear_denominator)
        return cls(
            exact_multiples(flows, denominator // (flow_denominator * distance_denominator)),
            distances,
            None if linears is None else exact_multiples(linears, denominator // linear_denominator),
            0,
            denominator,
        )

    @property
    def size(self) -> int:
        return len(self.flow)

    def cost(self, permutation: Sequence[int]) -> Rational:
        p = np.asarray(permutation, dtype=np.intp)
        linear = 0 if self.linear is None else sum_of_entries(self.linear[np.arange(self.size), p])
        return quotient(
            inner_product(self.flow, self.distance[np.ix_(p, p)]) + linear + self.constant, self.denominator
        )

    def __neg__(self) -> "Instance":
        linear = None if self.linear is None else -self.linear
        return Instance(-self.flow, self.distance, linear, -self.constant, self.denominator)

    def coarsened(self) -> tuple["Instance", Rational]:
        """An instance whose products fit 64 bits, and the most by which a cost of it differs from the true one."""
        flow_size, distance_size = magnitude(self.flow), magnitude(self.distance)
        linear_size = 0 if self.linear is None else magnitude(self.linear)
        excess = max(flow_size.bit_length() + distance_size.bit_length(), linear_size.bit_length()) - _COARSE_BITS
        if excess <= 0:
            return self, 0
        flow_cut = max(0, min(excess, (excess + flow_size.bit_length() - distance_size.bit_length()) // 2))
        flow_unit, distance_unit, n = 1 << flow_cut, 1 << excess - flow_cut, self.size
        pair_error = (flow_unit - 1) * distance_size + (distance_unit - 1) * (flow_size + flow_unit)

        def cut(matrix: IntegerArray, bits: int) -> IntegerArray:
            return exact_array(matrix >> (bits if matrix.dtype == object else min(bits, 63)), n)

        coarse = Instance(
            cut(self.flow, flow_cut),
            cut(self.distance, excess - flow_cut),
            None if self.linear is None else cut(self.linear, excess),
            self.constant >> excess,
            Fraction(self.denominator, 1 << excess),
        )
        return coarse, quotient(n * n * pair_error + (n + 1 << excess), self.denominator)

    def given(self, fixed: Mapping[int, int]) -> tuple["Instance", list[int], list[int]]:
        """The problem that fixed placements leave, with its facilities and its locations."""
        facilities = sorted(set(range(self.size)) - fixed.keys())
        locations = sorted(set(range(self.size)) - set(fixed.values()))
        if not fixed:
            return self, facilities, locations

        def part(matrix: IntegerArray, rows: list[int], columns: list[int]) -> IntegerArray:
            return matrix[np.ix_(np.array(rows, dtype=np.intp), np.array(columns, dtype=np.intp))]

        placed, taken = list(fixed), list(fixed.values())
        linear = exact_sum(
            exact_product(part(self.flow, facilities, placed), part(self.distance, locations, taken).T),
            exact_product(part(self.flow, placed, facilities).T, part(self.distance, taken, locations)),
        )
        constant = self.constant + inner_product(part(self.flow, placed, placed), part(self.distance, taken, taken))
        if self.linear is not None:
            linear = exact_sum(linear, part(self.linear, facilities, locations))
            constant += sum_of_entries(self.linear[placed, taken])
        flow, distance = part(self.flow, facilities, facilities), part(self.distance, locations, locations)
        return Instance(flow, distance, linear, constant, self.denominator), facilities, locations


def checked_placements(pairs: Any, size: int, name: str) -> dict[int, int]:
    """From a mapping of facilities to locations, or from rows (facility, location)."""
    rows = as_array([] if pairs is None else list(pairs.items()) if isinstance(pairs, Mapping) else pairs, name)
    if rows.size and (rows.ndim != 2 or rows.shape[1] != 2):
        raise InputError(f"{name} must map facilities to locations, or have a row (facility, location) for each")
    facilities, locations = rows.reshape(-1, 2).T.tolist()
    return dict(
        zip(
            _distinct_indices(facilities, size, name, "facility"),
            _distinct_indices(locations, size, name, "location"),
            strict=True,
        )
    )


def checked_permutation(values: Any, size: int, name: str) -> list[int]:
    entries = flat_array(values, name).tolist()
    if len(entries) != size:
        raise InputError(f"the shapes disagree: {name} has {len(entries)} entries, not {size}")
    return _distinct_indices(entries, size, name, "location")


def _distinct_indices(values: Sequence[Any], size: int, name: str, kind: str) -> list[int]:
    seen: dict[int, None] = {}
    for value in values:
        whole = isinstance(value, int | Integral) or (isinstance(value, float) and value.is_integer())
        if not (whole and 0 <= value < size):
            raise InputError(f"{name} has the {kind} {value!r}; it must be a whole number from 0 to {size - 1}")
        if value in seen:
            raise InputError(f"{name} has the {kind} {value} twice")
        seen[int(value)] = None
    return list(seen)
