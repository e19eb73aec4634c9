import numpy as np
import pytest
from scipy import sparse

import zconvex as zc
from zconvex.modeling.evaluation import value_at

pytestmark = pytest.mark.filterwarnings("ignore:the matrix subclass")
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


def solved(constraint):
    model = zc.Model()
    x, y = model.integer("x", 2, upper=9), model.integer("y", 2, upper=9)
    model.add(constraint(x, y))
    model.maximize(x.sum() + y.sum())
    return model.solve().objective


@pytest.mark.parametrize(
    ("constraint", "best"),
    [
        (lambda x, y: np.sum([x, y]) <= 5, 5),
        (lambda x, y: np.sum([x, y], axis=0) <= [5, 1], 6),
        (lambda x, y: np.mean([x, y], axis=0) <= [2, 1], 6),
        (lambda x, y: np.array([x, y]).T[0].sum() <= 5, 23),
        (lambda x, y: sparse.csr_matrix([[1, 2], [3, 1]]) * x <= [6, 6], 21),
        (lambda x, y: x * sparse.csr_matrix([[1, 3], [2, 1]]) <= [6, 6], 21),
        (lambda x, y: np.matrix([[1, 2], [3, 1]]) @ x <= [6, 6], 21),
        (lambda x, y: np.sum(x[0], initial=4) <= 5, 28),
        (lambda x, y: np.max(x + y) <= 5, 10),
        (lambda x, y: x - np.ma.array([1, 2]) <= 0, 21),
    ],
)
def test_lists_and_other_kinds_of_array_count_as_in_numpy(constraint, best):
    assert solved(constraint) == best


MASKED = np.ma.masked_equal([4, -999], -999)


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        (lambda x, y: x - MASKED <= 0, "masked"),
        (lambda x, y: MASKED - x <= 0, "masked"),
        (lambda x, y: (MASKED * x[0] ** 2).sum() <= 9, "masked"),
        (lambda x, y: [MASKED, MASKED] @ x <= 0, "masked"),
        (lambda x, y: np.matrix([[1, 2], [3, 1]]) * x <= 6, r"\* has a meaning of its own"),
        (lambda x, y: (np.stack([x, y]) - np.matrix(np.eye(2))) ** 2 <= 6, r"\*\* has a meaning of its own"),
        (lambda x, y: (np.matrix(np.eye(2)) @ x)[0] <= 6, "indexing"),
        (lambda x, y: x.reshape(2, 1, 1) - np.matrix([1, 2]) <= 6, "beyond two axes"),
        (lambda x, y: np.eye(2) * (sparse.csr_matrix(np.eye(2)) - np.stack([x, y])) <= 6, "has a meaning of its own"),
        (lambda x, y: np.sum([x, y], axis=1) <= 5, r"numpy\.stack in place of numpy\.array"),
        (lambda x, y: 1j * x[0] <= 5, "must be a real number"),
    ],
)
def test_what_is_not_done_as_in_numpy_is_refused(constraint, cause):
    with pytest.raises(zc.InputError, match=cause):
        solved(constraint)


def test_a_problem_takes_no_masked_entries():
    with pytest.raises(zc.InputError, match="masked"):
        zc.Problem.least_squares(np.eye(2), MASKED)
