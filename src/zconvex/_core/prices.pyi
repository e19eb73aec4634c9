from collections.abc import Sequence
from enum import Enum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from zconvex._core.canonical import Program
from zconvex.exact.rationals import Number, Rational
from zconvex.runtime.budget import Budget

# A coordinate, 1 for its upper end or -1 for its lower one, and the value there.
_End: TypeAlias = tuple[int, int, int]

class State(Enum):
    GOING = 0
    FINISHED = 1
    IMPRECISE = 2
    BEYOND_DOUBLES = 3
    UNCONFINED = 4
    UNREWARDING = 5
    LONG_COEFFICIENTS = 6

# What cpp/bindings/searches.hpp gives a class.
class _Course:
    def advance(self, known: Sequence[int], threads: int, budget: Budget, /) -> State: ...
    def take_points(self) -> list[list[int]]: ...
    def loss(self) -> float: ...
    def base(self) -> tuple[Number, ...]: ...
    def bound(self) -> float: ...
    def outlook(self) -> float: ...
    def nodes(self) -> int: ...

class Search(_Course):
    def __init__(self, program: Program, unit: float, slack: float, seed: int, /) -> None: ...

def unit_of(program: Program, /) -> Rational: ...

# The fields of cpp/methods/prices/proof.hpp.
def prove(
    program: Program, best: Sequence[int], unit: float, most_prices: int, budget: Budget, /
) -> tuple[State, list[int], list[_End], list[list[float]], list[tuple[NDArray[np.float64], _End | tuple[()]]]]: ...
