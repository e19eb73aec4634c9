"""The kinds of block, but for `sums.Sums`."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.integers import Indices
from zconvex.exact.rationals import ONE
from zconvex.exact.vectors import Mask, Rationals
from zconvex.modeling.arrays.blocks.block import Block, View
from zconvex.modeling.arrays.blocks.compact import counting, picked, spread, times
from zconvex.modeling.arrays.blocks.flow import Flow
from zconvex.modeling.expression import Expression, affine, constant, maximum, power, product, weighted_sum
from zconvex.modeling.node import Op, Owner

_Needed = list[list[Expression]]


class Unknowns(Block):
    """The variables from number `first` on."""

    def __init__(self, owner: Owner, first: int, count: int) -> None:
        super().__init__(owner, np.zeros(count, dtype=bool))
        self.first = first

    def _built(self, positions: Indices, needed: _Needed) -> Iterable[Expression]:
        return [affine({j: 1}, self.owner) for j in (positions + self.first).tolist()]


class Numbers(Block):
    def __init__(self, owner: Owner | None, values: Rationals, floats: Mask) -> None:
        super().__init__(owner, floats)
        self.values = values

    def _built(self, positions: Indices, needed: _Needed) -> Iterable[Expression]:
        return self._marked(positions, [affine({ONE: x} if x else {}, None) for x in self.values[positions]])


class Rows(Block):
    """Affine entries that have been added up."""

    def __init__(self, owner: Owner | None, rows: AffineRows, floats: Mask) -> None:
        super().__init__(owner, floats)
        self.rows = rows

    def _built(self, positions: Indices, needed: _Needed) -> Iterable[Expression]:
        return self._marked(positions, [affine(row, None) for row in self.rows.selected(positions).rows()])


class Listed(Block):
    """Expressions that were made one by one. Those that have no owner, being numbers, are given this one."""

    def __init__(self, owner: Owner | None, entries: Sequence[Expression]) -> None:
        is_mixed, span, floats = False, 0, np.zeros(len(entries), dtype=bool)
        for position, entry in enumerate(entries):
            if entry._owner is None:
                entry._owner = owner
            elif entry._owner is not owner:
                is_mixed = True
            if entry._arguments:
                span = 1
            if entry._has_floats:
                floats[position] = True
        super().__init__(None if is_mixed else owner, floats, span=span)
        self.spelt = dict(enumerate(entries))


class Weighted(Block):
    """The sum of the operands, entry by entry, each times its weights. `floats` marks more than the operands do."""

    def __init__(self, weights: Sequence[Rationals], operands: Sequence[View], floats: Mask | bool = False) -> None:
        span = sum(view.block.span for view in operands)
        super().__init__(operands[0].block.owner, _any_floats(operands) | floats, operands, span)
        self._weights = weights

    def passed_down(self, flow: Flow) -> Iterator[tuple[Block, Flow]]:
        before = 0
        for weights, view in zip(self._weights, self.operands, strict=True):
            ranks = flow.ranks if view.block.span else None
            if ranks is not None and before:
                ranks = ranks + before
            shares = times(flow.weights, picked(weights, flow.positions))
            yield view.block, Flow(flow.rows, view.picked(flow.positions).positions, shares, ranks)
            before += view.block.span

    def _built(self, positions: Indices, needed: _Needed) -> Iterable[Expression]:
        weights = zip(*(spread(picked(x, positions), len(positions)) for x in self._weights), strict=True)
        return self._marked(positions, list(map(weighted_sum, weights, zip(*needed, strict=True))))


class Nonlinear(Block):
    """An operation that is not a sum, entry by entry."""

    def __init__(self, op: Op, data: Any, operands: Sequence[View]) -> None:
        super().__init__(operands[0].block.owner, _any_floats(operands), operands, span=1)
        self.op, self.data = op, data

    def _built(self, positions: Indices, needed: _Needed) -> Iterable[Expression]:
        if self.op is Op.POWER:
            exponent = constant(self.data)
            return [power(base, exponent) for base in needed[0]]
        if self.op in (Op.PRODUCT, Op.MAXIMUM):
            return map(product if self.op is Op.PRODUCT else maximum, *needed)
        return [Expression(self.op, self.data, (argument,)) for argument in needed[0]]


class Chained(Block):
    """The operands' own entries, one operand after the other."""

    def __init__(self, operands: Sequence[View]) -> None:
        floats = np.concatenate([view.floats for view in operands])
        super().__init__(operands[0].block.owner, floats, operands, max(view.block.span for view in operands))
        self.starts = np.cumsum([0, *(len(view.positions) for view in operands)])

    def sources(self, positions: Indices) -> Iterator[tuple[Indices, View]]:
        """For each operand that has some of the entries: which of them it has, and where."""
        pieces = np.searchsorted(self.starts, positions, side="right") - 1
        order = np.argsort(pieces, kind="stable")
        for start, end in pairwise([*np.flatnonzero(np.diff(pieces[order], prepend=-1)).tolist(), len(order)]):
            which, piece = order[start:end], pieces[order[start]]
            yield which, self.operands[piece].at(positions[which] - self.starts[piece])

    def passed_down(self, flow: Flow) -> Iterator[tuple[Block, Flow]]:
        for which, view in self.sources(flow.positions):
            rows, _, weights, ranks = flow.selected(which)
            yield view.block, Flow(rows, view.positions, weights, ranks if view.block.span else None)

    def _needs(self, positions: Indices) -> list[View]:
        return [view for _, view in self.sources(positions)]

    def _built(self, positions: Indices, needed: _Needed) -> Iterable[Expression]:
        entries = [entry for piece in needed for entry in piece]
        order = np.concatenate([which for which, _ in self.sources(positions)])
        return map(entries.__getitem__, np.argsort(order).tolist())


def are_identical(left: View, right: View) -> Mask:
    """Which entries of two flat views would be spelt out as the same object."""
    return np.asarray((_identities(left) == _identities(right)).all(axis=0))


def _identities(view: View) -> Indices:
    """Two numbers for each entry: its block and position, or itself and 0 if it has been spelt out."""
    identities = np.empty((2, len(view.positions)), dtype=np.int64)
    stack = [(counting(len(view.positions)), view)]
    while stack:
        places, view = stack.pop()
        block = view.block
        if isinstance(block, Chained):
            stack += [(places[which], source) for which, source in block.sources(view.positions)]
            continue
        identities[0, places], identities[1, places] = id(block), view.positions
        if block.spelt:
            ids = np.fromiter(map(id, map(block.spelt.get, view.positions.tolist())), np.int64, len(places))
            is_spelt = ids != id(None)
            identities[0, places[is_spelt]], identities[1, places[is_spelt]] = ids[is_spelt], 0
    return identities


def _any_floats(operands: Sequence[View]) -> Mask:
    return reduce(np.logical_or, (view.floats for view in operands))
