"""From a seed to a case, a way in, and the outcome of each method."""

import random
import re
import traceback
from functools import cache
from pathlib import Path
from typing import NamedTuple

import zconvex as zc

from .drawing import draw_case
from .judge import PROVED, faults
from .ways import WAYS

TIME_LIMIT = 0.15
"""Seconds. Most solves take a few milliseconds, and few that need longer would end in ten times as long."""

_SEARCH_ITERATIONS = 200
_TAKE_EVERY_CONVEX_PROGRAM = ("test-set", "milp")
# The last digits of a seed choose the way. The slow libraries come less often, and the ways of one solve more.
_ROTA = [*WAYS, *["Problem"] * 4, *["Model"] * 3, "TestSet", *["solve_many"] * 2]


class Outcome(NamedTuple):
    seed: int
    way: str
    method: str
    verdict: str
    """One of "proved", "unproved", "refused" and "fault"."""
    kind: str = ""
    detail: str = ""
    has_optimal_point: bool = False

    def __str__(self):
        replay = f"scripts/disguises --case {self.seed} --method {self.method}"
        summary = self.detail.partition("\n")[0][:300]
        return f"{self.kind or self.verdict} ({self.way}, {self.method}): {summary}\n    {replay}"


@cache
def methods():
    """As the package lists them in a refusal, so that a new method joins by itself."""
    try:
        zc.solve(zc.Problem(n=1), method="?")
    except zc.InputError as refusal:
        names = re.findall(r"[\w-]+", str(refusal).partition("the methods are")[2].replace(" and ", " "))
        return tuple(name for name in names if name != "tangents")  # It takes only the programs of the folder mixed.
    raise AssertionError("an unknown method was not refused")


def way_of(seed):
    return WAYS[_ROTA[seed % len(_ROTA)]]


def case_of(seed):
    return draw_case(random.Random(seed), way_of(seed))


def methods_of(seed):
    return methods() if way_of(seed).has_methods else ("test-set",)


def _is_fair_refusal(way, method, program, message):
    if method != "auto" and not program.is_convex and re.search("convex|concave", message):
        return True
    if not way.has_methods:
        return way.may_refuse_the_set and "set" in message
    if method == "auto" or (method in _TAKE_EVERY_CONVEX_PROGRAM and program.is_convex):
        return False
    return "does not fit" in message


def outcome_of(seed, case, method, time_limit=TIME_LIMIT):
    way, options = way_of(seed), {"time_limit": time_limit, "threads": 1}
    if way.has_methods:
        options |= {"method": method} | ({"iterations": _SEARCH_ITERATIONS} if method == "search" else {})
    try:
        answer = way.solve(case.program, options)
    except zc.InputError as refusal:
        is_fair = _is_fair_refusal(way, method, case.program, str(refusal))
        return Outcome(seed, way.name, method, *(("refused", "") if is_fair else ("fault", "refusal")), str(refusal))
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        kind = f"{type(error).__name__} in {Path(place.filename).name}, {place.name}"
        return Outcome(seed, way.name, method, "fault", kind, f"{error}\n{traceback.format_exc()}")
    for kind, detail in faults(case, answer, way.room(case)):
        return Outcome(seed, way.name, method, "fault", kind, f"{detail}\n{answer}")
    is_best = answer.x is not None and case.program.cost(answer.x) == case.optimum
    return Outcome(
        seed, way.name, method, "proved" if answer.status in PROVED else "unproved", "", str(answer), is_best
    )
