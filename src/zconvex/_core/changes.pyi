from collections.abc import Iterable
from enum import Enum

from zconvex.canonical.program import Cost
from zconvex.exact.rationals import Rational

class Tail(Enum):
    AFFINE = 0
    CURVED = 1
    UNKNOWN = 2
    STEEP = 3

def far_slope(cost: Cost, direction: int, /) -> tuple[Tail, int, int]: ...

# cost(end) - cost(start): the exact part's numerator and denominator, the rounded part, and a bound on its error.
def change(cost: Cost, start: int, end: int, /) -> tuple[int, int, float, float]: ...

# Of `exact` plus the change of each (cost, start, end). It is 0 also where rounding hides it.
def sign_of_changes(exact: Rational, moves: Iterable[tuple[Cost, int, int]], /) -> int: ...
