import numpy as np
import pytest

import zconvex as zc

Figure = pytest.importorskip("matplotlib.figure").Figure


def drawn(ax):
    ax.figure.draw_without_rendering()
    return {line.get_label(): line.get_xydata().tolist() for line in ax.lines}


@pytest.fixture(scope="module")
def solved():
    model = zc.Model()
    x, y = model.integer("x"), model.integer("y")
    model.add(x + y <= 8)
    model.minimize((x - y) ** 2 + abs(x + y - 2) ** 3 + np.maximum(x - 4, 0) - np.log(y + 1) / 10)
    test_set = zc.TestSet.for_problem(model.problem())
    return model.solve(test_set=test_set, start=[7, 1]), test_set


def test_the_path_the_vectors_and_the_feasible_points_are_drawn(solved):
    result, test_set = solved
    ax = result.plot_path(Figure().subplots(), test_set=test_set)
    lines = drawn(ax)
    assert (lines["start"], lines["optimum"]) == ([[7, 1]], [[1, 1]])
    assert all(x >= 0 and y >= 0 and x + y <= 8 for x, y in lines["feasible points"])
    assert len(ax.texts) == len(result.path) - 1 + 2 * len(test_set.vectors)


def test_the_history_ends_at_the_result(solved):
    result, _ = solved
    lines = drawn(result.plot(Figure().subplots()))
    assert lines["best value"][-1] == lines["bound"][-1] == [result.seconds, result.objective]


def test_a_path_needs_two_variables():
    with pytest.raises(zc.InputError, match="two variables"):
        zc.solve(zc.Problem(linear=[1])).plot_path()
