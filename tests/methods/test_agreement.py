"""The methods against each other, on programs too large for brute force."""

import random

import numpy as np
import pytest
from brute_force import is_same
from scaled_programs import SWEEP, random_network_program

import zconvex as zc


def agreed_status(problem, exact_method):
    exact, rounded = (zc.solve(problem, method=method, time_limit=30) for method in (exact_method, "milp"))
    assert exact.proof == exact_method
    if rounded.proof:
        assert rounded.status == exact.status
        assert exact.x is None or is_same(rounded.objective, exact.objective)
    elif exact.x is not None:
        assert rounded.bound is None or rounded.bound <= exact.objective
        assert rounded.x is None or rounded.objective >= exact.objective
    return rounded.status


def test_cycles_and_milp():
    rng = random.Random(0)
    programs = [random_network_program(rng, most_variables=30, most_rows=14, widest=12) for _ in range(10 * SWEEP)]
    statuses = [agreed_status(program.problem(), "cycles") for program in programs]
    assert set(statuses) <= {"optimal", "infeasible"}
    assert statuses.count("optimal") >= len(programs) / 2


# The last two are at and past the documented limits of milp's precision.
@pytest.mark.parametrize(
    ("entries", "costs", "share_proved"), [(2, 10, 1), (10**3, 10**6, 0.8), (10**6, 10**3, 0.6), (10**6, 10**8, 0.3)]
)
def test_enumeration_and_milp(entries, costs, share_proved):
    rng = np.random.default_rng(entries + costs)
    statuses = []
    for _ in range(6 * SWEEP):
        n, upper = rng.integers(5, 11), rng.choice([1, 3, 50])
        rows = rng.integers(-entries // 2, entries + 1, (5, n)) * (rng.random((5, n)) < 0.7)
        rows[2] //= rng.choice([1, max(1, entries // 5)], n)
        sides = rows @ rng.integers(0, upper + 1, n) + [0, 0, 0, -1, 1]
        equations = rng.integers(0, 2)
        # Costs nearly parallel to a row make near ties.
        linear = (
            -rng.integers(0, costs, n) if rng.random() < 0.5 else rng.integers(-3, 4, n) - rows[1] * costs // entries
        )
        terms = [zc.Term(zc.functions.square, rng.integers(-2, 3, n), -upper) for _ in range(rng.choice([0, 2, 4]))]
        arguments = rows[:equations], sides[:equations], rows[equations:], sides[equations:]
        statuses.append(agreed_status(zc.Problem(*arguments, upper=upper, linear=linear, terms=terms), "enumeration"))
    assert statuses.count("optimal") + statuses.count("infeasible") >= share_proved * len(statuses)
