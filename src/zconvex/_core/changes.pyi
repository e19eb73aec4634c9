from enum import Enum

from zconvex.solver.canonical import Cost

class Tail(Enum):
    AFFINE = 0
    CURVED = 1
    UNKNOWN = 2
    STEEP = 3

def far_slope(cost: Cost, direction: int, /) -> tuple[Tail, int, int]: ...
