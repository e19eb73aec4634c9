import itertools

import numpy as np
import pytest
from assignments import all_costs, random_instance

import zconvex as zc
from zconvex.canonical.translation import canonical_form
from zconvex.methods.search.recognition import assignment_in
from zconvex.problem.problem import statement_of
from zconvex.runtime.budget import Budget


def shuffled_problem(Q, c, facilities, locations, seed=0):
    rng = np.random.default_rng(seed)
    order = rng.permutation(facilities * locations)
    placed = np.kron(np.eye(facilities), np.ones(locations))[:, order]
    taken = np.kron(np.ones(facilities), np.eye(locations))[:, order]
    if facilities == locations:
        rows = {"A": rng.permutation(np.vstack([placed, taken])), "b": np.ones(2 * locations)}
    else:
        rows = {"A": placed, "b": np.ones(facilities), "A_ub": taken, "b_ub": np.ones(locations)}
    return zc.Problem.quadratic(Q[np.ix_(order, order)], None if c is None else c.ravel()[order], upper=1, **rows)


def canonical(problem):
    return canonical_form(statement_of(problem), Budget())


@pytest.mark.parametrize("seed", range(24))
def test_gives_every_permutation_its_cost(seed):
    locations = 3 + seed % 2
    facilities = locations - (seed % 3 == 0)
    flow, distance, linear = random_instance(seed, locations)
    Q = np.kron(flow[:facilities, :facilities], distance) / 10
    program = canonical(
        shuffled_problem(Q, None if linear is None else linear[:facilities], facilities, locations, seed)
    )
    assignment = assignment_in(program)
    assert assignment.is_exact
    for permutation in itertools.permutations(range(locations)):
        point = assignment.point(permutation)
        assert program.is_feasible(point)
        assert assignment.instance.cost(permutation) == program.value(point)
        assert assignment.permutation(point)[:facilities] == list(permutation[:facilities])


def test_search_proves_what_it_recognises():
    flow, distance, _ = np.random.default_rng(0).integers(0, 20, (3, 6, 6))
    result = zc.solve(shuffled_problem(np.kron(flow, distance), None, 6, 6), method="search")
    assert (result.status, result.objective) == ("optimal", min(all_costs(flow, distance).values()))
    assert "quadratic assignment" in result.explanation


def test_rounded_products_are_searched_but_not_proved():
    flow, distance = np.random.default_rng(0).random((2, 5, 5))
    result = zc.solve(shuffled_problem(np.kron(flow, distance), None, 5, 5), method="search")
    assert result.status == "feasible"
    assert "quadratic assignment" in result.explanation
    assert result.objective == pytest.approx(float(min(all_costs(flow, distance).values())), rel=1e-12)


@pytest.mark.parametrize("scale", [1, 10**12])
@pytest.mark.parametrize("entry", [0, 1])
def test_one_changed_cost_is_never_taken_for_exact(scale, entry):
    flow, distance = np.random.default_rng(0).integers(1, 20, (2, 4, 4))
    flow[0, 1] = flow[1, 0] = entry
    Q = np.kron(flow, distance) * scale
    Q[0, 5] += 1
    assignment = assignment_in(canonical(shuffled_problem(Q, None, 4, 4)))
    assert assignment is None or not assignment.is_exact


def test_other_rows_are_not_taken_for_an_assignment():
    # Six variables on a triangle's double edges: each is in two rows, but the rows do not fall into two sides.
    triangle = [[1, 1, 1, 1, 0, 0], [0, 0, 1, 1, 1, 1], [1, 1, 0, 0, 1, 1]]
    assert assignment_in(canonical(zc.Problem.quadratic(-np.ones((6, 6)), A=triangle, b=[1] * 3, upper=1))) is None
    grid = np.vstack([np.kron(np.eye(3), np.ones(3)), np.kron(np.ones(3), np.eye(3))])
    for rows in ({"A": grid, "b": [2] * 6}, {"A_ub": grid, "b_ub": [1] * 6}):
        assert assignment_in(canonical(zc.Problem.quadratic(-np.ones((9, 9)), upper=1, **rows))) is None
