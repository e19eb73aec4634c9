"""Sums over an array, and the single expressions that stand for long ones."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, cast

import numpy as np

from zconvex.exact.integers import ROOMY, Indices
from zconvex.exact.rationals import Rational
from zconvex.exact.vectors import Rationals
from zconvex.modeling.arrays.blocks.block import Block, View
from zconvex.modeling.arrays.blocks.compact import UNIT, picked, spread
from zconvex.modeling.arrays.blocks.expansion import Expansion, Single, expanded, expansion_of
from zconvex.modeling.arrays.blocks.flow import Flow
from zconvex.modeling.arrays.blocks.kinds import Listed
from zconvex.modeling.arrays.blocks.values import exact_values
from zconvex.modeling.expression import Expression, affine, weighted_sum
from zconvex.modeling.node import Op, Owner, Parts

SHORTEST_TOTAL = 256
"""A shorter affine sum costs less as an ordinary expression than NumPy's overhead does."""
SHORTEST_NONLINEAR_TOTAL = 32
"""The same for other sums, each of whose summands would become a term by itself."""
_LONGEST_PRINTED = 10_000


class Sums(Block):
    """Entry k is the weighted sum of the operand's entries from starts[k] up to starts[k + 1]."""

    def __init__(self, starts: Indices, operand: View, weights: Rationals = UNIT, has_floats: bool = False) -> None:
        self._starts, self._weights, self.lengths = starts, weights, starts[1:] - starts[:-1]
        floats = np.full(len(self.lengths), has_floats)
        floats[self.lengths > 0] |= np.logical_or.reduceat(operand.floats, starts[:-1][self.lengths > 0])
        super().__init__(operand.block.owner, floats, [operand], int(self.lengths.max(initial=0)) * operand.block.span)

    def passed_down(self, flow: Flow) -> Iterator[tuple[Block, Flow]]:
        (view,) = self.operands
        yield view.block, flow.through(self._starts, view.positions, self._weights, view.block.span)

    def summands(self, position: int, most: int | None = None) -> Expression:
        """The entry as an ordinary sum, cut short after `most` summands."""
        start, end = self._starts[position : position + 2].tolist()
        places = np.arange(start, end if most is None else min(end, start + most))
        weights = spread(picked(self._weights, places), len(places))
        return weighted_sum(weights.tolist(), self.operands[0].at(places).entries())

    def _needs(self, positions: Indices) -> list[View]:
        short = positions[self.lengths[positions] < SHORTEST_NONLINEAR_TOTAL] if self.span else positions[:0]
        places = [k for position in short.tolist() for k in range(*self._starts[position : position + 2])]
        return [self.operands[0].at(places)] if places else []

    def _built(self, positions: Indices, needed: list[list[Expression]]) -> Iterable[Expression]:
        if self.span:
            is_short = self.lengths[positions] < SHORTEST_NONLINEAR_TOTAL
            short: Iterator[Expression] = map(self.summands, positions[is_short].tolist())
        else:  # An affine sum is added up at once, since it may turn out to be a number.
            rows = expanded(View(self, positions)).affine
            is_short = rows.matrix.lengths < SHORTEST_TOTAL
            short = (affine(row, None) for row in rows.where(is_short).rows())
        pairs = zip(positions.tolist(), is_short.tolist(), strict=True)
        return self._marked(positions, [next(short) if fits else self._total(k) for k, fits in pairs])

    def _total(self, position: int) -> Expression:
        total = Expression(Op.TOTAL, (1,))
        total._arguments = _Total(self, position)
        return total


class _Total(Sequence[Expression]):
    """The one argument of a total, which is built only for those who cannot take the array whole."""

    def __init__(self, block: Sums, position: int) -> None:
        self.block, self.position = block, position

    def __len__(self) -> int:
        return 1

    def __getitem__(self, index: Any) -> Any:
        return [self._sum][index]

    def exact_value(self, point: Sequence[Any]) -> Rational | None:
        values = exact_values(self._view(), point)
        return None if values is None else cast(Rational, values[0])

    def sample(self) -> Expression | None:
        is_long = self.block.span and self.block.lengths[self.position] > _LONGEST_PRINTED
        return self.block.summands(self.position, 1) if is_long else None

    @cached_property
    def _sum(self) -> Expression:
        if self.block.span:
            return self.block.summands(self.position)
        return affine(expanded(self._view()).affine.rows()[0], self.block.owner)

    def _view(self) -> View:
        return View(self.block, np.array([self.position]))


def has_totals(outline: Parts[Expression]) -> bool:
    return any(node._op is Op.TOTAL for _, node in outline.others)


def expanded_totals(outline: Parts[Expression], owner: Owner) -> Expansion:
    """One row with ranks, from `parts(expression, keep_totals=True)`."""
    spans = [node._arguments.block.span if isinstance(node._arguments, _Total) else 1 for _, node in outline.others]
    kind = np.int64 if sum(spans) < ROOMY else object
    zero = np.zeros(1, dtype=np.int64)
    flows: list[tuple[Block, Flow]] = []
    singles = []
    for (weight, node), (rank, end) in zip(outline.others, pairwise(accumulate(spans, initial=0)), strict=True):
        if isinstance(total := node._arguments, _Total):
            ranks = np.array([rank], dtype=kind) if end > rank else None
            flows.append((total.block, Flow(zero, zero + total.position, Rationals.of([weight]), ranks)))
        else:
            singles.append(Single(rank, weight, node))
    if outline.row:
        flows.append((Listed(owner, [affine(outline.row, owner)]), Flow(zero, zero, UNIT)))
    expansion = expansion_of(flows, 1)
    return expansion._replace(singles=singles + expansion.singles)
