from collections.abc import Callable

from zconvex.budget import Budget
from zconvex.solver.branching import Box

def exhaust(box: Box, cutoff: int, offer: Callable[[list[int]], int], budget: Budget, /) -> tuple[bool, int, int]: ...
