from collections.abc import Callable

from zconvex.methods.search.model import SearchModel
from zconvex.methods.shared.starts import Batch
from zconvex.runtime.budget import Budget

def run(
    model: SearchModel, batch: Batch, budget: Budget, report: Callable[[list[int]], object], /
) -> tuple[float, float, list[int], int]: ...
