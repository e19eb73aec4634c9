from collections.abc import Sequence
from enum import Enum

from zconvex._core.canonical import Program
from zconvex.runtime.budget import Budget

class Ending(Enum):
    OPTIMAL = 0
    INFEASIBLE = 1
    UNBOUNDED = 2
    NO_MINIMUM = 3
    IMPRECISE = 4
    STOPPED = 5

class Network:
    @property
    def nodes(self) -> int: ...

def recognize(program: Program, budget: Budget, /) -> Network | None: ...
def minimize(
    network: Network, program: Program, start: Sequence[int], budget: Budget, /
) -> tuple[Ending, list[int], list[int], int]: ...
