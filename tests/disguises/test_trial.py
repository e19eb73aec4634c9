"""A seeded slice of what `scripts/disguises` runs."""

import itertools
from collections import Counter

import pytest

import zconvex as zc

from . import trial
from .trial import case_of, methods, methods_of, outcome_of, way_of
from .ways import WAYS

# Nearly every proof takes a small part of this time, so a busy machine loses few of them.
TIME_LIMIT = 0.3
# Each share is at most four fifths of the one that is reached. The search proves only what presolve settles.
LEAST_PROVED_BY_METHOD = {
    "auto": 0.75,
    "test-set": 0.65,
    "cycles": 0.25,
    "cuts": 0.2,
    "blocks": 0.1,
    "enumeration": 0.25,
    "prices": 0.5,
    "semidefinite": 0.2,
    "milp": 0.6,
    "branching": 0.55,
    "search": 0.1,
}
LEAST_PROVED_BY_WAY = {"TestSet": 0.6, "solve_many": 0.6, "foreign-set": 0.2}
LEAST_PROVED_BY_OTHER_WAYS = 0.45


def outcomes_of(way, count, first=0, only=None):
    seeds = itertools.islice((seed for seed in itertools.count(first) if way_of(seed).name == way), count)
    cases = ((seed, case_of(seed)) for seed in seeds)
    return [
        outcome_of(seed, case, method, TIME_LIMIT)
        for seed, case in cases
        for method in ([only] if only else methods_of(seed))
    ]


def assert_right_and_proved(outcomes, share):
    counts = Counter(outcome.verdict for outcome in outcomes)
    assert not counts["fault"], "\n".join(str(outcome) for outcome in outcomes if outcome.verdict == "fault")
    assert counts["proved"] >= share * len(outcomes), counts
    return counts


def test_every_method_has_a_least_share_of_proofs():
    assert set(methods()) == set(LEAST_PROVED_BY_METHOD)


@pytest.mark.parametrize("method", LEAST_PROVED_BY_METHOD)
def test_a_method_is_right_on_disguised_programs(method):
    outcomes = outcomes_of("Problem", 100, first=10**5, only=method)
    counts = assert_right_and_proved(outcomes, LEAST_PROVED_BY_METHOD[method])
    if method == "search":
        assert counts["refused"] < 10
        assert sum(outcome.has_optimal_point for outcome in outcomes) >= 50


@pytest.mark.parametrize("way", [way for way in WAYS if way != "Problem"])
def test_a_way_in_is_right_on_disguised_programs(way):
    outcomes = outcomes_of(way, 15 if WAYS[way].has_methods else 50)
    assert_right_and_proved(outcomes, LEAST_PROVED_BY_WAY.get(way, LEAST_PROVED_BY_OTHER_WAYS))


@pytest.mark.parametrize(
    ("method", "error", "verdict"),
    [
        ("cycles", zc.InputError("the method cycles does not fit this problem"), "refused"),
        ("cycles", zc.InputError("the objective is not convex"), "fault"),
        ("milp", zc.InputError("the method milp does not fit this problem"), "fault"),
        ("auto", zc.InputError("no method fits this problem"), "fault"),
        ("cycles", ValueError("the method cycles does not fit this problem"), "fault"),
    ],
)
def test_only_a_special_method_may_refuse_a_convex_program(monkeypatch, method, error, verdict):
    def fail(*_):
        raise error

    case = next(case for case in map(case_of, itertools.count()) if case.program.is_convex)
    monkeypatch.setattr(trial, "way_of", lambda _: WAYS["Problem"]._replace(solve=fail))
    assert outcome_of(0, case, method).verdict == verdict
