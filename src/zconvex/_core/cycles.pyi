from collections.abc import Sequence
from enum import Enum

from zconvex.canonical.program import Coordinate
from zconvex.exact.forms import Form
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

def recognize(forms: Sequence[Form], n: int, budget: Budget, /) -> Network | None: ...
def minimize(
    network: Network, coordinates: Sequence[Coordinate], start: Sequence[int], budget: Budget, /
) -> tuple[Ending, list[int], list[int], int]: ...
