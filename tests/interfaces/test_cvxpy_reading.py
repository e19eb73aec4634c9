"""Problems that lose something when their atoms are rebuilt, and the check that stands behind the reading."""

import math

import numpy as np
import pytest

import zconvex as zc

cp = pytest.importorskip("cvxpy")
pytestmark = pytest.mark.filterwarnings("ignore:.*(backend|DPP)")
IS_RECENT = hasattr(cp, "logic")


def solve(objective, *constraints, **options):
    problem = cp.Problem(objective, list(constraints))
    problem.solve(solver=zc.interfaces.cvxpy.ZConvex(time_limit=20, **options))
    assert problem.status == "optimal" and problem.value == pytest.approx(problem.solution.opt_val, abs=1e-6)
    return pytest.approx(problem.value, abs=1e-6)


def test_kept_dimensions():
    Z, limits = cp.Variable((2, 2), integer=True), np.array([[2], [8]])
    assert solve(cp.Minimize(cp.norm(Z - 4, "fro")), cp.norm(Z, 1, axis=1, keepdims=True) <= limits) == 18**0.5
    one = cp.Parameter(value=1)  # Its square has CVXPY copy the problem, with no cone in it.
    assert solve(cp.Minimize(cp.sum_squares(Z - 4)), cp.norm(one * one * Z, 1, axis=1, keepdims=True) <= limits) == 18


def test_complex_constants():
    x, v = cp.Variable(integer=True), cp.Variable(2, integer=True)
    assert solve(cp.Minimize(cp.norm(np.array([1 + 1j, 1]) * x - np.array([3 + 1j, 6])))) == 13**0.5
    assert solve(cp.Minimize(-cp.sum(v)), cp.abs(v[0] + 1j * v[1]) <= 5) == -7
    assert solve(cp.Minimize(cp.abs(x - cp.Parameter(complex=True, value=np.array(2.25 + 1j))))) == math.hypot(0.25, 1)


@pytest.mark.skipif(not IS_RECENT, reason="this CVXPY has neither")
def test_an_exact_even_power_and_logic():
    x, a, b = cp.Variable(integer=True), cp.Variable(boolean=True), cp.Variable(boolean=True)
    assert solve(cp.Minimize(cp.power(x, 6, approx=False)), x <= -1) == 1
    assert solve(cp.Minimize(cp.norm(cp.hstack([a - 0.4, b - 0.3]))), (a | b) == 1) == 0.45**0.5


@pytest.mark.parametrize("norm", [cp.norm1, cp.norm2])
def test_parameters_count_as_they_were_when_the_problem_was_compiled(norm):
    v, target = cp.Variable(2, integer=True), cp.Parameter(2, value=[1.2, 2.2])
    problem = cp.Problem(cp.Minimize(norm(v - target)))
    data, chain, inverse = problem.get_problem_data(zc.interfaces.cvxpy.ZConvex(), solver_opts={})
    target.value = np.array([7.0, 7.0])
    problem.unpack_results(chain.solve_via_data(problem, data), chain, inverse)
    assert (problem.status, v.value.tolist(), target.value.tolist()) == ("optimal", [1, 2], [7, 7])


@pytest.mark.parametrize("running", [cp.cumsum, cp.cummax])
def test_running_totals_of_convex_atoms(running):
    x = cp.Variable(4, integer=True)
    used = running(cp.square(x - np.array([1.2, 0.2, 0.3, 3])))
    limits = used <= np.array([10, 14, 18, 24])
    assert solve(cp.Minimize(np.array([-5, 2, 1, -1]) @ x), limits, x >= 0, x <= 5) == -25


def test_transforms_beside_a_norm():
    from cvxpy.transforms.partial_optimize import partial_optimize

    w, t = cp.Variable(3), cp.Variable()
    assert solve(cp.Minimize(cp.norm(w) + cp.transforms.indicator([w >= 1]))) == 3**0.5
    largest = partial_optimize(cp.Problem(cp.Minimize(t), [t >= 1 - w]), opt_vars=[t], solver=cp.CLARABEL)
    assert solve(cp.Minimize(cp.norm(w) + 2 * cp.pos(largest))) == 3**0.5


def test_a_logarithm_of_weight_0_keeps_its_domain():
    w = cp.Variable(3)
    assert solve(cp.Minimize(np.array([-1, -2, 0]) @ cp.log(w)), cp.sum(w) == 3) == -math.log(4)
    assert w.value[2] > 0


def test_atoms_at_their_edges():
    x, s = cp.Variable(2, integer=True), cp.Variable(integer=True)
    if IS_RECENT:  # The older one cannot evaluate it.
        assert solve(cp.Minimize(cp.sum_largest(x, 3)), x >= 1) == 2
    assert solve(cp.Minimize(cp.quad_over_lin(cp.abs(x - 0.5), s)), s <= 4) == 0.125
    assert solve(cp.Minimize(cp.exp(cp.sum(x)) + 2 * cp.power(s, 0)), x >= 0) == 3


def test_a_zeroth_power_keeps_the_domain_of_what_is_not_dcp():
    x = cp.Variable(integer=True)
    assert solve(cp.Minimize(x + cp.power(cp.abs(cp.log(x - 0.5)), 0)), x >= -5, x <= 5) == 2
    with pytest.raises(cp.SolverError, match="the domain of log"):
        solve(cp.Minimize(x + cp.power(cp.log(cp.abs(x) - 1), 0)), x >= -5, x <= 5)


def test_what_cvxpy_itself_compiles_wrongly():
    X, x = cp.Variable((2, 2), integer=True), cp.Variable(integer=True)
    assert solve(cp.Minimize(cp.sum(cp.diag(X) @ np.array([[1, 2], [3, 4]]))), X >= 1) == 10
    assert solve(cp.Minimize(cp.square(x) + cp.sum(cp.power(X, 0))), x >= 1) == 5
    assert solve(cp.Minimize(cp.log(cp.power(x, 0) + 1) + cp.norm(X, "fro"))) == math.log(2)


def test_a_symmetric_variable_beside_a_norm():
    S = cp.Variable((2, 2), symmetric=True)
    assert solve(cp.Minimize(cp.norm(S - np.array([[1, 2], [4, 3]]), "fro"))) == 2**0.5
    assert S.value == pytest.approx(np.array([[1, 3], [3, 3]]), abs=1e-2)


def test_a_quadratic_in_unequal_units_is_not_taken_for_singular():
    units, x = np.array([1e7 / 3.1415, 1e-3 / 2.7183]), cp.Variable(2, integer=True)
    Q = np.outer(units, units) * np.array([[1, 0.1234567890123], [0.1234567890123, 1]])
    gain = 2 * Q[1, 1] * 1000
    assert solve(cp.Minimize(cp.quad_form(x, cp.psd_wrap(Q)) - gain * x[1]), x[0] <= 0, x[0] >= 0) == -gain * 500


def test_a_misreading_would_be_caught(monkeypatch):
    from zconvex import functions
    from zconvex.interfaces import _cvxpy_atoms

    monkeypatch.setitem(_cvxpy_atoms._PLAIN_FUNCTIONS, "exp", functions.logistic)
    x = cp.Variable(integer=True)
    with pytest.raises(cp.SolverError, match=r"its point fails exp.* withheld"):
        solve(cp.Maximize(x), cp.exp(x) <= 10)
    problem = cp.Problem(cp.Minimize(cp.exp(x)), [x >= 2])
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=zc.interfaces.cvxpy.ZConvex())
    assert (problem.status, problem.solution.opt_val) == ("user_limit", pytest.approx(math.exp(2)))
