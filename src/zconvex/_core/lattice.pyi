from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from zconvex.budget import Budget

MOST_COLUMNS: int

def instruction_sets() -> list[str]: ...
def hermite_basis(
    rows: Sequence[Sequence[int]], width: int, kernel: bool, budget: Budget, memory_limit: int, /
) -> list[list[int]] | None: ...

class Engine:
    def __init__(
        self,
        matrix: Sequence[Sequence[int]],
        kernel: bool,
        lower: Sequence[int | None],
        upper: Sequence[int | None],
        find_symmetry: bool,
        instruction_set: int,
        /,
    ) -> None: ...
    def run(
        self, budget: Budget, memory_limit: int, report: Callable[[int, int, int], object] | None, /
    ) -> Literal["", "time", "memory"]: ...
    def take_vectors(self, threads: int, /) -> NDArray[np.int64] | list[int]: ...
