import numpy as np
import pytest
import scipy.optimize
from assignments import all_costs, dense_instance

from zconvex.interfaces.scipy import quadratic_assignment


@pytest.mark.parametrize("method", ["faq", "2opt"])
@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("match", [None, [[0, 3], [2, 1]]])
def test_takes_scipys_arguments_and_is_optimal(method, maximize, match):
    A, B = np.random.default_rng(0).integers(0, 64, (2, 5, 5)) / 64
    options = {"maximize": maximize, "partial_match": match, "rng": np.random.default_rng(0)}
    ours = quadratic_assignment(A, B, method, options)
    theirs = scipy.optimize.quadratic_assignment(A, B, method, options)
    costs = {p: cost for p, cost in all_costs(A, B).items() if all(p[i] == k for i, k in match or [])}
    assert type(ours) is type(theirs)
    assert ours.keys() >= theirs.keys()
    assert ours.optimal
    assert theirs.fun == costs[tuple(theirs.col_ind)]
    assert ours.fun == costs[tuple(ours.col_ind)] == (max if maximize else min)(costs.values())


def test_guesses_become_the_start():
    A, B = dense_instance(70)
    good = quadratic_assignment(A, B, options={"iterations": 20_000, "rng": 1})
    assert 10_000 < good.nit <= 20_000
    for guess in ({"P0": np.eye(70)[good.col_ind]}, {"partial_guess": list(enumerate(good.col_ind))}):
        assert quadratic_assignment(A, B, options={"iterations": 1, **guess}).fun <= good.fun


def test_complains_as_scipy_does():
    with pytest.warns(scipy.optimize.OptimizeWarning, match="maxitre"):
        quadratic_assignment(np.eye(2), np.eye(2), options={"maxitre": 3, "tol": 0.1})
    for arguments in [(np.eye(2), np.eye(3)), (np.eye(2), np.eye(2), "simplex"), (1, 1, "faq", {"P0": "middle"})]:
        with pytest.raises(ValueError, match=r"must be|disagree"):
            quadratic_assignment(*arguments)
