"""Weights on their way down from some sums to the entries that those sums are made of."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zconvex.exact.integers import Indices, IntegerArray
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals
from zconvex.modeling.arrays.blocks.compact import UNIT, counting, looked_up, picked, run_sums, spread, times


def _rises(values: Indices) -> bool:
    return bool((values[1:] > values[:-1]).all())


class Flow(NamedTuple):
    """Sum number rows[k] holds the entry at positions[k], with the weight weights[k]."""

    rows: Indices
    positions: Indices
    weights: Rationals
    """One may stand for all."""
    ranks: IntegerArray | None = None
    """Where it matters, these sort the entries as they would stand if the sums were written out."""

    @classmethod
    def joined(cls, flows: Sequence["Flow"]) -> "Flow":
        flows = [flow for flow in flows if len(flow.rows)]
        if len(flows) == 1:
            return flows[0]
        none = np.zeros(0, dtype=np.int64)
        ranks = [flow.ranks for flow in flows if flow.ranks is not None]
        return cls(
            np.concatenate([none, *(flow.rows for flow in flows)]),
            np.concatenate([none, *(flow.positions for flow in flows)]),
            Rationals.joined([spread(flow.weights, len(flow.rows)) for flow in flows]),
            np.concatenate(ranks) if ranks else None,
        )

    def selected(self, which: Indices) -> "Flow":
        ranks = None if self.ranks is None else self.ranks[which]
        return Flow(self.rows[which], self.positions[which], picked(self.weights, which), ranks)

    def where(self, mask: Mask) -> "Flow":
        return self if mask.all() else self.selected(np.flatnonzero(mask))

    def without_zeros(self) -> "Flow":
        is_kept = self.weights.tops != 0
        return self if is_kept.all() else self.where(np.broadcast_to(is_kept, self.rows.shape))

    def merged(self) -> "Flow":
        """Sorted by row and position, with each pair once and at its first rank."""
        if _rises(self.rows) or (_rises(self.positions) and (self.rows[1:] >= self.rows[:-1]).all()):
            return self
        pairs = self.rows * (int(self.positions.max()) + 1)
        pairs += self.positions
        if _rises(pairs):
            return self
        order = np.argsort(pairs, kind="stable")
        flow, firsts = self.selected(order), np.flatnonzero(np.diff(pairs[order], prepend=-1))
        if len(firsts) == len(order):
            return flow
        weights = run_sums(spread(flow.weights, len(order)), np.append(firsts, len(order)))
        ranks = None if flow.ranks is None else np.minimum.reduceat(flow.ranks, firsts)
        return Flow(flow.rows[firsts], flow.positions[firsts], weights, ranks)

    def matrix(self, height: int, width: int) -> SparseMatrix:
        flow = self.merged().without_zeros()
        starts = np.searchsorted(flow.rows, np.arange(height + 1))
        return SparseMatrix(starts, np.ascontiguousarray(flow.positions), spread(flow.weights, len(flow.rows)), width)

    def through_rows(self, matrix: SparseMatrix) -> "Flow":
        """From the rows of a matrix to its columns."""
        return self.through(matrix.starts, matrix.columns, matrix.values)

    def through(self, starts: Indices, targets: Indices, weights: Rationals, span: int = 0) -> "Flow":
        """One step down, where entry k is the weighted sum of the targets from starts[k] up to starts[k + 1].

        Each target takes up `span` ranks. With a span of 0, the ranks end here.
        """
        flow = self.merged()
        if (flow.ranks is None or not span) and not _rises(flow.rows):
            # The core adds up as it multiplies, where repeating would hold all n^3 products of A @ (B @ x).
            used, places = np.unique(flow.positions, return_inverse=True)
            right = Flow(counting(len(used)), used, UNIT).through(starts, targets, weights)
            left = Flow(flow.rows, places, flow.weights).matrix(int(flow.rows[-1]) + 1, len(used))
            product = left @ right.matrix(len(used), int(right.positions.max(initial=0)) + 1)
            return Flow(product.owners, product.columns, product.values)
        firsts = starts[flow.positions]
        counts = starts[flow.positions + 1] - firsts
        within = counting(int(counts.sum()))
        if len(counts) == 1:
            entries = within + firsts[0] if firsts[0] else within
        else:
            within = within - (counts.cumsum() - counts).repeat(counts)
            entries = within + firsts.repeat(counts)
        own = flow.weights if len(flow.weights) == 1 else flow.weights[counting(len(counts)).repeat(counts)]
        ranks = None
        if flow.ranks is not None and span:
            ranks = within.astype(flow.ranks.dtype, copy=False) * span
            ranks += flow.ranks if len(counts) == 1 else flow.ranks.repeat(counts)
        shares = times(own, picked(weights, entries))
        return Flow(flow.rows.repeat(counts), looked_up(targets, entries), shares, ranks)
