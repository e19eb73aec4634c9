from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from zconvex.methods.assignment.reduction import Costs
from zconvex.methods.shared.starts import Batch
from zconvex.runtime.budget import Budget

def search(
    costs: Costs, start: Sequence[int], batch: Batch, budget: Budget, report: Callable[[list[int]], object], /
) -> tuple[float, float, list[int], int]: ...
def assign(matrix: NDArray[np.int64], budget: Budget, /) -> list[int]: ...
def branch(costs: Costs, incumbent: Sequence[int], most_work: float, budget: Budget, /) -> tuple[list[int], int]: ...
