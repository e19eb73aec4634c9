"""Programs whose verdict depends on numbers that floats cannot hold, or cannot tell apart."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import zconvex as zc
from zconvex.functions import absolute, exp, exponential, power, square

GENERAL = ("auto", "test-set", "branching", "milp")
EXACT = ("auto", "test-set", "branching")


def proved_point(problem, method):
    result = zc.solve(problem, method=method)
    assert result.status == "optimal", result
    return result.x.tolist()


@pytest.mark.parametrize("method", GENERAL)
@pytest.mark.parametrize("far", [10**9, 10**18, 10**40])
def test_a_far_square_does_not_hide_an_exponential(method, far):
    terms = [zc.Term(square, [1, 0], -far - 3), zc.Term(exp, [0, 1])]
    problem = zc.Problem(A_ub=[[2, 3]], b_ub=[2 * far + 25], lower=[far, 0], upper=[far + 9, 3], terms=terms)
    result = zc.solve(problem, method=method)
    assert (result.status, result.objective, result.x.tolist()) == ("optimal", 1, [far + 3, 0])
    assert all(entry.bound is None or entry.bound <= 1 for entry in result.history)


@pytest.mark.parametrize("method", EXACT)
def test_totals_that_overflow_are_compared_all_the_same(method):
    terms = [zc.Term(power(700), [1, 0]), zc.Term(exp, [0, 1])]
    assert proved_point(zc.Problem(A_ub=[[2, 3]], b_ub=[40], lower=[3, 0], upper=9, terms=terms), method) == [3, 0]


@pytest.mark.parametrize("method", [*GENERAL, "enumeration"])
def test_a_constant_that_overflows_hides_nothing(method):
    terms = [zc.Term(exp, [1, 0, 0]), zc.Term(square, [0, 1, 2], -7), zc.Term(square, [0, 1, -1], -1)]
    problem = zc.Problem(lower=[5000, 0, 0], upper=[5000, 9, 9], terms=terms)
    assert proved_point(problem, method) == [5000, 3, 2]


@pytest.mark.parametrize(
    ("method", "digits"), [*itertools.product(GENERAL, [-400, -30, 30]), ("auto", 400), ("milp", 400)]
)
def test_no_weight_gives_a_wrong_proof(method, digits):
    weight = Fraction(10) ** digits
    terms = [zc.Term(exp, [1, -2], 0, weight), zc.Term(power(1.5), [1, 1], -7, weight)]
    result = zc.solve(zc.Problem(A_ub=[[2, 7]], b_ub=[25], upper=6, terms=terms), method=method)
    if method == "milp" and abs(digits) > 300:
        assert (result.status, result.stopped) == ("feasible", "precision")
    else:
        assert (result.status, result.x.tolist()) == ("optimal", [4, 2])


@pytest.mark.parametrize("method", GENERAL)
def test_a_small_change_of_a_large_value(method):
    """10^20 e^(t / 10^20) is 10^20 + t, and a little more."""
    terms = [zc.Term(exponential(Fraction(1, 10**20)), [3, 5], 0, 10**20), zc.Term(absolute, [1, -1], 1)]
    problem = zc.Problem(A_ub=[[-2, -3]], b_ub=[-13], upper=6, terms=terms, constant=-(10**20))
    assert proved_point(problem, method) == [2, 3]


@pytest.mark.parametrize("method", GENERAL)
def test_an_exponential_of_full_precision_coefficients(method):
    model = zc.Model()
    x, y = model.integer("x", upper=3), model.integer("y", upper=3)
    model.add(5 * x + 8 * y >= 15)
    model.minimize(np.exp(0.2616121342493164 * x + 0.2984911434141233 * y))
    result = model.solve(method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1.8166285))


@pytest.mark.parametrize("method", ["auto", "milp"])
@pytest.mark.parametrize(
    "function",
    [np.exp, lambda u: -np.log(u + 1), lambda u: u**1.5, lambda u: -np.sqrt(u + 1), lambda u: np.exp(u * u)],
)
def test_assignments_with_full_precision_coefficients(method, function):
    rng = np.random.default_rng(0)
    for _ in range(3):
        loads, model = rng.random((7, 3)), zc.Model()
        x = model.binary("x", loads.shape)
        model.add(x.sum(axis=1) == 1)
        model.minimize(function((loads * x).sum(axis=0)).sum())
        choices = np.eye(3)[list(itertools.product(range(3), repeat=7))]
        result = model.solve(method=method)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(function((loads * choices).sum(axis=1)).sum(axis=1).min(), rel=1e-6)


@pytest.mark.parametrize("method", GENERAL)
@pytest.mark.parametrize("function", [lambda u: -math.log(1 + u), lambda u: abs(u - 1.3), lambda u: (u - 1.3) ** 2])
def test_a_callable_whose_neighbouring_values_are_equal_floats(method, function):
    rng = np.random.default_rng(1)
    for _ in range(5):
        form, linear = rng.integers(10**15, 10**16, 3).tolist(), rng.normal(0.2, 0.2, 3).round(3)
        term = zc.Term(lambda t: function(t / 10**16), form)
        problem = zc.Problem(A_ub=[[-5, -8, -3]], b_ub=[-7], upper=3, linear=linear, terms=[term])
        best = min(problem.objective(z) for z in itertools.product(range(4), repeat=3) if problem.is_feasible(z))
        assert problem.objective(proved_point(problem, method)) == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("method", ["auto", "test-set", "cycles", "milp"])
@pytest.mark.parametrize("upper", [10**18, None])
def test_a_callable_that_is_flat_in_floats_over_a_unit_step(method, upper):
    problem = zc.Problem(upper=upper, terms=[zc.Term(lambda t: (t / 10**18 - 0.5) ** 2 + 1, [1])])
    result = zc.solve(problem, method=method)
    assert result.status == "optimal" or method == "milp"
    assert result.status != "optimal" or result.objective == pytest.approx(1)


def test_a_set_for_another_lattice_is_refused_by_batches_too():
    terms = [zc.Term(absolute, [2, 2], -10), zc.Term(absolute, [-2, -2], 10)]
    problem, offsets = zc.Problem(upper=9, terms=terms), [[-10, 10]]
    with pytest.raises(zc.InputError, match="another lattice"):
        zc.solve_many(problem, offsets=offsets, test_set=zc.TestSet.compute([[1, 1]]))
    assert zc.solve_many(problem, offsets=offsets).objective.tolist() == [0]


def test_a_program_too_large_to_list_says_so():
    result = zc.solve(zc.Problem(A=[range(2, 502)], b=[9999], linear=[1] * 500), method="test-set")
    assert (result.status, result.stopped) == ("unknown", "size limit")


@pytest.mark.parametrize("method", [*GENERAL, "cycles"])
def test_a_huge_cost_along_an_equation_hides_no_rounded_one(method):
    terms = [zc.Term(exp, [1, 0, 0], -3), zc.Term(power(1.5), [0, 1, 0], -4), zc.Term(exponential(-1), [0, 0, 1], -2)]
    result = zc.solve(zc.Problem(A=[[1, 1, 1]], b=[9], linear=[10**18] * 3, upper=9, terms=terms), method=method)
    assert (result.status, result.x.tolist()) == ("optimal", [0, 4, 5])


def test_values_beyond_floats_cancel():
    problem = zc.Problem(upper=3, terms=[zc.Term(exp, [1], 0, 10**400)], linear=[-(10**401)])
    assert zc.solve(problem).objective == -math.inf


def test_a_batch_with_offsets_past_64_bits():
    problem = zc.Problem(lower=[10**30, 0], upper=[10**30 + 9, 9], terms=[zc.Term(absolute, [1, 2])])
    assert zc.solve_many(problem, offsets=[[-(10**30) - 40]]).objective.tolist() == [13]


def test_the_rounding_of_a_fixed_irrational_term_lifts_no_bound_past_the_optimum():
    terms = [zc.Term(exp, [2, 0, 1], 42)]
    problem = zc.Problem(A=[[2, 0, 1]], b=[-2], linear=[-6, -4, 3], terms=terms, lower=[0, -3, -3], upper=[2, 0, -1])
    result = zc.solve(problem, method="search", iterations=200)
    assert result.x.tolist() == [0, 0, -2]
    # e^40 is 235385266837019985.4..., and its nearest float is above that.
    assert 235385266000000000 < result.bound < 235385266837019985 - 6


def test_milp_takes_no_excuse_from_a_huge_slope_that_cancels():
    huge = 10**18
    terms = [zc.Term(exp, [0, -1], 1), zc.Term(absolute, [-1, -2], 12320, huge)]
    rows = [[2, 1893], [-2, -1893], [1, 946], [-1, -946]]
    limits = {"A_ub": rows, "b_ub": [4, 1, 6, 2], "lower": [-7570, -13], "upper": [12304, 8]}
    # The huge parts add up to a constant. The rows allow x1 = 8 and no more, at x0 = -7570.
    problem = zc.Problem(linear=[huge, 2 * huge], terms=terms, **limits)
    result = zc.solve(problem, method="milp", start=[0, 0])
    assert result.x[1] == 8 or (result.status, result.stopped) == ("feasible", "precision")
    result = zc.solve(problem)
    assert (result.status, result.x[1]) == ("optimal", 8)


def test_milp_takes_no_excuse_from_the_noise_of_a_steep_neighbour():
    terms = [zc.Term(exp, [0, 0, 1], 50), zc.Term(square, [5, 7, 0], -40)]
    problem = zc.Problem(linear=[1, 0, 0], terms=terms, A_ub=[[1, 1, 2]], b_ub=[20], lower=[0, 0, 3], upper=9)
    # A step of the third variable costs 10^23, so HiGHS cannot tell (1, 5) from (8, 0), and must not claim to.
    assert zc.solve(problem, method="milp").stopped == "precision"
    result = zc.solve(problem)
    assert (result.status, result.x.tolist()) == ("optimal", [1, 5, 3])


def test_a_batch_adds_terms_beyond_floats_before_it_rounds():
    problem = zc.Problem(terms=[zc.Term(exp, [1], 800)], upper=3, constant=-(10**400))
    assert zc.solve_many(problem, linear=[[1]]).objective.tolist() == [-math.inf]


def test_a_given_set_serves_squares_that_cancel_a_multiplied_out_part():
    huge = 10**17
    Q = [[5 - huge, -4, huge + 3], [-4, 7, -2], [huge + 3, -2, 3 - huge]]
    problem = zc.Problem.quadratic(Q, [4, -7, -9], terms=[zc.Term(square, [1, 0, -1], weight=huge)], upper=1)
    result = zc.solve(problem, test_set=zc.TestSet.for_problem(problem))
    best = min(map(problem.objective, itertools.product(range(2), repeat=3)))
    assert (result.status, result.objective) == ("optimal", best)
