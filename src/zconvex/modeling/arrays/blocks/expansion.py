"""The entries of a view as affine rows plus weighted nonlinear entries: what `parts` is for one expression."""

import heapq
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.rationals import Rational
from zconvex.exact.vectors import Rationals
from zconvex.modeling.arrays.blocks.block import Block, View
from zconvex.modeling.arrays.blocks.compact import UNIT, counting, picked, spread, times
from zconvex.modeling.arrays.blocks.flow import Flow
from zconvex.modeling.arrays.blocks.kinds import Listed, Nonlinear, Numbers, Rows, Unknowns
from zconvex.modeling.expression import Expression
from zconvex.modeling.node import parts


class Single(NamedTuple):
    """A nonlinear summand that is an expression by itself."""

    rank: int
    weight: Rational
    node: Expression


class Expansion(NamedTuple):
    affine: AffineRows
    nonlinear: list[tuple[Nonlinear, Flow]]
    """The flows are merged. Their weights may be 0 only if they have ranks."""
    singles: list[Single]
    """Of all rows together."""

    @property
    def is_affine(self) -> bool:
        return not self.nonlinear and not self.singles


def expanded(view: View) -> Expansion:
    """With a row for each entry."""
    positions = view.positions.reshape(-1)
    return expansion_of([(view.block, Flow(counting(len(positions)), positions, UNIT))], len(positions))


def expansion_of(flows: Iterable[tuple[Block, Flow]], height: int) -> Expansion:
    """A block passes its weights down once all the blocks that use it have, so each is visited once."""
    arrivals: dict[int, list[Flow]] = {}
    waiting: list[tuple[int, int, Block]] = []
    collector, visits = _Collector(), 0
    while True:
        for block, flow in flows:
            if len(flow.rows):
                if id(block) not in arrivals:
                    heapq.heappush(waiting, (-block.depth, visits := visits + 1, block))
                arrivals.setdefault(id(block), []).append(flow)
        if not waiting:
            return collector.expansion(height)
        block = heapq.heappop(waiting)[2]
        is_shared = len(arrivals[id(block)]) > 1
        flow = Flow.joined(arrivals.pop(id(block)))
        flows = () if collector.takes(block, flow) else block.passed_down(flow.merged() if is_shared else flow)


class _Collector:
    """Takes the flows into the blocks that are not sums."""

    def __init__(self) -> None:
        self._variables: list[Flow] = []
        self._constants: list[Flow] = []
        self._nonlinear: list[tuple[Nonlinear, Flow]] = []
        self._singles: list[Single] = []
        self._width = 0

    def takes(self, block: Block, flow: Flow) -> bool:
        assert block.owner is not None
        self._width = len(block.owner.names)
        if isinstance(block, Unknowns):
            columns = flow.positions + block.first if block.first else flow.positions
            self._variables.append(Flow(flow.rows, columns, flow.weights))
        elif isinstance(block, Numbers):
            self._add_constants(flow, block.values)
        elif isinstance(block, Rows):
            self._add_rows(flow, block.rows)
        elif isinstance(block, Listed):
            self._add_listed(block, flow.merged())
        elif isinstance(block, Nonlinear):
            flow = flow.merged() if flow.ranks is not None else flow.merged().without_zeros()
            self._nonlinear += [(block, flow)] if len(flow.rows) else []
        else:
            return False
        return True

    def expansion(self, height: int) -> Expansion:
        sums = Flow.joined(self._constants).merged()
        constants = spread(sums.weights, len(sums.rows)).scattered(sums.rows, height)
        matrix = Flow.joined(self._variables).matrix(height, self._width)
        return Expansion(AffineRows(matrix, constants), self._nonlinear, self._singles)

    def _add_constants(self, flow: Flow, values: Rationals) -> None:
        shares = times(flow.weights, picked(values, flow.positions))
        self._constants.append(Flow(flow.rows, np.zeros(len(flow.rows), dtype=np.int64), shares))

    def _add_rows(self, flow: Flow, rows: AffineRows) -> None:
        self._variables.append(flow.through_rows(rows.matrix))
        self._add_constants(flow, rows.constants)

    def _add_listed(self, block: Listed, flow: Flow) -> None:
        used, places = np.unique(flow.positions, return_inverse=True)
        rows, others = zip(*map(parts, block.entries(used.tolist())), strict=True)
        self._add_rows(Flow(flow.rows, places, flow.weights), AffineRows.of(rows, self._width))
        weights = spread(flow.weights, len(places))
        for k in np.flatnonzero(np.array(list(map(bool, others)))[places]).tolist():
            rank = 0 if flow.ranks is None else int(flow.ranks[k])
            self._singles += [Single(rank, weights[k] * weight, node) for weight, node in others[places[k]]]
