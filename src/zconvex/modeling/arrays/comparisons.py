"""Comparisons of whole arrays."""

import math
from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.modeling.arrays.arithmetic import NotWhole, difference
from zconvex.modeling.arrays.blocks.block import View, object_array
from zconvex.modeling.arrays.entrywise import holds_numbers
from zconvex.modeling.expression import Expression, Relation
from zconvex.modeling.node import Owner

COMPARISONS: dict[np.ufunc, tuple[int | None, int | None]] = {
    np.less_equal: (None, 0),
    np.greater_equal: (0, None),
    np.equal: (0, 0),
}


class Relations:
    """lower <= each entry of the body <= upper. It acts as NumPy's array of the single constraints would."""

    def __init__(self, body: View, lower: int | None, upper: int | None) -> None:
        self.body, self.lower, self.upper = body, lower, upper
        self.shape, self.ndim, self.size = body.shape, body.positions.ndim, body.positions.size

    def singly(self) -> list[Relation]:
        return [Relation(body, self.lower, self.upper) for body in self.body.entries()]

    def __len__(self) -> int:
        return len(self.body.positions)

    def __getitem__(self, index: Any) -> Any:
        positions = self.body.positions[index]
        if positions.ndim:
            return Relations(View(self.body.block, positions), self.lower, self.upper)
        return Relation(self.body.block.entry(int(positions)), self.lower, self.upper)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[np.object_]:
        return object_array(self.singly(), self.shape)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(f"an array of constraints has no attribute {name!r}")
        return getattr(self.__array__(), name)

    def __bool__(self) -> NoReturn:
        raise InputError(
            "an array of constraints is not a truth value: write a <= x <= b as two constraints, "
            "and numpy.maximum in place of max"
        )

    def __repr__(self) -> str:
        def shown(position: Any) -> str:
            return repr(Relation(self.body.block.entry(int(position)), self.lower, self.upper))

        return np.array2string(self.body.positions, separator=", ", threshold=100, formatter={"int": shown})


def compared(ufunc: np.ufunc, left: Any, right: Any, *, owner: Owner | None) -> Relations:
    lower, upper = COMPARISONS[ufunc]
    if lower == upper:
        return Relations(difference(left, right, None, owner), lower, upper)
    if not isinstance(left, View):  # A number on the left changes sides, and an expression does not.
        if holds_numbers(left):
            left, right, lower, upper = right, left, upper, lower
        elif not all(isinstance(item, Expression) for item in left.flat):
            raise NotWhole
    return Relations(difference(left, right, math.inf if lower is None else -math.inf, owner), lower, upper)
