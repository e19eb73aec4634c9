"""Names of variables and constraints that are spelt out only when they are asked for."""

import bisect
import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, product
from typing import Protocol

from zconvex.exact.integers import Indices

_MOST_SHOWN = 5


class Names(Protocol):
    """As a list of strings is."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> str: ...
    def __iter__(self) -> Iterator[str]: ...


class Numbered:
    """A name for each place in an array, as x[0,0], x[0,1], ... for "x[", a shape and "]"."""

    def __init__(self, before: str, shape: tuple[int, ...], after: str = "") -> None:
        self._before, self._shape, self._after = before, shape, after

    def __len__(self) -> int:
        return math.prod(self._shape)

    def __getitem__(self, index: int) -> str:
        place = []
        for length in self._shape[:0:-1]:
            index, last = divmod(index, length)
            place.append(last)
        if not 0 <= index < self._shape[0]:
            raise IndexError("there is no name with this index")
        return self._name([index, *reversed(place)])

    def __iter__(self) -> Iterator[str]:
        return map(self._name, product(*map(range, self._shape)))

    def _name(self, place: Sequence[object]) -> str:
        return f"{self._before}{','.join(map(str, place))}{self._after}"


class Joined:
    def __init__(self, pieces: Sequence[Names]) -> None:
        self._pieces = list(pieces)
        self._starts = [0, *accumulate(map(len, pieces))]

    def append(self, piece: Names) -> None:
        self._pieces.append(piece)
        self._starts.append(self._starts[-1] + len(piece))

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: int) -> str:
        piece = bisect.bisect(self._starts, index) - 1
        return self._pieces[piece][index - self._starts[piece]]

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self._pieces)


class Selected:
    def __init__(self, names: Names, indices: Indices) -> None:
        self._names, self._indices = names, indices

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: int) -> str:
        return self._names[int(self._indices[index])]

    def __iter__(self) -> Iterator[str]:
        return map(self._names.__getitem__, self._indices.tolist())


def first_few(names: Names, noun: str) -> str:
    """The subject and verb of a sentence on them: "the variable x is", or "the variables x, y and 7 more are"."""
    shown = ", ".join(names[k] for k in range(min(len(names), _MOST_SHOWN)))
    more = f" and {len(names) - _MOST_SHOWN:,} more" if len(names) > _MOST_SHOWN else ""
    return f"the {noun} {shown} is" if len(names) == 1 else f"the {noun}s {shown}{more} are"
