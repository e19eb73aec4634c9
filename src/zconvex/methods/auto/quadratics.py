"""The turns on a bounded quadratic, in which `semidefinite` gives bounds and proofs, and `search` gives points."""

import math

from zconvex.methods.auto import thresholds, traits
from zconvex.methods.auto.turns import Turns
from zconvex.methods.shared.contract import Patience


def take_nonconvex_turns(turns: Turns) -> None:
    """A proof goes on only while it is in sight, and the search has the rest of the time."""
    program, has_iterations = turns.program, turns.options.iterations is not None
    bits = traits.box_bits(program)
    if has_iterations:
        turns.run("search", math.inf)
    if bits <= thresholds.MOST_BITS_BRANCHED_AT_ONCE:
        turns.run("branching", thresholds.SECONDS_BRANCHED_AT_ONCE)
    if not has_iterations and traits.is_quickly_searched(program):
        search_briefly(turns)
    _bound_by_signs(turns)
    _search_before_proof(turns)
    _prove_by_signs(turns)
    remaining = turns.budget.remaining()
    seconds = remaining if math.isfinite(remaining) else thresholds.NONCONVEX_PROOF_SECONDS
    if bits <= thresholds.MOST_BITS_LIKELY_PROVED:
        turns.run("branching", seconds * thresholds.LIKELY_PROOF_SHARE)
    elif "semidefinite" in turns.retired:
        turns.run("branching", seconds * thresholds.UNLIKELY_PROOF_SHARE)
    is_mostly_linear = program.size > program.n and len(program.quadratic) <= thresholds.MOST_PRODUCTS_LINEARISED
    if traits.is_binary(program) and is_mostly_linear:
        turns.run("milp", thresholds.LINEARISED_SHARE * seconds)
    if not has_iterations:
        turns.run("search", math.inf)


def take_narrow_turns(turns: Turns, suits_lattices: bool) -> None:
    """The convex methods have a short try, as they need far less time for an easy program."""
    is_dense = traits.is_dense(turns.program)
    if not suits_lattices:
        seconds = thresholds.SECONDS_BEFORE_DENSE_SIGNS if is_dense else thresholds.SECONDS_BEFORE_SPARSE_SIGNS
        turns.run("prices", math.inf, patience=Patience(seconds, thresholds.SHARE_BEFORE_JUDGING["prices"], 1))
    elif turns.program.n <= thresholds.MOST_BITS_LIKELY_ENUMERATED:
        turns.run("enumeration", thresholds.SECONDS_BEFORE_DENSE_SIGNS)
    search_briefly(turns)
    _bound_by_signs(turns)
    if "semidefinite" in turns.retired and math.isfinite(turns.budget.remaining()):
        turns.run(
            "search", min(thresholds.LONGEST_SEARCH_IN_ITS_PLACE, turns.share(thresholds.SEARCH_SHARE_IN_ITS_PLACE))
        )
    elif is_dense:
        _search_before_proof(turns)
    _prove_by_signs(turns)


def take_assignment_turns(turns: Turns) -> None:
    """The search has bounds and proofs of its own here, which are the quicker on small ones."""
    if turns.options.iterations is None and math.isfinite(turns.budget.remaining()):
        turns.run("search", min(thresholds.LONGEST_SEARCH_BEFORE_PROOF, turns.share(thresholds.FIRST_ASSIGNMENT_SHARE)))
        _bound_by_signs(turns)
    turns.run("search", math.inf)
    _bound_by_signs(turns)


def search_briefly(turns: Turns) -> None:
    turns.run("search", math.inf, iterations=thresholds.FIRST_SEARCH_ITERATIONS, executor=None)


def _bound_by_signs(turns: Turns) -> None:
    """It ends with the basic bound, or soon after, unless the proof is near and there are no workers to wait for it."""
    longest = min(thresholds.LONGEST_BOUNDING, turns.share(thresholds.BOUNDING_SHARE))
    outlook_error = 1 if turns.options.executor is None else -1
    patience = Patience(longest, thresholds.SHARE_BEFORE_JUDGING["semidefinite"], outlook_error)
    turns.run("semidefinite", math.inf, patience=patience)


def _search_before_proof(turns: Turns) -> None:
    if turns.options.iterations is None and traits.is_quickly_searched(turns.program):
        turns.run(
            "search", min(thresholds.LONGEST_SEARCH_BEFORE_PROOF, turns.share(thresholds.SEARCH_SHARE_BEFORE_PROOF))
        )


def _prove_by_signs(turns: Turns) -> None:
    seconds = min(thresholds.SIGNS_PATIENCE, turns.budget.remaining())
    patience = Patience(seconds, 0, thresholds.OUTLOOK_ERROR["semidefinite"])
    turns.run("semidefinite", math.inf, patience=patience, executor=turns.options.executor, awaits_bound=False)
