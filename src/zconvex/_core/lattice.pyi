from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from zconvex.runtime.budget import Budget

MOST_COLUMNS: int
_Generator = tuple[list[int], list[int]]

def instruction_sets() -> list[str]: ...
def hermite_basis(
    rows: Sequence[Sequence[int]], width: int, kernel: bool, budget: Budget, memory_limit: int, /
) -> list[list[int]] | None: ...
def contains_all(hermite: Sequence[Sequence[int]], vectors: Sequence[Sequence[int]], /) -> bool: ...
def symmetries(
    hermite: Sequence[Sequence[int]], lower: Sequence[int | None], upper: Sequence[int | None], budget: Budget, /
) -> list[_Generator]: ...
def orbit_sizes(
    vectors: NDArray[np.int64], generators: Sequence[_Generator], budget: Budget, /
) -> NDArray[np.int64]: ...

class Engine:
    def __init__(
        self,
        matrix: Sequence[Sequence[int]],
        kernel: bool,
        lower: Sequence[int | None],
        upper: Sequence[int | None],
        use_symmetry: bool,
        generators: Sequence[_Generator],
        instruction_set: int,
        /,
    ) -> None: ...
    def run(
        self, budget: Budget, memory_limit: int, pause_after: float, report: Callable[[int, int, int], object] | None, /
    ) -> Literal["", "time", "memory", "pause"]: ...
    def save(self, write: Callable[[bytes], object], /) -> None: ...
    def load(self, saved: NDArray[np.uint8], /) -> None: ...
    def take_vectors(self, threads: int, /) -> NDArray[np.int64] | list[int]: ...

class PointLister:
    def __init__(
        self, rows: Sequence[tuple[Sequence[tuple[int, int]], int, int]], lower: Sequence[int], upper: Sequence[int], /
    ) -> None: ...
    def run(self, budget: Budget, most_points: int, /) -> bool: ...
    def count(self) -> int: ...
    def nodes(self) -> int: ...
    def take_points(self) -> NDArray[np.int64]: ...
