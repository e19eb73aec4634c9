from collections.abc import Sequence
from enum import Enum
from typing import TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from zconvex._core.canonical import Program
from zconvex.runtime.budget import Budget

class Ending(Enum):
    MINIMUM = 0
    INFEASIBLE = 1
    UNBOUNDED = 2
    NO_MINIMUM = 3
    STOPPED = 4

class Directions:
    @overload
    def __init__(self, vectors: NDArray[np.int64], /) -> None: ...
    @overload
    def __init__(self, entries: Sequence[int], width: int, /) -> None: ...

# A vector's index and its multiple.
_Step: TypeAlias = tuple[int, int]
# The ending, the last point, the steps that led there, and the ray where the ending has one.
_Run: TypeAlias = tuple[Ending, list[int], list[_Step], _Step]

def reach_feasibility(
    directions: Directions, program: Program, point: Sequence[int], most_steps: int, budget: Budget, /
) -> _Run: ...
def minimize(
    directions: Directions, program: Program, point: Sequence[int], most_steps: int, budget: Budget, /
) -> _Run: ...
