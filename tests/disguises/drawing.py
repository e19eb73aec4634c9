"""Draws a disguised case that a given way in can state."""

from . import cost_disguises as costs
from . import row_disguises as rows
from . import variable_disguises as variables
from .case import by_brute_force
from .side_by_side import side_by_side
from .small_programs import FAMILIES

DISGUISES = {
    variables.shift: 6,
    variables.permute_and_flip: 2,
    variables.unimodular: 4,
    variables.open_bounds: 1,
    variables.difference_of_two: 1,
    variables.forced_chain: 3,
    variables.forced_together: 1,
    variables.follower: 1,
    variables.endless_descent: 2,
    rows.scale_rows: 3,
    rows.repeat_rows: 1,
    rows.mix_rows: 1,
    rows.almost_reach_the_next_integer: 1,
    rows.roughen_rows: 1,
    rows.slack_variables: 1,
    rows.plain_idle_row: 1,
    rows.hidden_idle_row: 1,
    costs.scale_cost: 3,
    costs.scale_beyond_floats: 1,
    costs.maximize: 3,
    costs.huge_constant: 2,
    costs.multiply_out: 1,
    costs.split_terms: 1,
    costs.stretch_forms: 1,
    costs.cost_along_an_equation: 1,
    costs.term_on_an_equation: 1,
    costs.equation_in_forms: 1,
    costs.cancel_a_slope: 1,
    costs.cancel_a_square: 1,
    costs.steep_neighbour: 1,
}
"""With how often each is drawn."""

# Dozens of programs under one row cost as much time as twenty other cases.
_SHARE_SIDE_BY_SIDE = 0.04


def _one_of(rng, frequencies):
    return rng.choices(list(frequencies), list(frequencies.values()))[0]


def small_case(rng, way, family=None):
    while True:
        drawn = family or _one_of(rng, FAMILIES)
        case = by_brute_force(drawn(rng, way.shapes), drawn.__name__)
        if way.can_state(case):
            return case


def disguised(rng, case, disguise, way):
    """The case as it was, if the disguise leaves it so or takes it out of what the way can state."""
    changed = case.copy()
    disguise(rng, changed, way.digits)
    program = changed.program
    if program == case.program or not (program.is_convex or program.is_boxed) or not way.can_state(changed):
        return case
    changed.story += (disguise.__name__,)
    return changed


def _crowd(rng, way):
    first = small_case(rng, way)
    others = [small_case(rng, way) for _ in range(4)]
    # Others that are feasible and convex leave the verdict and the choice of methods to the first.
    kinds = [first] * (first.status == "optimal") + [c for c in others if c.status == "optimal" and c.program.is_convex]
    crowd = side_by_side([first, *rng.choices(kinds or [first], k=rng.choice([1, 3, 11, 23, 35]))])
    if not way.can_state(crowd):
        return first
    return disguised(rng, crowd, rng.choice([rows.plain_idle_row, rows.hidden_idle_row]), way)


def draw_case(rng, way):
    case = _crowd(rng, way) if rng.random() < _SHARE_SIDE_BY_SIDE else small_case(rng, way)
    wanted = len(case.story) + rng.choice([1, 1, 2, 2, 3, 4])
    for _ in range(12):
        if len(case.story) < wanted:
            case = disguised(rng, case, _one_of(rng, DISGUISES), way)
    return case
