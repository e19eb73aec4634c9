"""The method "auto": a network goes to `cycles`; otherwise the methods that fit take turns, each longer than the last.

Which of enumeration, milp and listing ends first is hard to foresee, and they differ by orders of magnitude. Turns that
grow geometrically cost only a small multiple of the best one's time. Points and bounds carry over between turns.
"""

import math
from itertools import count

from zconvex.canonical.program import Canonical
from zconvex.methods.auto import thresholds, traits
from zconvex.methods.auto.turns import Turns
from zconvex.methods.shared.contract import Patience, Tracker, Verdict
from zconvex.methods.table import Options
from zconvex.runtime.budget import Budget


def solve(program: Canonical, budget: Budget, tracker: Tracker, options: Options) -> Verdict:
    turns = Turns(program, budget, tracker, options)
    if len(program.quadratic) and traits.is_binary(program):
        from zconvex.methods.search import holds_qap

        if holds_qap(program):
            turns.run("search", math.inf)
            return turns.verdict("the program is a quadratic assignment problem")
    may_search = traits.is_searchable(program)
    if traits.looks_convex(program) or not may_search:
        seconds = math.inf
        if len(program.quadratic) and traits.is_dense(program) and traits.is_large_binary(program):
            _search_briefly(turns)
            seconds = min(thresholds.LONGEST_NETWORK_TEST, turns.share(thresholds.NETWORK_TEST_SHARE))
        turns.run("cycles", seconds)
        if turns.is_over:
            return turns.verdict("the constraints and terms form a network")
        _take_convex_turns(turns)
        if turns.not_convex is None or turns.is_over:
            return turns.verdict(f"the objective is {traits.shape(program)} and there is no network")
        if not may_search:
            raise turns.not_convex
    _take_nonconvex_turns(turns)
    return turns.verdict("the objective is not convex")


def _search_briefly(turns: Turns) -> None:
    turns.run("search", math.inf, iterations=thresholds.FIRST_SEARCH_ITERATIONS, executor=None)


def _take_convex_turns(turns: Turns) -> None:
    program = turns.program
    seconds = _first_turn_seconds(program)
    if traits.is_large_binary(program) and traits.shape(program) == "quadratic":
        _search_briefly(turns)
        turns.run("enumeration", min(seconds["enumeration"], turns.share(thresholds.EARLY_ENUMERATION_SHARE)))
        if not turns.not_convex:
            share = turns.share(thresholds.SEARCH_SHARE_BEFORE_PROOF)
            turns.run("search", min(thresholds.LONGEST_SEARCH_BEFORE_PROOF, share))
    for growth in (thresholds.GROWTH**turn for turn in count()):
        provers = [name for name in seconds if name not in turns.retired and name != "search"]
        if turns.is_over or turns.not_convex or not provers:
            break
        for name, first in seconds.items():
            # A method that is left alone need not start again and again.
            is_alone = all(other in turns.retired for other in seconds if other != name)
            longest = max(first, turns.share(thresholds.LARGEST_TURN_SHARE))
            _take_turn(turns, name, math.inf if is_alone else min(first * growth, longest), is_first=growth == 1)
            if turns.not_convex or turns.is_over:
                return
    turns.run("search", math.inf)


def _take_turn(turns: Turns, name: str, seconds: float, *, is_first: bool) -> None:
    if name in ("test-set", "branching"):
        turns.run(name, min(seconds, thresholds.LONGEST_EXHAUSTIVE_TURN))
        if seconds >= thresholds.LONGEST_EXHAUSTIVE_TURN:
            turns.retired.setdefault(name, "it would take too long")
    elif name != "enumeration":
        turns.run(name, seconds)
    elif not traits.is_dense(turns.program):
        _enumerate_while_hopeful(turns, seconds)
    elif is_first:
        _enumerate_while_hopeful(turns, min(thresholds.DENSE_PATIENCE, turns.budget.remaining()))
    else:  # On dense quadratics nothing comes close, so it goes on improving the point with no proof in sight.
        turns.run(name, thresholds.GROWTH * seconds)


def _enumerate_while_hopeful(turns: Turns, seconds: float) -> None:
    patience = Patience(seconds, thresholds.SHARE_BEFORE_JUDGING, thresholds.OUTLOOK_ERROR)
    turns.run("enumeration", math.inf, patience=patience)


def _first_turn_seconds(program: Canonical) -> dict[str, float]:
    """Of the methods that have a chance, in the order of their turns.

    Exact methods come before milp, whose proof has a tolerance.
    """
    shape, is_narrow = traits.shape(program), traits.is_narrow(program)
    seconds = {}
    if shape == "quadratic" or (shape == "linear" and program.n <= thresholds.MOST_LINEAR_VARIABLES_ENUMERATED):
        seconds["enumeration"] = thresholds.ENUMERATION_SECONDS[shape]
    if traits.box_bits(program) <= thresholds.MOST_BITS_BRANCHED_AT_ONCE or (is_narrow and shape != "linear"):
        seconds["branching"] = thresholds.BRANCHING_SECONDS
    if program.n - len(program.equations) <= thresholds.MOST_DIMENSIONS_LISTED:
        seconds["test-set"] = thresholds.LISTING_SECONDS
    if shape == "quadratic" and (is_narrow or traits.is_dense(program)):
        seconds["search"] = thresholds.SEARCH_SECONDS
    return seconds | {"milp": thresholds.MILP_SECONDS[shape]}


def _take_nonconvex_turns(turns: Turns) -> None:
    """A proof is tried only where it is in reach, and gets a small share of the time."""
    program, budget = turns.program, turns.budget
    bits, is_sparse = traits.box_bits(program), len(program.quadratic) <= thresholds.MOST_PRODUCTS_LINEARISED
    if turns.options.iterations is not None:
        turns.run("search", math.inf)
    elif bits > thresholds.MOST_BITS_BRANCHED_AT_ONCE and (bits < thresholds.MOST_BITS_SEARCHED_FIRST or is_sparse):
        _search_briefly(turns)
    seconds = budget.remaining() if math.isfinite(budget.remaining()) else thresholds.NONCONVEX_PROOF_SECONDS
    is_likely = bits <= thresholds.MOST_BITS_LIKELY_PROVED
    turns.run("branching", seconds * (thresholds.LIKELY_PROOF_SHARE if is_likely else thresholds.UNLIKELY_PROOF_SHARE))
    if traits.is_binary(program) and is_sparse:
        turns.run("milp", thresholds.LINEARISED_SHARE * seconds)
    if turns.options.iterations is None:
        turns.run("search", math.inf)
