"""The known answers are themselves compared with brute force."""

import itertools
import random

import pytest

from .drawing import DISGUISES, disguised, small_case
from .side_by_side import side_by_side
from .small_programs import FAMILIES
from .trial import case_of
from .ways import WAYS

# Small numbers keep a disguised box within the reach of brute force.
MODEL = WAYS["Model"]._replace(digits=1)


def feasible_points(case, reach=12):
    """All of them, with open bounds cut off around the known point. A row prunes once its variables have values."""
    program = case.program
    points = [[]]
    for j, (least, known, most) in enumerate(zip(program.lower, case.point, program.upper, strict=True)):
        values = range(known - reach if least is None else least, (known + reach if most is None else most) + 1)
        rows = [row for row in program.rows if max(row.form) == j]
        points = [x for start in points for t in values if (x := [*start, t]) and all(row.holds(x) for row in rows)]
        if len(points) > 2000:
            return None
    return [x for x in points if program.cost(x) is not None]


def assert_known_answer(case, points):
    if case.status == "infeasible":
        assert not points
        return
    best = min(points, key=case.program.cost)
    if case.status == "unbounded":
        further = min(map(case.program.cost, feasible_points(case, reach=6)))
        assert case.program.cost(best) < further < case.program.cost(case.point)
    else:
        assert case.program.cost(best) == case.optimum
        assert case.small.cost(case.back(best)) == case.small.ranking()[0][0]
    assert all(case.small.cost(case.back(x)) is not None for x in points)


@pytest.mark.parametrize("disguise", DISGUISES, ids=lambda disguise: disguise.__name__)
def test_a_disguise_keeps_the_answer(disguise):
    rng, checked = random.Random(0), 0
    for _ in range(300):
        small = small_case(rng, MODEL)
        case = disguised(rng, small, disguise, MODEL)
        if case is not small and (points := feasible_points(case)) is not None:
            assert_known_answer(case, points)
            if (checked := checked + 1) == 5:
                return
    pytest.fail(f"only {checked} cases were within reach")


def test_programs_side_by_side_keep_the_answer():
    rng = random.Random(1)
    cases = (side_by_side([small_case(rng, MODEL), small_case(rng, MODEL)]) for _ in range(200))
    small_enough = [*itertools.islice((case for case in cases if case.program.n <= 5), 5)]
    assert len(small_enough) == 5
    for case in small_enough:
        assert_known_answer(case, feasible_points(case))


def test_composed_disguises_keep_the_known_point_and_reach_every_kind_of_case():
    cases = [case_of(seed) for seed in range(400)]
    for case in cases:
        if case.status != "infeasible":
            assert case.program.cost(case.point) is not None, case.story
            assert case.small.cost(case.back(case.point)) is not None, case.story
    assert {case.status for case in cases} == {"optimal", "infeasible", "unbounded"}
    assert {step.__name__ for step in (*FAMILIES, *DISGUISES)} <= {step for case in cases for step in case.story}
    assert max(case.program.n for case in cases) > 70
    assert max(case.point[0] for case in cases) >= 10**18 - 9
