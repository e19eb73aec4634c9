import random
from dataclasses import replace

import numpy as np
import pytest

import zconvex as zc
from zconvex.runtime.budget import Budget
from zconvex.verification.completeness import missing_vector


@pytest.mark.parametrize("truncation", ["none", "box", "partial"])
def test_a_set_passes_and_fails_without_any_one_of_its_vectors(truncation):
    rng = random.Random(truncation)
    for _ in range(25):
        n = rng.randint(2, 3)
        A, C = ([rng.choices(range(-3, 4), k=n)] for _ in range(2))
        ends = {"none": [None], "box": [0, 1, 2, 3], "partial": [None, 1, 2]}[truncation]
        lower, upper = [end and -end for end in rng.choices(ends, k=n)], rng.choices(ends, k=n)
        test_set = zc.TestSet.compute(rng.choice([A, None]), C, lower, upper)
        assert missing_vector(test_set, Budget()) is None
        for row in rng.sample(range(len(test_set)), min(5, len(test_set))):
            witness = missing_vector(replace(test_set, vectors=np.delete(test_set.vectors, row, axis=0)), Budget())
            assert witness is not None and witness.any() and not (test_set.A @ witness).any()


def test_the_basis_of_a_sublattice_is_not_complete():
    whole = zc.TestSet.compute([[1, 2, 3]])
    for vectors in (2 * whole.vectors, whole.vectors[:1], whole.vectors[:0]):
        assert missing_vector(replace(whole, vectors=vectors), Budget()) is not None


def test_wide_rows_and_large_entries():
    wide = zc.TestSet.compute(np.eye(38, 40, dtype=int) + np.eye(38, 40, 1, dtype=int))
    large = zc.TestSet.compute([[1, 10**30, 0]])
    for test_set in (wide, large):
        assert missing_vector(test_set, Budget()) is None
        assert missing_vector(replace(test_set, vectors=test_set.vectors[:-1]), Budget()) is not None
