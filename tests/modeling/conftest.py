import math

import pytest

from zconvex.modeling.arrays import arithmetic, array
from zconvex.modeling.arrays.blocks import compact, sums


@pytest.fixture
def both_ways(monkeypatch):
    """Calls a function with all arrays taken entry by entry, and again with even the smallest taken whole."""

    def call(function, *arguments, variant=0):
        with monkeypatch.context() as patch:
            patch.setattr(array, "FEWEST_WHOLE", math.inf)
            singly = function(*arguments)
            patch.setattr(array, "FEWEST_WHOLE", 1)
            patch.setattr(compact, "_FEWEST_SHARED", 1)
            # A total is never a plain number, as a sum of up to eight variables can be after cancelling.
            patch.setattr(sums, "SHORTEST_TOTAL", 9)
            patch.setattr(sums, "SHORTEST_NONLINEAR_TOTAL", [1, 1, 1, 4][variant % 4])
            patch.setattr(arithmetic, "_DEPTH_ADDED_UP", [8, 2, 3][variant % 3])
            return singly, function(*arguments)

    return call
