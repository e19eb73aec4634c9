import random
from collections import Counter

import numpy as np
import pytest
from brute_force import is_same
from field_models import make
from field_solvers import problem_of
from random_programs import FUNCTIONS, RATIONAL_KINDS
from scaled_programs import SWEEP, badly_scaled, moved_far
from scipy.linalg import block_diag
from structured_programs import Blocks, shuffled

import zconvex as zc
from zconvex import functions

KINDS = pytest.mark.parametrize("shares_rows", [True, False], ids=["n-fold", "two-stage"])


def solved(problem, **options):
    """None where the method declines, as it does when presolve leaves no blocks."""
    try:
        result = zc.solve(problem, method="blocks", **{"time_limit": 60, "threads": 1, **options})
    except zc.InputError as refusal:
        assert "does not fit" in str(refusal)
        return None
    return None if result.stopped == "precision" else result


def kind_of(result):
    explanation = "" if result is None else result.explanation
    return next((kind for kind in ("n-fold", "two-stage") if kind in explanation), "other")


def check(blocks, best, result):
    assert result.status == ("infeasible" if best is None else "optimal"), (blocks.program, result)
    assert best is None or is_same(result.objective, best), (blocks.program, result, best)


@KINDS
def test_the_sum_over_blocks_is_brute_force(shares_rows):
    rng = random.Random(0)
    for _ in range(20):
        blocks = Blocks(rng, 2, shares_rows, RATIONAL_KINDS)
        assert blocks.optimum() == blocks.program.optimum()


@KINDS
def test_agrees_with_trying_every_point_of_each_block(shares_rows):
    rng, kinds = random.Random(1), Counter()
    for _ in range(200 * SWEEP):
        blocks = Blocks(rng, rng.randint(2, 9), shares_rows, tuple(FUNCTIONS), size=rng.choice([2, 2, 3]))
        best = blocks.optimum()
        if result := solved(shuffled(rng, blocks.program).problem()):
            check(blocks, best, result)
        kinds[kind_of(result)] += 1
    assert kinds["n-fold" if shares_rows else "two-stage"] >= 90 * SWEEP, kinds


@KINDS
def test_is_exact_on_badly_scaled_costs_far_from_the_origin(shares_rows):
    rng, proofs = random.Random(2), 0
    for _ in range(100 * SWEEP):
        blocks = Blocks(rng, rng.randint(2, 6), shares_rows, RATIONAL_KINDS)
        program = blocks.program
        rows = [list(row) for row in program.A_ub], list(program.b_ub)
        badly_scaled(rng, program, rng.choice([3, 9, 20]))
        program.A_ub, program.b_ub = rows
        linear, best = program.linear, blocks.optimum()
        corner = list(program.lower)
        moved_far(rng, program, rng.choice([0, 10**12, 10**30]))
        if result := solved(program.problem()):
            shift = sum(c * (far - near) for c, far, near in zip(linear, program.lower, corner, strict=True))
            best = None if best is None else best + shift
            check(blocks, best, result)
            assert result.tolerance == 0
            proofs += kind_of(result) != "other"
    assert proofs >= 30 * SWEEP


@KINDS
def test_open_bounds_agree_with_prices(shares_rows):
    rng, proofs = random.Random(3), 0
    for _ in range(40 * SWEEP):
        program = Blocks(rng, rng.randint(3, 6), shares_rows, ["square", "cube"]).program
        program.upper = [rng.choice([None, end]) for end in program.upper]
        if result := solved(program.problem()):
            other = zc.solve(program.problem(), method="prices")
            assert (result.status, result.objective) == (other.status, other.objective), program
            proofs += kind_of(result) != "other"
    assert proofs >= 15 * SWEEP


@KINDS
def test_dozens_of_blocks_on_threads(shares_rows):
    rng, proofs = random.Random(4), 0
    while proofs < 2 * SWEEP:
        blocks = Blocks(rng, 40, shares_rows, ["square", "absolute"], size=3)
        result = solved(blocks.program.problem(), threads=2)
        if kind_of(result) != "other" and (not shares_rows or "under 1 " in result.explanation):
            best = blocks.optimum()
            check(blocks, best, result)
            proofs += 1


@pytest.mark.parametrize(
    ("name", "optimum", "words"),
    [
        ("machines-30x4", 2839878, "30 blocks under 4 shared rows (n-fold)"),
        ("machines-300x4", 33539767, "300 blocks under 4 shared rows (n-fold)"),
        ("table-3x3x300", 186522, "blocks under 9 shared rows (n-fold)"),
        ("scenarios-50", 182508, "50 blocks that share 4 variables (two-stage)"),
    ],
)
def test_auto_finds_the_blocks_of_models_with_known_optima(name, optimum, words):
    result = zc.solve(problem_of(make(name)), threads=2, time_limit=100)
    assert (result.proof, result.objective, result.tolerance) == ("blocks", optimum, 0)
    assert words in result.explanation


def test_thousands_of_equal_machines_get_even_loads():
    count, lengths, loads = 2000, [3, 7, 11], 50
    model = zc.Model()
    jobs = model.integer("jobs", (count, 3))
    # Each machine can take a load of 50 in either of two ways, and a sum of squares is least when all are equal.
    model.add(jobs.sum(axis=0) == count // 2 * (np.array([5, 5, 0]) + np.array([2, 0, 4])))
    model.minimize(((jobs @ lengths) ** 2).sum())
    result = model.solve(time_limit=100)
    assert (result.proof, result.objective) == ("blocks", count * loads**2)


def test_a_multiplied_out_quadratic_within_blocks_counts():
    rng = np.random.default_rng(5)
    factors = [rng.integers(-2, 4, (2, 3)) for _ in range(5)]
    M = block_diag(*factors)
    rest = {"A": np.tile([[1, 2, 3]], 5), "b": [47], "upper": 6}
    linear = rng.integers(-20, 20, 15)
    result = solved(zc.Problem.quadratic(M.T @ M, linear, **rest))
    squares = zc.Problem(terms=[zc.Term(functions.square, row) for row in M], linear=linear, **rest)
    assert kind_of(result) == "n-fold"
    assert (result.status, result.objective) == ("optimal", zc.solve(squares, method="prices").objective)


def test_auto_falls_back_where_the_blocks_are_too_hard():
    """Each block is a market split problem with a planted point."""
    rng = np.random.default_rng(6)
    splits = [rng.integers(0, 100, (5, 40)) for _ in range(3)]
    M, planted = block_diag(*splits), rng.integers(0, 2, 120)
    terms = [zc.Term(functions.absolute, row, -(row @ planted)) for row in M]
    problem = zc.Problem(A=[[1] * 120], b=[planted.sum()], upper=1, terms=terms)
    with pytest.raises(zc.InputError, match="blocks are too hard"):
        zc.solve(problem, method="blocks")
    result = zc.solve(problem, time_limit=1.5)
    assert result.x is not None and result.bound == 0


def test_a_program_without_blocks_is_refused():
    with pytest.raises(zc.InputError, match="does not fall into blocks"):
        zc.solve(problem_of(make("knapsacks-20")), method="blocks")
