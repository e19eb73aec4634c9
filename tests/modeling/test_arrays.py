import numpy as np
import pytest
from scipy import sparse

import zconvex as zc
from zconvex.modeling.evaluation import value_at

POINT = np.array([[3, -1, 4], [1, 5, -9]])
A = np.array([[1, 0], [2, -3], [0, 0], [4, 1]])


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: A @ x,
        lambda x: x.T @ A.T,
        lambda x: A[1] @ x + [1, 2, 3],
        lambda x: x @ [1, 2, 3],
        lambda x: x @ x.T,
        lambda x: x[0] @ x[1],
        lambda x: x[:, 0] @ A[:2] @ x[:, 1],
        lambda x: sparse.csr_array(A) @ x,
        lambda x: x[:, 0] @ sparse.coo_array(A.T),
        lambda x: np.dot(A, x[:, 2]),
        lambda x: (POINT * x - 2) ** 2 / 4,
        lambda x: x[0, 0] * POINT - x,
        lambda x: np.maximum(x, 0) + np.minimum(1, x[0]) + np.abs(-x) + np.square(x),
        lambda x: np.exp(x / 4).sum(axis=0),
        lambda x: np.sum(x, axis=-1) + x.sum() + np.mean(x) + sum(x[0]),
        lambda x: np.diff(np.cumsum(x.reshape(3, 2), axis=0)),
        lambda x: np.concatenate([x[0], x.flatten()[[0, 5]], [7]]),
        lambda x: np.trace(x) + x[POINT > 0] + x[:, :0].sum(),
    ],
)
def test_an_array_of_variables_acts_as_an_array_of_their_values(formula):
    built, expected = formula(zc.Model().integer("x", (2, 3))), formula(POINT)
    entries = built.flatten() if np.ndim(expected) else [built]
    assert getattr(built, "shape", ()) == np.shape(expected)
    assert [float(value_at(entry, POINT.ravel())) for entry in entries] == pytest.approx(np.ravel(expected))


def test_adding_in_place_leaves_the_variables_alone():
    x = shifted = zc.Model().integer("x", 2)
    shifted += 1
    assert (repr(x), repr(shifted)) == ("[x[0], x[1]]", "[x[0] + 1, x[1] + 1]")


def test_shapes_that_do_not_fit_are_named():
    x = zc.Model().integer("x", 3)
    with pytest.raises(zc.InputError, match=r"\(4, 2\) and \(3,\) do not fit"):
        A @ x
    with pytest.raises(zc.InputError, match="do not broadcast"):
        x + A
