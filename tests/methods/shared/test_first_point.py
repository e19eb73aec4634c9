import itertools
import random
import time

import pytest

from zconvex.canonical.translation import canonical_form
from zconvex.methods.shared import first_point
from zconvex.methods.shared.contract import Tracker
from zconvex.problem.problem import Problem, statement_of
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import Status, StopReason


def find(problem, time_limit=20):
    program = canonical_form(statement_of(problem))
    if program.contradictory:
        return "infeasible"
    tracker = Tracker(program)
    verdict = first_point.find(program, Budget(time_limit), tracker)
    if tracker.x is None:
        return verdict.proved or verdict.stopped
    assert verdict.proved is None
    assert problem.is_feasible(tracker.x)
    return "found"


@pytest.mark.parametrize("size", [4, 10**5, 10**18])
def test_agrees_with_brute_force_or_gives_up_on_large_numbers(size):
    rng = random.Random(size)
    outcomes = []
    for _ in range(40):
        n, far = rng.randint(2, 4), rng.choice([0, 10**25])
        point = [far + rng.randint(0, 3) for _ in range(n)]
        rows = [[rng.randint(-size, size) for _ in range(n)] for _ in range(4)]
        sides = [sum(map(int.__mul__, row, point)) + rng.choice([0, 0, -1, -size]) for row in rows]
        m = rng.randint(0, 1)
        problem = Problem(rows[:m] or None, sides[:m], rows[m:], sides[m:], lower=far, upper=far + 3)
        is_feasible = any(map(problem.is_feasible, itertools.product(range(far, far + 4), repeat=n)))
        outcomes.append(find(problem))
        assert outcomes[-1] in ("found" if is_feasible else "infeasible", StopReason.PRECISION)
    assert outcomes.count(StopReason.PRECISION) <= (0 if size == 4 else 8)
    assert {"found", "infeasible"} <= set(outcomes)


def test_an_equation_that_defeats_branching():
    weights = [12223, 12224, 36674, 61119, 85569]
    assert find(Problem([weights], [89643481])) == Status.INFEASIBLE  # The Frobenius number.
    assert find(Problem([weights], [89643482])) == "found"


def test_parity_without_bounds():
    assert find(Problem([[1, 2, 0], [1, 0, 2]], [0, 1], lower=None)) == Status.INFEASIBLE


def test_solutions_out_of_sight_are_not_called_infeasible():
    chain = [[1000 * (j == i) - (j == i + 1) for j in range(12)] for i in range(11)]
    assert find(Problem(A_ub=chain, b_ub=[0] * 11, lower=[1] + [0] * 11)) in ("found", StopReason.PRECISION)


def test_a_contradiction_of_one_at_a_great_distance():
    rows = [[1, 1, 0], [0, 1, 1], [-1, -2, -1]]
    assert find(Problem(A_ub=rows, b_ub=[10**30, 10**30, -2 * 10**30 - 1], lower=None)) == Status.INFEASIBLE
    assert find(Problem(A_ub=rows, b_ub=[10**30, 10**30, -2 * 10**30], lower=None)) == "found"


def test_stops_at_the_time_limit_in_silence(capfd):
    rng = random.Random(1)
    rows = [[rng.randrange(100) for _ in range(60)] for _ in range(7)]
    started = time.monotonic()
    assert find(Problem(rows, [sum(row) // 2 for row in rows], upper=1), 0.3) == StopReason.TIME_LIMIT
    assert time.monotonic() - started < 5
    assert capfd.readouterr() == ("", "")
