import itertools
import random

import pytest

from zconvex.canonical.coordinate import Coordinate
from zconvex.methods.shared.word_rows import word_row


@pytest.mark.parametrize("size", [9, 10**30])
def test_rounding_a_row_errs_only_on_the_side_asked_for(size):
    rng = random.Random(0)
    origin, steps = [5, -(10**20), 0], list(itertools.product(range(-2, 3), repeat=3))
    for _ in range(30):
        row = Coordinate(tuple((j, rng.randint(1, size)) for j in range(3)), None, None)
        values = {y: row.at([a + b for a, b in zip(origin, y, strict=True)]) for y in steps}
        lower, upper = sorted(value + rng.randint(-1, 1) for value in rng.sample(list(values.values()), 2))
        inner, outer = (
            word_row(row._replace(lower=lower, upper=upper), origin, [2] * 3, inwards=side) for side in (True, False)
        )
        for y, value in values.items():
            activity = sum(word * y[j] for j, word in inner.form)
            assert (inner.lower <= activity <= inner.upper) <= (lower <= value <= upper)
            assert (lower <= value <= upper) <= (outer.lower <= activity <= outer.upper)
