from collections.abc import Callable

from zconvex.budget import Budget
from zconvex.solver.search.model import Model
from zconvex.starts import Batch

def run(
    model: Model, batch: Batch, budget: Budget, report: Callable[[list[int]], object], /
) -> tuple[float, float, list[int], int]: ...
