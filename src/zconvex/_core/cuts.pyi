from collections.abc import Sequence

from zconvex._core.canonical import Program
from zconvex._core.cycles import Ending, Network
from zconvex.exact.integers import Indices
from zconvex.runtime.budget import Budget

def can_be_differences(n: int, first: Indices, second: Indices, is_sum: Indices, /) -> bool: ...
def recognize(program: Program, /) -> Network | None: ...

# The ending, the point, a ray, the nodes of a contradictory cycle, the rows' prices, and the number of cuts.
def minimize(
    network: Network, program: Program, start: Sequence[int], wants_prices: bool, budget: Budget, /
) -> tuple[Ending, list[int], list[int], list[int], list[float], int]: ...
