"""The core's clock can end a call while Python's still has time: on macOS only the former counts during sleep."""

from types import SimpleNamespace

import numpy as np

from zconvex._core.enumeration import Enumeration, State


def ending_early(seconds):
    return SimpleNamespace(threads=1, remaining=lambda: seconds, is_spent=lambda: False)


def test_an_enumeration_goes_on_rightly_after_a_stop():
    rng = np.random.default_rng(0)
    n = 12
    skewed = np.eye(n, dtype=np.int64) + np.triu(rng.integers(-2, 3, (n, n)), 1)
    gram = skewed.T @ skewed
    best = rng.integers(-9, 10, n)
    normals = rng.integers(-9, 10, (3000, n))  # So many that most stops fall within a change of basis.
    program = SimpleNamespace(
        objective=(gram.tolist(), (-2 * gram @ best).tolist(), 0),
        forms=[(normal, 0, None, None) for normal in normals.tolist()],
        minorant=None,
        ceiling=None,
        unit=1,
    )
    search = Enumeration(program, False)
    seconds = 1e-6
    while (state := search.advance(ending_early(seconds))) == State.RUNNING:
        seconds *= 1.3
    assert state == State.FINISHED
    assert search.best_forms() == (normals @ best).tolist()
