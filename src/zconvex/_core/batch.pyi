from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zconvex._core.augmentation import Directions
from zconvex.canonical.coordinate import Coordinate
from zconvex.runtime.budget import Budget

# Returns each program's outcome, numbered as in cpp/methods/shared/batch.hpp, and the last points, row after row.
def solve(
    directions: Directions,
    coordinates: Sequence[Coordinate],
    points: NDArray[Any],
    slopes: NDArray[Any],
    shifts: NDArray[Any],
    budget: Budget,
    /,
) -> tuple[NDArray[np.int8], NDArray[np.int64] | list[int]]: ...
