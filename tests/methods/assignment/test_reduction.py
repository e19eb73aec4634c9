"""The reduction, and the two parts of the core that work on it, each without the other's help."""

import itertools
import math
import random

import numpy as np
import pytest
from assignments import all_costs, dense_instance, random_instance

from zconvex._core import assignment as core
from zconvex.methods.assignment.instance import Instance
from zconvex.methods.assignment.reduction import Reduction
from zconvex.methods.shared.starts import Batch
from zconvex.runtime.budget import Budget


def core_cost(costs, point):
    pairs = costs.flow.astype(object) * costs.distance[np.ix_(point, point)]
    linear = 0 if costs.linear is None else costs.linear[np.arange(len(point)), point].astype(object).sum()
    return (np.triu(pairs) if costs.symmetric else pairs).sum() + linear


@pytest.mark.parametrize("seed", range(40))
def test_keeps_every_cost(seed):
    matrices = random_instance(seed, 4)
    reduction = Reduction(Instance.checked(*matrices), symmetrise=seed % 4 > 0)
    for permutation, cost in all_costs(*matrices).items():
        point = reduction.to_core(permutation)
        assert reduction.value(core_cost(reduction.costs, point)) == cost
        assert tuple(reduction.from_core(point)) == permutation


@pytest.mark.parametrize("seed", range(8))
def test_coarse_costs_stay_within_their_error(seed):
    rng = random.Random(seed)
    matrices = [
        np.array([[rng.randint(-size, size) for _ in range(4)] for _ in range(4)], dtype=object)
        for size in [*rng.choices([9, 2**40, 2**90], k=2), 2**100]
    ]
    coarse, error = Instance.checked(*matrices).coarsened()
    costs = all_costs(*matrices)
    assert max(abs(coarse.cost(p) - cost) for p, cost in costs.items()) <= error < max(map(abs, costs.values())) / 100


def test_finds_twins_that_have_flow_between_them():
    flow = np.zeros((7, 7), dtype=int)
    flow[np.ix_([1, 4, 6], [1, 4, 6])] = 5
    assert Reduction(Instance.checked(flow, dense_instance(7)[1])).costs.facility_twin == [0, 0, 0, 3, 3, 3, 3]


@pytest.mark.parametrize("seed", range(40))
def test_branching_finds_the_optimum_from_the_worst_permutation(seed):
    n = 8
    flow, distance, linear = random_instance(seed, n)
    permutations = np.array(list(itertools.permutations(range(n))))
    costs = (flow * distance[permutations[:, :, None], permutations[:, None, :]]).sum(axis=(1, 2))
    costs += 0 if linear is None else linear[np.arange(n), permutations].sum(axis=1)
    reduction = Reduction(Instance.checked(flow, distance, linear))
    worst = reduction.to_core(permutations[costs.argmax()])
    point, bound = core.branch(reduction.costs, worst, math.inf, Budget(threads=2))
    assert reduction.value(bound) == reduction.value(core_cost(reduction.costs, point)) == costs.min()
    for work in (0, 2_000, 50_000):
        assert reduction.value(core.branch(reduction.costs, worst, work, Budget())[1]) <= costs.min()


@pytest.mark.parametrize("seed", range(36))
def test_swap_differences_stay_exact_with_every_vector_size(seed, monkeypatch):
    n = [3, 9, 16, 17, 35, 70][seed % 6]
    flow, distance, linear = random_instance(seed, n)
    rng = np.random.default_rng(seed)
    if seed % 5 == 0:
        flow = flow * (rng.random((n, n)) < 0.02)
    # Entries beyond 16 bits, and tables beyond 32, take other paths.
    distance = distance * [1, 4001, 10**8][seed // 12] + (distance > 5)
    costs = Reduction(Instance.checked(flow, distance, linear)).costs
    if not any(costs.facility_twin):
        pytest.skip("no swap changes the cost")
    answers = []
    for name in ("portable", "avx2", "avx512"):
        monkeypatch.setenv("ZCONVEX_INSTRUCTIONS", name)
        answers.append(core.search(costs.rounded(), [], Batch(1, [100 * n]), Budget(), print))
    _, claimed, point, _ = answers[0]
    assert claimed == core_cost(costs, point)
    assert answers[0] == answers[1] == answers[2]
