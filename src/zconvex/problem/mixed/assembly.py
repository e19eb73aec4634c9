"""Builds a mixed statement. Each way in adds its quantities here, and then states linear rows in them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.array_operations import larger, smaller
from zconvex.exact.integers import Indices
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import ONE, Rational, SparseRow, to_float
from zconvex.exact.rounded import Floats
from zconvex.exact.vectors import Mask, Rationals
from zconvex.problem.constraints import Constraints
from zconvex.problem.function import Function
from zconvex.problem.mixed.layers import Applied, Layer, Maxima, Norms, Quadratics
from zconvex.problem.mixed.real_function import RealFunction
from zconvex.problem.mixed.statement import MixedStatement
from zconvex.problem.names import Names
from zconvex.problem.quadratic_form import QuadraticForm

_ZERO = Rationals.of([0])


class Assembly:
    """Each method that adds quantities returns their columns. Single ones are gathered into layers at the end."""

    def __init__(self, names: Names, bounds: Limits, is_integer: Mask, semi_continuous: Sequence[int] = ()) -> None:
        self.names, self.is_integer = names, is_integer
        whole = bounds.whole()
        self.bounds = Limits(*(ends.replaced(is_integer, other) for ends, other in zip(bounds, whole, strict=True)))
        self._may_be_zero = np.zeros(len(is_integer), dtype=bool)
        self._may_be_zero[list(semi_continuous)] = True
        self._settle_semi_continuous()
        self._depths = [0] * len(is_integer)
        self._layers: list[tuple[int, Applied | Norms]] = []
        self._singles: defaultdict[tuple[int, Any], list[tuple[int, Sequence[SparseRow], Sequence[Rational]]]]
        self._singles = defaultdict(list)
        self._forms: list[tuple[int, QuadraticForm, bool, str]] = []

    @property
    def width(self) -> int:
        return len(self._depths)

    def hull(self) -> Limits:
        """The bounds, with 0 within them for a semi-continuous variable."""
        lower, upper = self.bounds
        semi = self._may_be_zero
        return Limits(lower.replaced(semi, smaller(lower, _ZERO)), upper.replaced(semi, larger(upper, _ZERO)))

    def is_whole(self, row: SparseRow) -> bool:
        """Whether it takes only whole values."""
        n = len(self.is_integer)
        return all(isinstance(x, int) and (j == ONE or (j < n and self.is_integer[j])) for j, x in row.items())

    def applied(self, function: Function, row: SparseRow) -> int:
        """Of a convex function."""
        if function._lines:
            return self.maximum([_on_line(row, slope, intercept) for slope, intercept in function._lines])
        if RealFunction.of(function) is None and not self.is_whole(row):
            raise InputError(f"{function} is a function of integers, but its argument can be fractional")
        return self._single(function, [row])

    def applied_to_all(self, function: Function, rows: AffineRows) -> Indices:
        if RealFunction.of(function) is None:
            return np.array([self.applied(function, row) for row in rows.rows()], dtype=np.int64)
        depth, outputs = self._outputs(rows, len(rows))
        self._layers.append((depth, Applied(outputs, rows, function)))
        return outputs

    def maximum(self, rows: Sequence[SparseRow]) -> int:
        return self._single(Maxima, rows)

    def norm(self, rows: Sequence[SparseRow], weights: Sequence[Rational]) -> int:
        """The root of the sum of weight * row^2."""
        return self._single(Norms, rows, weights)

    def norms(self, rows: AffineRows, owners: Indices, count: int) -> Indices:
        depth, outputs = self._outputs(rows, count)
        self._layers.append((depth, Norms(outputs, rows, owners, np.ones(len(rows)))))
        return outputs

    def quadratic(self, form: QuadraticForm, name: str, *, is_rooted: bool = False) -> int:
        """Of a form in the variables, which is refused in a solve if it is not convex."""
        self._forms.append((self.width, form, is_rooted, name))
        self._depths.append(1)
        return self.width - 1

    def statement(
        self, constraints: Constraints, linear: Rationals, constant: Rational, *, maximize: bool, has_floats: bool
    ) -> MixedStatement:
        """The constraints and the linear part may be narrower than the quantities."""
        layers = [(depth, self._gathered(kind, singles)) for (depth, kind), singles in self._singles.items()]
        for depth, layer in self._layers:
            arguments = replace(layer.arguments, matrix=layer.arguments.matrix.with_width(self.width))
            layers.append((depth, replace(layer, arguments=arguments)))
        if self._forms:
            layers.append((1, self._quadratics(has_floats)))
        return MixedStatement(
            names=self.names,
            bounds=self.bounds,
            is_integer=self.is_integer,
            may_be_zero=self._may_be_zero,
            layers=tuple(layer for _, layer in sorted(layers, key=lambda pair: pair[0]) if len(layer.outputs)),
            constraints=replace(constraints, matrix=constraints.matrix.with_width(self.width)),
            linear=Rationals.joined([linear, Rationals.filled(self.width - len(linear), 0)]),
            constant=constant,
            maximize=maximize,
            has_floats=has_floats,
        )

    def _settle_semi_continuous(self) -> None:
        lower, upper = self.bounds
        is_empty = self._may_be_zero & (lower.compare(upper) > 0)
        self.bounds = Limits(lower.replaced(is_empty, _ZERO), upper.replaced(is_empty, _ZERO))
        self._may_be_zero &= ~is_empty & ((lower.tops > 0) | (upper.tops < 0))

    def _single(self, kind: Any, rows: Sequence[SparseRow], weights: Sequence[Rational] = ()) -> int:
        depth = 1 + max((self._depths[j] for row in rows for j in row if j != ONE), default=0)
        self._singles[depth, kind].append((self.width, rows, weights))
        self._depths.append(depth)
        return self.width - 1

    def _outputs(self, rows: AffineRows, count: int) -> tuple[int, Indices]:
        columns = rows.matrix.columns
        depth = 1 + max((self._depths[j] for j in columns[columns >= len(self.is_integer)].tolist()), default=0)
        self._depths += [depth] * count
        return depth, np.arange(self.width - count, self.width)

    def _gathered(self, kind: Any, singles: list[tuple[int, Sequence[SparseRow], Sequence[Rational]]]) -> Layer:
        outputs = np.array([column for column, _, _ in singles])
        arguments = AffineRows.of([row for _, rows, _ in singles for row in rows], self.width)
        if isinstance(kind, Function):
            return Applied(outputs, arguments, kind)
        owners = np.arange(len(singles)).repeat([len(rows) for _, rows, _ in singles])
        if kind is Maxima:
            return Maxima(outputs, arguments, owners)
        weights: Floats = np.array([to_float(weight) for _, _, weights in singles for weight in weights])
        return Norms(outputs, arguments, owners, weights)

    def _quadratics(self, has_floats: bool) -> Quadratics:
        columns, forms, is_rooted, names = zip(*self._forms, strict=True)
        return Quadratics(
            np.array(columns),
            np.arange(len(forms)).repeat([len(form) for form in forms]),
            np.concatenate([form.rows for form in forms]),
            np.concatenate([form.columns for form in forms]),
            np.concatenate([form.numerators for form in forms]),
            np.array([form.denominator for form in forms], dtype=object),
            np.array(is_rooted),
            names,
            has_floats,
        )


def _on_line(row: SparseRow, slope: Rational, intercept: Rational) -> SparseRow:
    line = {j: slope * value for j, value in row.items()} if slope else {}
    return line | {ONE: line.get(ONE, 0) + intercept}
