import math
from dataclasses import replace
from fractions import Fraction

import pytest

from .case import by_brute_force
from .judge import Answer, faults
from .program import Program, Row, Term

HUGE = 10**30
# The optimum is 1 above the constant, at (2, 1), and (3, 0) is 2 above it.
PROGRAM = Program([0, 0], [3, 3], [Row({0: 1, 1: 1}, 3, None)], {1: 1}, {}, [Term("square", {0: 1}, -2, 2)], HUGE)
CASE = by_brute_force(PROGRAM, "example")
RIGHT = Answer("optimal", [2, 1], HUGE + 1, (HUGE + 1, None, HUGE), has_rays=True)
NEXT_BEST = {"x": [3, 0], "objective": HUGE + 2}


def kinds(case, answer):
    return [kind for kind, _ in faults(case, answer)]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({"objective": 1e30, "bounds": (1e30, -math.inf)}, []),
        ({"status": "feasible", **NEXT_BEST}, []),
        (NEXT_BEST, ["wrong optimum"]),
        ({"tolerance": 1e-6, **NEXT_BEST}, ["wrong optimum"]),
        ({"tolerance": 0.5, **NEXT_BEST}, ["strange tolerance"]),
        ({"status": "infeasible"}, ["wrongly infeasible"]),
        ({"status": "unbounded"}, ["wrongly unbounded"]),
        ({"status": "feasible", "stopped": "no minimum"}, ["wrongly without a minimum"]),
        ({"x": None}, ["no point"]),
        ({"x": [2, 0]}, ["infeasible point"]),
        ({"x": [2, 4]}, ["infeasible point"]),
        ({"objective": HUGE}, ["wrong objective"]),
        ({"objective": 1.00000000001e30}, ["wrong objective"]),
        ({"objective": math.nan}, ["wrong objective"]),
        ({"bounds": (HUGE + 1 + Fraction(1, HUGE),)}, ["bound past the optimum"]),
        ({"bounds": (HUGE + 1 + Fraction(1, HUGE),), "tolerance": 1e-12}, []),
        ({"bounds": (math.inf,)}, ["bound past the optimum"]),
        ({"bounds": (HUGE, HUGE + 2, HUGE)}, ["bound in the history past the optimum"]),
        ({"ray": [1, 0]}, ["ray leaves the feasible set"]),
    ],
)
def test_a_doctored_result_is_rejected(changes, expected):
    assert kinds(CASE, RIGHT._replace(**changes)) == expected


def test_a_maximum_has_its_bounds_above_it():
    case = replace(CASE, program=replace(PROGRAM, maximize=True))
    assert kinds(case, Answer("optimal", [2, 1], -HUGE - 1, (-HUGE,))) == []
    assert kinds(case, Answer("optimal", [2, 1], -HUGE - 1, (-HUGE - 2,))) == ["bound past the optimum"]


def test_a_term_beyond_floats_hides_no_small_difference():
    case = by_brute_force(Program([0], [3], terms=[Term("exp", {0: 1})]), "example")
    case.program.terms.append(Term("exp", {case.add_variable(800, 800, 800): 1}))
    assert kinds(case, Answer("optimal", [0, 800], math.inf, tolerance=1e-12)) == []
    assert kinds(case, Answer("optimal", [1, 800], math.inf, tolerance=1e-12)) == ["wrong optimum"]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"ray": [1, 1]}, []),
        ({"ray": None}, ["no ray"]),
        ({"ray": [-1, -1]}, ["ray leaves the feasible set"]),
        ({"ray": [1, 0]}, ["ray does not descend"]),
        ({"ray": [0, 0]}, ["ray does not descend"]),
        ({"ray": [1, 1], "bounds": (-HUGE,)}, ["bound past the optimum"]),
        ({"status": "optimal"}, ["wrongly optimal"]),
    ],
)
def test_an_unbounded_program_needs_a_true_ray(changes, expected):
    program = Program([0, 0], [None, None], linear={0: -HUGE}, terms=[Term("square", {0: 1, 1: -1})])
    case = replace(CASE, program=program, status="unbounded", point=[0, 0])
    assert kinds(case, Answer("unbounded", [0, 0], has_rays=True)._replace(**changes)) == expected
