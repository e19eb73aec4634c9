import json
from fractions import Fraction

import numpy as np
import pytest

import zconvex as zc

GOAL = "Minimize\n over + under\nSubject To\n 3 x - over + under = 4\nGeneral\n x\nEnd\n"
DISTANCE = "Minimize\n t\nSubject To\n t - 3 x >= -4\n t + 3 x >= 4\nGeneral\n x\nEnd\n"
SWITCH = "Minimize\n 0.25 - w + 0.1 b + [ 2 w^2 ] / 2\nSubject To\n w - b <= 0\nBinary\n b\nEnd\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "switch.lp").write_text(SWITCH)
    return tmp_path / "switch.lp"


@pytest.mark.parametrize(("text", "values"), [(GOAL, {"over": 0, "under": 1, "x": 1}), (DISTANCE, {"t": 1, "x": 1})])
@pytest.mark.parametrize("method", ["auto", "test-set"])
def test_variables_that_stand_for_an_absolute_value_keep_the_proof_exact(tmp_path, text, values, method):
    (tmp_path / "f.lp").write_text(text)
    result = zc.solve(zc.read(tmp_path / "f.lp"), method=method)
    assert (result.status, result.objective, result.tolerance, result.feasibility_tolerance) == ("optimal", 1, 0, 0)
    assert (result.values, result.x.tolist()) == (values, list(values.values()))


def test_defined_variables_of_a_problem_are_substituted_and_reported():
    seen = []
    problem = zc.Problem.quadratic(
        [[0, 0], [0, -1]], [0, 1], A=[[1, -3]], b=[0], integrality=[1, 0], maximize=True, upper=[9, 0.5]
    )
    result = zc.solve(problem, progress=seen.append, start=[0, 0])
    assert (result.objective, result.bound, result.tolerance) == (Fraction(2, 9), Fraction(2, 9), 0)
    assert (result.values, result.x.tolist()) == ({"x0": 1, "x1": Fraction(1, 3)}, [1, 1 / 3])
    assert [progress.objective for progress in seen][:: len(seen) - 1] == [0, 2 / 9]


def test_a_ray_has_the_substituted_variables_too():
    result = zc.solve(zc.Problem(A=[[1, -2]], b=[0], linear=[0, -1], integrality=[1, 0]))
    assert (result.status, result.ray[0] / result.ray[1]) == ("unbounded", 2)


@pytest.mark.parametrize(("kind", "expected"), [(0, 1.5), (1, 2), (2, 0), (3, 0)])
def test_integrality_is_as_in_scipy(kind, expected):
    target = [zc.Term(zc.functions.square, [1], -0.7)]
    assert zc.solve(zc.Problem(terms=target, lower=1.5, upper=4, integrality=[kind])).x[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"integrality": [4]}, "must hold 0, 1, 2 or 3"),
        ({"integrality": "a"}, "integrality"),
        ({"integrality": [0, 0], "n": 1}, "shapes disagree"),
    ],
)
def test_bad_integrality_is_named(options, cause):
    with pytest.raises(zc.InputError, match=cause):
        zc.Problem(**{"n": None, "linear": [1] if "n" not in options else None} | options)


def test_points_are_checked_within_the_tolerance(path):
    problem = zc.read(path)
    assert [problem.is_feasible(x) for x in ([1 + 1e-7, 1], [1.001, 1], [0.5, 0.9999999])] == [True, False, False]
    assert problem.objective([0.5, 1]) == pytest.approx(0.1)
    with pytest.raises(zc.InputError, match=r"start is not feasible: constraint 1 is 0.5, but must be at most 0"):
        zc.solve(problem, start=[0.5, 0])
    assert zc.solve(problem, feasibility_tolerance=0.4).objective == pytest.approx(0.01)


@pytest.mark.parametrize(
    "use",
    [
        lambda problem: zc.solve(problem, method="test-set"),
        lambda problem: zc.solve(problem, method="search"),
        lambda problem: zc.solve(problem, proof_file="proof"),
        lambda problem: zc.TestSet.for_problem(problem),
        lambda problem: zc.solve_many(problem, b=np.zeros((1, 0))),
        lambda problem: zc.verify(problem, [0, 0]),
    ],
)
def test_what_needs_integers_says_so(path, use):
    with pytest.raises(
        zc.InputError, match="needs integer variables and linear constraints, but the variable w is cont"
    ):
        use(zc.read(path))


@pytest.mark.parametrize("suffix", [".json", ".csv", ".sol"])
def test_the_command_states_its_tolerances_and_reads_its_own_solution(run_zconvex, path, suffix):
    solution = path.with_suffix(suffix)
    shown = run_zconvex("solve", path, "--solution", solution).stdout
    assert "relative tolerance of 1e-06" in shown and "met within 1e-06" in shown
    fields = json.loads(run_zconvex("solve", path, "--json", "--start", solution, "--time-limit", "60").stdout)
    assert (fields["x"], fields["tolerance"], fields["feasibility_tolerance"]) == ({"b": 1}, 1e-6, 1e-6)
    assert fields["continuous"] == {"w": pytest.approx(0.5, abs=1e-5)}


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("code", [2, 3])
def test_a_semi_continuous_variable_needs_no_far_bound(code, side):
    targets = np.array([0.9, 1.7, 3.25, 5000.25, 7e6 + 0.25])
    ends = {"lower": 3, "upper": None} if side > 0 else {"lower": None, "upper": -3}
    result = zc.solve(zc.Problem.least_squares(np.eye(5), side * targets, integrality=code, **ends))
    assert result.status == "optimal" and result.objective == pytest.approx(0.81 + 1.69 + (code - 2) * 3 / 16, rel=1e-5)
    assert zc.solve(zc.Problem(linear=[-side], integrality=code, **ends)).status == "unbounded"
