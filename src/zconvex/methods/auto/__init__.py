"""The method "auto": the structure of a program picks a method, and that goes on while its proof is in sight.

Differences go to `cuts`, and a network to `cycles`. Quadratics go to `semidefinite` if they are not convex, or their
variables are narrow. Other convex programs go to `blocks` if they fall into many, to `enumeration` if their difficulty
is in the lattice, and else to `prices`. These four foretell their work, and give up where it is hopeless. Then the
methods that fit take turns, each longer than the last. Points and bounds carry over.
"""

import math
from contextlib import suppress
from itertools import count

from zconvex.canonical.program import Canonical
from zconvex.canonical.unfit import Unfit
from zconvex.methods.auto import quadratics, thresholds, traits
from zconvex.methods.auto.turns import Turns
from zconvex.methods.blocks import find_structure
from zconvex.methods.shared.contract import Patience, Tracker, Verdict
from zconvex.methods.table import Options
from zconvex.runtime.budget import Budget, OutOfTime, in_force

_NETWORK = "the constraints and terms form a network"
_DIFFERENCES = "the constraints and terms are differences"


def solve(program: Canonical, budget: Budget, tracker: Tracker, options: Options) -> Verdict:
    turns = Turns(program, budget, tracker, options)
    if program.n <= thresholds.TINY_VARIABLES:
        turns.run("prices", thresholds.TINY_SECONDS, most_nodes=thresholds.TINY_NODES)
        if turns.is_over:
            return turns.verdict("there are few variables")
    # Differences along a chain or a tree are a network too, and `cycles` is the quicker on those.
    is_tree_like = program.size - program.n + len(program.quadratic) // 2 < program.n
    if not is_tree_like and _try_cuts(turns):
        return turns.verdict(_DIFFERENCES)
    if len(program.quadratic) and traits.is_binary(program):
        from zconvex.methods.search import holds_qap

        if holds_qap(program):
            quadratics.take_assignment_turns(turns)
            return turns.verdict("the program is a quadratic assignment problem")
    may_search = traits.is_searchable(program)
    if traits.looks_convex(program) or not may_search:
        seconds = math.inf
        if len(program.quadratic) and traits.is_dense(program) and traits.is_large_binary(program):
            quadratics.search_briefly(turns)
            seconds = min(thresholds.LONGEST_NETWORK_TEST, turns.share(thresholds.NETWORK_TEST_SHARE))
        turns.run("cycles", seconds, eliminate=False)
        if turns.is_over:
            return turns.verdict(_NETWORK)
        if _try_cuts(turns):
            return turns.verdict(_DIFFERENCES)
        block_count = _count_blocks(turns)
        if (
            program.size - program.n >= thresholds.LEAST_ROWS_ELIMINATED
            and block_count < thresholds.LEAST_BLOCKS_TRIED_FIRST
        ):
            _try_hidden_network(turns, seconds)
            if turns.is_over:
                return turns.verdict(_NETWORK)
        _take_convex_turns(turns, block_count)
        if turns.chosen == "blocks":
            return turns.verdict("the program falls into blocks")
        if turns.chosen == "semidefinite":
            return turns.verdict("the objective is quadratic and the variables have few values")
        if turns.not_convex is None or turns.is_over:
            return turns.verdict(f"the objective is {traits.shape(program)} and there is no network")
        if not may_search:
            raise turns.not_convex
    if _try_cuts(turns):
        return turns.verdict(_DIFFERENCES)
    quadratics.take_nonconvex_turns(turns)
    return turns.verdict("the objective is not convex")


def _try_cuts(turns: Turns) -> bool:
    """Returns whether that was the end."""
    was_over = turns.is_over
    turns.run("cuts", math.inf)
    return turns.is_over and not was_over


def _try_hidden_network(turns: Turns, seconds: float) -> None:
    """Among the combinations of the equations, once."""
    program = turns.program
    if not turns.has_eliminated and program.limits.is_fixed()[program.n :].any():
        turns.has_eliminated = True
        turns.retired.pop("cycles", None)
        turns.run("cycles", seconds)


def _count_blocks(turns: Turns) -> int:
    """0 where they are too few, or hold too little of the program. The method then retires."""
    program = turns.program
    with suppress(Unfit, OutOfTime), in_force(turns.budget):
        if not (len(program.quadratic) and traits.is_dense(program)):
            _, found = find_structure(program, turns.budget)
            if found.blocks >= thresholds.LEAST_BLOCKS and found.covered >= thresholds.SHARE_IN_BLOCKS * program.n:
                return found.blocks
    turns.retired["blocks"] = "it has too few blocks"
    return 0


def _take_convex_turns(turns: Turns, block_count: int) -> None:
    program = turns.program
    shape, suits_lattices = traits.shape(program), traits.suits_lattices(program)
    if block_count >= thresholds.LEAST_BLOCKS_TRIED_FIRST:
        if program.size - program.n < thresholds.MOST_ROWS_RELAXED_FIRST:
            turns.run("prices", thresholds.TINY_SECONDS, most_nodes=thresholds.NODES_BEFORE_BLOCKS)
        seconds = min(thresholds.BLOCKS_PATIENCE[shape], turns.share(thresholds.FIRST_SHARE_OF_BLOCKS))
        _run_while_hopeful(turns, "blocks", seconds)
    if traits.suits_signs(program):
        quadratics.take_narrow_turns(turns, suits_lattices)
    if suits_lattices:
        is_dense = shape == "quadratic" and traits.is_dense(program)
        seconds = thresholds.DENSE_PATIENCE if is_dense else thresholds.TURNS[shape]["enumeration"]
        _run_while_hopeful(turns, "enumeration", seconds)
    _alternate_prices_and_blocks(turns, shape)
    if not turns.not_convex:
        _run_while_hopeful(turns, "prices", thresholds.PRICES_PATIENCE[shape])
    if "prices" in turns.retired and not turns.not_convex:
        _try_hidden_network(turns, thresholds.LONGEST_NETWORK_TEST)
    for growth in (thresholds.GROWTH**turn for turn in count()):
        if turns.is_over or turns.not_convex:
            return
        seconds_by_name = _first_turn_seconds(turns, shape)
        if growth == 1:  # These have just had their turn.
            seconds_by_name.pop("prices", None)
            seconds_by_name.pop("blocks", None)
            seconds_by_name.pop("enumeration" if suits_lattices else "", None)
        elif seconds_by_name.keys() <= {"search"}:
            break
        for name, first in seconds_by_name.items():
            # A method that is left alone need not start again and again.
            is_alone = all(other == name for other in _first_turn_seconds(turns, shape))
            longest = max(first, turns.share(thresholds.LARGEST_TURN_SHARE))
            if not turns.not_convex:
                _take_turn(turns, name, math.inf if is_alone else min(first * growth, longest))
    turns.run("search", math.inf)


def _alternate_prices_and_blocks(turns: Turns, shape: str) -> None:
    """Neither can tell early which will win. Turns end between rounds where they can, so little work is lost."""
    seconds = thresholds.FIRST_ALTERNATION
    while seconds <= min(thresholds.LAST_ALTERNATION, thresholds.PRICES_PATIENCE[shape]):
        for name, share in ("prices", 1), ("blocks", thresholds.SHARE_FOR_BLOCKS):
            if turns.is_over or turns.not_convex or turns.retired.keys() & {"prices", "blocks"}:
                return
            longest = min(thresholds.GROWTH * seconds, turns.share(thresholds.LARGEST_TURN_SHARE))
            turns.run(name, math.inf, patience=Patience.for_about(share * seconds, longest))
        seconds *= 2


def _take_turn(turns: Turns, name: str, seconds: float) -> None:
    if name in ("test-set", "branching"):
        turns.run(name, min(seconds, thresholds.LONGEST_EXHAUSTIVE_TURN))
        if seconds >= thresholds.LONGEST_EXHAUSTIVE_TURN:
            turns.retired.setdefault(name, "it would take too long")
    elif name != "enumeration":
        turns.run(name, seconds)
    elif traits.suits_lattices(turns.program) and traits.is_dense(turns.program):
        turns.run(name, seconds)  # With no proof in sight, it still improves the point faster than any other.
    else:
        _run_while_hopeful(turns, name, seconds)


def _run_while_hopeful(turns: Turns, name: str, seconds: float) -> None:
    """Under a deadline it may go on to the end, as a proof that is in sight is the best use of the time."""
    patience = Patience(
        min(seconds, turns.budget.remaining()), thresholds.SHARE_BEFORE_JUDGING[name], thresholds.OUTLOOK_ERROR[name]
    )
    turns.run(name, math.inf, patience=patience)


def _first_turn_seconds(turns: Turns, shape: str) -> dict[str, float]:
    """Of the methods that still have a chance, in the order of their turns."""
    program, seconds = turns.program, dict(thresholds.TURNS[shape])
    if shape == "linear" and program.n > thresholds.MOST_LINEAR_VARIABLES_ENUMERATED:
        del seconds["enumeration"]
    if shape == "quadratic" and not (traits.is_narrow(program) or traits.is_dense(program)):
        del seconds["search"]
    # Where `prices` fits, it does all that these two do. Elsewhere they are exact at any scale, as milp is not.
    is_small = traits.box_bits(program) <= thresholds.MOST_BITS_BRANCHED_AT_ONCE
    if "prices" not in turns.retired or not (is_small or (shape != "linear" and traits.is_narrow(program))):
        del seconds["branching"]
    if "prices" not in turns.retired or program.n - len(program.equations) > thresholds.MOST_DIMENSIONS_LISTED:
        del seconds["test-set"]
    return {name: first for name, first in seconds.items() if name not in turns.retired}
