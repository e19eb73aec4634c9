from enum import Enum

from zconvex.canonical.coordinate import Cost
from zconvex.exact.rationals import Number
from zconvex.exact.vectors import Rationals
from zconvex.problem.term_table import TermTable

class Tail(Enum):
    AFFINE = 0
    CURVED = 1
    UNKNOWN = 2
    STEEP = 3

def far_slope(cost: Cost, direction: int, /) -> tuple[Tail, int, int]: ...

# cost(end) - cost(start): the exact part's numerator and denominator, the rounded part, and a bound on its error.
def change(cost: Cost, start: int, end: int, /) -> tuple[int, int, float, float]: ...

# It is 0 also where rounding hides the sign.
def sign_of_change(cost: Cost, start: int, end: int, /) -> int: ...

# The summands of the terms' total, where each form plus its offset has the given value.
def total_of_terms(terms: TermTable, values: Rationals, /) -> tuple[Number, ...]: ...
