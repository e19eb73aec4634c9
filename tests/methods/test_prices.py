import math
import random
from fractions import Fraction

import numpy as np
import pytest
from awkward_programs import KINDS, as_it_is
from brute_force import Program, Summand
from field_models import grid_edges, make
from field_problems import optimum_by_scip, problem_of
from random_programs import FUNCTIONS, random_program

import zconvex as zc
from zconvex import functions
from zconvex.canonical.translation import canonical_form
from zconvex.methods.prices import Resumable, begin
from zconvex.methods.prices.separation import _gram
from zconvex.methods.shared.contract import Tracker, attempt
from zconvex.runtime.budget import Budget

# Their optima for seed 1. SCIP finds the same, and a test below has it find the quickest two.
MODELS = {
    "table-3x3x4": 2738,
    "shifts-1": 2710,
    "traffic-3x2": 236_337,
    "machines-3x3": 221_028,
    "scenarios-60": 219_951,
    "cubes-15": 46_451,
    "shares-8": 420_023,
    "calibration-30": 116,
    "production-8": 1256,
    "deviations-8": 273,
    "jobs-10x3": 11_557,
}


def solve(problem, **options):
    return zc.solve(problem, method="prices", **{"threads": 1, **options})


def optimum(problem, method="prices", **options):
    result = zc.solve(problem, method=method, **options)
    assert (result.status, result.tolerance) == ("optimal", 0)
    return result.objective


def nearest_point(seed, n, digits=1, **options):
    rng = random.Random(seed)
    M = [[rng.randint(-(10**digits), 10**digits) for _ in range(n)] for _ in range(n + 2)]
    y = [sum(row) // 2 + rng.randint(-(10**digits), 10**digits) for row in M]
    return zc.Problem.least_squares(M, y, **{"lower": None, **options})


def grid_flow(seed, side):
    rng, edges = random.Random(seed), grid_edges(side)
    A = np.zeros((side**2, len(edges)), int)
    for arc, ends in enumerate(edges):
        A[ends, arc] = 1, -1
    kinds = [FUNCTIONS[name][0] for name in ("absolute", "square", "cube", "piecewise", "branches")]
    terms = [zc.Term(rng.choice(kinds), {j: 1}, -rng.randint(0, 50), rng.randint(1, 30)) for j in range(len(edges))]
    return zc.Problem(A, A @ [rng.randint(0, 50) for _ in edges], upper=50, terms=terms)


@pytest.mark.parametrize("kind", KINDS)
def test_equals_brute_force(kind):
    rng, proved = random.Random(kind), 0
    for _ in range(60):
        case = KINDS[kind](rng)
        try:
            result = solve(case.problem)
        except zc.InputError as error:
            assert "the method prices does not fit" in str(error)
            continue
        if result.stopped != "precision":
            case.check(result)
            proved += 1
    assert proved >= {"open_bounds": 45, "long_rows": 52}.get(kind, 60)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_each_function_on_wider_intervals(function):
    rng = random.Random(function)
    for _ in range(8):
        program = random_program(rng, [function], most_variables=2, most_terms=4, widest=25)
        program.check(solve(program.problem()))


@pytest.mark.parametrize("name", MODELS)
def test_models_from_the_field(name):
    model = make(name)
    result = solve(problem_of(model))
    assert (result.status, result.objective, model.value(result.x.tolist())) == ("optimal", MODELS[name], MODELS[name])


@pytest.mark.parametrize("name", ["table-3x3x4", "deviations-8"])
def test_scip_finds_the_same_optimum(name):
    pytest.importorskip("pyscipopt")
    assert optimum_by_scip(make(name)) == MODELS[name]


@pytest.mark.parametrize("seed", range(2))
def test_hundreds_of_sparse_rows_give_the_optimum_of_cycles(seed):
    problem = grid_flow(seed, 16)
    assert optimum(problem) == optimum(problem, "cycles")


@pytest.mark.parametrize("digits", [1, 8, 17, 25])
@pytest.mark.parametrize("bounds", [{}, {"lower": -1, "upper": 1}], ids=["open", "box"])
def test_long_forms_give_the_optimum_of_enumeration(digits, bounds):
    for seed in range(3):
        problem = nearest_point(seed, 9, digits, **bounds)
        assert optimum(problem) == optimum(problem, "enumeration")


@pytest.mark.parametrize("seed", range(1, 3))
def test_threads_share_a_long_tree(seed):
    problem = nearest_point(seed, 26, lower=-3, upper=3)
    assert optimum(problem, threads=3) == optimum(problem, "enumeration")


def test_a_run_that_is_stopped_again_and_again_keeps_a_true_bound_and_ends():
    problem = nearest_point(2, 20, lower=-3, upper=3)
    best, program = optimum(problem, "enumeration"), canonical_form(problem._statement, Budget())
    tracker, method, seconds = Tracker(program), Resumable(begin), 1e-4
    while not attempt(method, program, Budget(seconds, threads=2), tracker).proved:
        assert tracker.bound is None or tracker.bound <= best
        seconds *= 1.3
    assert tracker.value == best


def test_out_of_time_it_leaves_a_point_and_a_true_bound():
    rng = np.random.default_rng(0)
    M, planted = rng.integers(-99, 100, (40, 70)), rng.integers(0, 2, 70)
    result = solve(zc.Problem.least_squares(M, M @ planted, upper=1, constant=7), time_limit=0.2)
    assert result.stopped == "time limit" or result.objective == 7
    assert result.bound is None or result.bound <= 7


def test_a_rounded_matrix_of_low_rank_gives_the_optimum_of_all_points():
    rng, n = np.random.default_rng(3), 12
    factors, c = rng.normal(size=(3, n)), rng.integers(-9, 10, n)
    Q = factors.T @ factors
    points = (np.arange(2**n)[:, None] >> np.arange(n)) & 1
    best = points[(((points @ Q) * points).sum(axis=1) + points @ c).argmin()]
    problem = zc.Problem.quadratic(Q, c, upper=1)
    assert optimum(problem) == problem.objective(best)


def test_an_optimum_far_beyond_the_first_walls_is_found():
    problem = zc.Problem.least_squares([[3, 1], [1, -2]], [10**8 + 1, -(10**7)], lower=None)
    assert optimum(problem) == optimum(problem, "enumeration")


def test_a_straight_tail_is_not_crossed_one_integer_at_a_time():
    calls = []

    def huber(t):
        calls.append(t)
        return t * t if abs(t) < 3 else 6 * abs(t) - 9

    terms = [zc.Term(huber, [1, 2], -5), zc.Term(huber, [2, 1], -4)]
    result = solve(zc.Problem(A_ub=[[-1, -1]], b_ub=[-3_000_000], upper=4 * 10**6, linear=[0, 1], terms=terms))
    assert (result.status, result.x.tolist()) == ("optimal", [3_000_000, 0])
    assert len(calls) < 20_000


def test_slopes_that_no_leap_can_part_are_passed():
    # In the widest frame, 1/t has a billion slopes that are all the same beside the prices.
    with pytest.raises(zc.InputError, match="do not confine"):
        solve(KINDS["open_bounds"](random.Random(1049)).problem)


def test_irrational_ties_are_accepted_within_a_stated_tolerance():
    terms = [zc.Term(functions.xlogx, {j: 1}) for j in range(14)]
    result = solve(zc.Problem(A=[[1] * 14], b=[35], upper=35, terms=terms))
    assert result.status == "optimal" and 0 < result.tolerance <= 1e-6
    assert result.objective == pytest.approx(14 * math.log(2) + 21 * math.log(3))


def test_weights_below_the_range_of_doubles_decide():
    tiny = Fraction(1, 10**400)
    summands = [Summand(functions.absolute, abs, *rest) for rest in (([1, 1], -3, 10 * tiny), ([1, -2], -1, tiny))]
    case = as_it_is(Program([0, 0], [9, 9], [0, 0], summands=summands))
    case.check(solve(case.problem))


def test_programs_without_variables_or_rows():
    assert optimum(zc.Problem(n=0, constant=3)) == 3
    assert optimum(zc.Problem(linear=[1, -1], upper=3)) == -3


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (zc.Problem(linear=[-1, 0], A_ub=[[1, -1]], b_ub=[0]), "do not confine"),
        (zc.Problem(upper=9, terms=[zc.Term(functions.square, [1, 1], -3, 10**400)]), "beyond what doubles"),
    ],
)
def test_says_why_it_does_not_apply(problem, cause):
    with pytest.raises(zc.InputError, match=cause):
        solve(problem)


def test_the_products_of_rounded_eigenvectors_are_exact():
    forms = np.random.default_rng(0).integers(-(2**49), 2**49, (12, 400))
    assert (_gram(forms) == forms.astype(object) @ forms.T.astype(object)).all()
