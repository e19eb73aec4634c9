import math
import random
from collections import Counter
from dataclasses import replace

import pytest

from .disguises import DISGUISES, disguised
from .oracle import optimum
from .program import SHAPES, draw
from .trial import cases_of, fault_in, outcomes_of
from .ways import WAYS, exact

pytest.importorskip("cvxpy")
pytest.importorskip("pyomo")


@pytest.mark.parametrize("first", [0, 24, 48, 72])
def test_small_programs_agree_with_clarabel_plain_and_disguised(first):
    outcomes = [outcome for seed in range(first, first + 24) for outcome in outcomes_of(seed)]
    assert [detail for _, _, verdict, detail in outcomes if verdict == "fault"] == []
    assert {verdict for _, count, verdict, _ in outcomes if not count} <= {"proved", "no oracle"}
    assert Counter(verdict for _, _, verdict, _ in outcomes)["proved"] > 0.85 * 24 * 6


def test_the_seeds_that_once_showed_a_fault():
    # A norm whose heights were scaled out of sight, and far quadratic constraints that were multiplied out.
    # In those from 20,000 on, the room for rounding or the gap near 0 grew with terms that cancel.
    seeds = (134, 238, 384, 439, 4286, 4726, 20790, 20927, 21481, 21641, 30742, 31031, 31575, 41145, 60611, 71063)
    seeds += (101279, 101645, 302991, 401599, 402924, 600200, 801160)
    assert all(verdict != "fault" for seed in seeds for _, _, verdict, _ in outcomes_of(seed))


@pytest.mark.parametrize("seed", [110294, 112129, 113015, 113048])
def test_terms_that_cancel_do_not_widen_the_gap(seed):
    name, cases = cases_of(seed)
    for case in cases:
        result, _ = WAYS[name].solve(case.program, {})
        allowed = 1e-4 * case.factor + 1e-12 * abs(result.objective)
        assert result.status != "optimal" or abs(result.objective - result.bound) <= allowed


@pytest.mark.parametrize("seed", [80300, 801043])
def test_a_file_whose_products_are_rounded_is_judged_as_written(seed):
    assert all(verdict != "fault" for _, _, verdict, _ in outcomes_of(seed))


@pytest.mark.parametrize("seed", [703777, 705633])
def test_a_miss_that_doubles_force_is_excused_only_if_the_result_states_it(seed):
    name, (*_, case) = cases_of(seed)
    best, (result, values) = optimum(case.small), WAYS[name].solve(case.program, {})
    assert case.program.violation(exact(values)) <= result.feasibility_tolerance
    assert fault_in(case, best, result, values) is None
    assert fault_in(case, best, replace(result, feasibility_tolerance=1e-6), values)


@pytest.mark.parametrize("seed", [40902, 50066, 122707])
def test_the_plain_programs_that_once_had_no_proof(seed):
    # A logarithm whose range reaches its pole, twice; and an objective that is only its constant at the optimum.
    assert outcomes_of(seed)[0][2] == "proved"


def test_the_judge_sees_a_wrong_optimum_a_wrong_bound_and_a_wrong_point():
    rng = random.Random(3)
    programs = (draw(rng, tuple(SHAPES), has_convex_rows=True, has_semi=False) for _ in range(20))
    small, best = next((x, best) for x in programs if (best := optimum(x)) not in (None, math.inf))
    case = disguised(small, rng, DISGUISES[:2])
    result, values = WAYS["Model"].solve(case.program, {})
    assert fault_in(case, best, result, values) is None
    assert "passes the optimum" in fault_in(case, best - 1e-3, result, values)
    assert "the optimum is" in fault_in(case, best - 1e-3, replace(result, bound=None, history=()), values)
    assert "misses" in fault_in(case, best, result, [value + 10**6 for value in values])
