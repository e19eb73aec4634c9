from collections.abc import Callable

from zconvex.methods.branching import Box
from zconvex.runtime.budget import Budget

def exhaust(box: Box, cutoff: int, offer: Callable[[list[int]], int], budget: Budget, /) -> tuple[bool, int, int]: ...
