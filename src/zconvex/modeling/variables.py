"""A model's variables: their names and bounds."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array
from zconvex.exact.limits import Limits
from zconvex.exact.vectors import Mask, Rationals
from zconvex.modeling.arrays.array import Array, apply_ufunc
from zconvex.modeling.arrays.blocks.kinds import Unknowns
from zconvex.modeling.expression import Expression, affine
from zconvex.problem.arguments import limits
from zconvex.problem.names import Joined, Names, Numbered

_NAME_OF_AN_ENTRY = re.compile(r"(.+)\[((?:0|[1-9][0-9]{0,18})(?:,(?:0|[1-9][0-9]{0,18}))*)\]", re.DOTALL)


class Variables:
    """The owner of a model's expressions."""

    def __init__(self) -> None:
        self.names = Joined([])
        self._name_pieces: list[Names] = []
        self._bounds: list[Limits] = []
        self._are_integers: list[bool] = []
        self._shapes: dict[str, tuple[int, ...]] = {}
        # The names that were given as x[0,1], by the x.
        self._like_entries: dict[str, list[tuple[str, tuple[int, ...]]]] = {}

    def add(self, name: str, shape: Any, lower: Any, upper: Any, *, is_integer: bool = True) -> Expression | Array:
        if not isinstance(name, str) or not name:
            raise InputError(f"a variable's name must be a string that is not empty, not {name!r:.60}")
        lengths = tuple(shape) if isinstance(shape, tuple | list) else (shape,)
        if not all(isinstance(length, int | np.integer) and length >= 0 for length in lengths):
            raise InputError(f"the shape of {name} must be a whole number or a tuple of them, not {shape!r:.60}")
        lengths = tuple(map(int, lengths))
        entry = _as_entry(name)
        taken = [other for other, index in self._like_entries.get(name, ()) if _is_within(index, lengths)]
        if name in self._shapes or (entry and _is_within(entry[1], self._shapes.get(entry[0], ()))):
            taken = [name]
        if taken:
            raise InputError(f"the model already has a variable named {taken[0]}")
        least = _bounds(lower, f"the lower bound of {name}", -1, lengths)
        self._bounds.append(Limits(least, _bounds(upper, f"the upper bound of {name}", 1, lengths)))
        self._are_integers.append(is_integer)
        self._shapes[name] = lengths
        if entry:
            self._like_entries.setdefault(entry[0], []).append((name, entry[1]))
        first = len(self.names)
        self._name_pieces.append(Numbered(f"{name}[", lengths, "]") if lengths else (name,))
        self.names.append(self._name_pieces[-1])
        return Array(Unknowns(self, first, len(least)).view(lengths)) if lengths else affine({first: 1}, self)

    def bounds(self) -> Limits:
        """Whole numbers."""
        return self.stated_bounds().whole()

    def stated_bounds(self) -> Limits:
        return Limits.joined(self._bounds)

    def is_integer(self) -> Mask:
        return np.array(self._are_integers, dtype=bool).repeat([len(names) for names in self._name_pieces])

    def present_names(self) -> Names:
        return _OwnedNames(self._name_pieces, self)

    def apply_ufunc(self, ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: Any) -> Any:
        """For an expression in these variables that meets one of NumPy's arrays."""
        return apply_ufunc(ufunc, method, inputs, options, self)


class _OwnedNames(Joined):
    """The variables' names in a statement, by which a result knows the model that it came from."""

    def __init__(self, pieces: Sequence[Names], owner: Variables) -> None:
        super().__init__(pieces)
        self.owner = owner

    def __reduce__(self) -> tuple[Any, ...]:
        return Joined, (self._pieces,)


def _as_entry(name: str) -> tuple[str, tuple[int, ...]] | None:
    match = _NAME_OF_AN_ENTRY.fullmatch(name)
    return (match[1], tuple(map(int, match[2].split(",")))) if match else None


def _is_within(index: tuple[int, ...], shape: tuple[int, ...]) -> bool:
    return len(index) == len(shape) and all(place < length for place, length in zip(index, shape, strict=True))


def _bounds(given: Any, name: str, side: int, shape: tuple[int, ...]) -> Rationals:
    array = as_array(given, name)
    if array.ndim:
        try:
            given = np.broadcast_to(array, shape).flatten()  # A copy, as the user may change the array later.
        except ValueError:
            raise InputError(f"{name} has the shape {array.shape}, which does not broadcast to {shape}") from None
    return limits(given, name, side, math.prod(shape))
