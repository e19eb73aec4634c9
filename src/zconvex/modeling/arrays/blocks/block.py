"""How an array of expressions is held.

A block records one operation on whole arrays, such as "these entries minus those numbers", and an array is a view: a
block with a NumPy array of positions in it. Indexing and rearranging touch only the positions. `expansion.py` adds up
the sums in a view by whole arrays. A block can also spell out any entry as the `Expression` that the same operation
gives on single entries, and whatever whole arrays cannot do is done on those.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.integers import Indices
from zconvex.exact.vectors import Mask
from zconvex.modeling.arrays.blocks.compact import counting, looked_up
from zconvex.modeling.arrays.blocks.flow import Flow
from zconvex.modeling.expression import Expression
from zconvex.modeling.node import Owner

# Loops ask for one entry after another, and NumPy's overhead is shared by so many neighbours.
_SPELT_AT_ONCE = 128


class Block:
    """A vector of expressions."""

    def __init__(self, owner: Owner | None, floats: Mask, operands: Sequence["View"] = (), span: int = 0) -> None:
        self.owner = owner
        """None if the entries are of several models."""
        self.floats = floats
        """Which entries hold a float that is not whole."""
        self.operands = operands
        self.span = span
        """A bound on the number of nonlinear summands in an entry, and so on the ranks that it takes up in a `Flow`.

        It is 0 only if all entries are affine.
        """
        self.depth: int = 1 + max([view.block.depth for view in operands]) if operands else 0
        self.spelt: dict[int, Expression] = {}
        """An entry is built once, since x * x is a square, and f + f one term, by being the same object."""

    def view(self, shape: tuple[int, ...]) -> "View":
        return View(self, counting(len(self.floats)).reshape(shape))

    def entry(self, position: int) -> Expression:
        if position not in self.spelt:
            self._spell(self._neighbours(position))
        return self.spelt[position]

    def entries(self, positions: Sequence[int]) -> list[Expression]:
        try:
            return list(map(self.spelt.__getitem__, positions))
        except KeyError as missing:
            self._spell([*positions, *self._neighbours(missing.args[0])])
        return list(map(self.spelt.__getitem__, positions))

    def passed_down(self, flow: Flow) -> Iterable[tuple["Block", Flow]]:
        """What weights on the entries come to on the operands' blocks, if the entries are sums."""
        raise NotImplementedError

    def _neighbours(self, position: int) -> range:
        first = position - position % _SPELT_AT_ONCE
        return range(first, min(first + _SPELT_AT_ONCE, len(self.floats)))

    def _needs(self, positions: Indices) -> list["View"]:
        """The entries that these are built from."""
        return [view.picked(positions) for view in self.operands]

    def _built(self, positions: Indices, needed: list[list[Expression]]) -> Iterable[Expression]:
        raise NotImplementedError

    def _spell(self, positions: Sequence[int]) -> None:
        """Without recursion, as a loop that adds to an array makes a chain of any length."""
        stack: list[tuple[Block, Sequence[int], list[tuple[Block, list[int]]] | None]] = [(self, positions, None)]
        while stack:
            block, wanted, needs = stack.pop()
            if needs is not None:
                built = block._built(np.array(wanted), [operand.entries(places) for operand, places in needs])
                block.spelt.update(zip(wanted, built, strict=True))
            elif missing := [position for position in dict.fromkeys(wanted) if position not in block.spelt]:
                needs = [(view.block, view.positions.tolist()) for view in block._needs(np.array(missing))]
                stack += [(block, missing, needs), *((operand, places, None) for operand, places in needs)]

    def _marked(self, positions: Indices, entries: list[Expression]) -> list[Expression]:
        """New entries, with what the block knows of them."""
        for entry, has_floats in zip(entries, self.floats[positions].tolist(), strict=True):
            entry._has_floats, entry._owner = has_floats, self.owner
        return entries


@dataclass(eq=False, slots=True)
class View:
    block: Block
    positions: Indices
    """Of any shape. Those of a block's operands are flat."""

    @property
    def shape(self) -> tuple[int, ...]:
        return self.positions.shape

    @property
    def floats(self) -> Mask:
        return self.block.floats[self.positions]

    def at(self, index: Any) -> "View":
        return View(self.block, self.positions[index])

    def picked(self, places: Indices) -> "View":
        """Of a flat view."""
        return View(self.block, looked_up(self.positions, places))

    def reshaped(self, shape: tuple[int, ...]) -> "View":
        return View(self.block, self.positions.reshape(shape))

    def flat(self) -> "View":
        return self.reshaped((-1,))

    def entries(self) -> list[Expression]:
        return self.block.entries(self.positions.ravel().tolist())

    def items(self) -> NDArray[np.object_]:
        return object_array(self.entries(), self.positions.shape)


def object_array(items: Sequence[Any], shape: tuple[int, ...]) -> NDArray[np.object_]:
    return np.fromiter(items, dtype=object, count=len(items)).reshape(shape)
