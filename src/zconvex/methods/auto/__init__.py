"""The method "auto": a network goes to `cycles`; otherwise the methods that fit take turns, each longer than the last.

Which of enumeration, milp and listing ends first is hard to foresee, and they differ by orders of magnitude. Turns that
grow geometrically cost only a small multiple of the best one's time. Points and bounds carry over between turns.
"""

import math
from itertools import count

from zconvex.canonical.curvature import looks_convex
from zconvex.canonical.program import Canonical
from zconvex.methods.auto.turns import Turns
from zconvex.methods.shared.contract import Tracker, Verdict
from zconvex.methods.table import Options
from zconvex.runtime.budget import Budget

_GROWTH = 8
_LONGEST_LISTING_SECONDS = 10.0
_NONCONVEX_PROOF_SECONDS = 30.0
_DENSE_PATIENCE_SECONDS = 60.0
_MOST_DIMENSIONS_LISTED = 16
_MOST_LINEAR_VARIABLES_ENUMERATED = 120
_MOST_BITS_BRANCHED_AT_ONCE = 20
_MOST_BITS_LIKELY_PROVED = 45
_MOST_BITS_BRANCHED = 100
_MOST_BITS_LIKELY_ENUMERATED = 64
_SEARCH_SECONDS_BEFORE_PROOF = 4.0
_MOST_PRODUCTS_LINEARISED = 400
_FIRST_SEARCH_ITERATIONS = 4000


def solve(program: Canonical, budget: Budget, tracker: Tracker, options: Options) -> Verdict:
    turns = Turns(program, budget, tracker, options)
    if len(program.quadratic) and _is_binary(program):
        from zconvex.methods.search import holds_qap

        if holds_qap(program):
            turns.run("search", math.inf)
            return turns.verdict("the program is a quadratic assignment problem")
    may_search = _is_searchable(program)
    if looks_convex(program) or not may_search:
        seconds = math.inf
        if len(program.quadratic) and _is_dense(program) and _is_large_binary(program):
            # The exact test for a network behind a dense matrix can be slow, and must not leave the user with nothing.
            turns.run("search", math.inf, iterations=_FIRST_SEARCH_ITERATIONS, executor=None)
            seconds = min(_LONGEST_LISTING_SECONDS, 0.2 * budget.remaining())
        turns.run("cycles", seconds)
        if turns.is_over:
            return turns.verdict("the constraints and terms form a network")
        _take_convex_turns(turns)
        if turns.not_convex is None or turns.is_over:
            return turns.verdict(f"the objective is {_shape(program)} and there is no network")
        if not may_search:
            raise turns.not_convex
    _take_nonconvex_turns(turns)
    return turns.verdict("the objective is not convex")


def _take_convex_turns(turns: Turns) -> None:
    program = turns.program
    seconds = _first_turn_seconds(program)
    if _shape(program) == "quadratic" and _is_large_binary(program):
        # A proof may be out of reach here, and enumeration can spend all the time there is without meeting a point.
        turns.run("search", math.inf, iterations=_FIRST_SEARCH_ITERATIONS, executor=None)
        turns.run("enumeration", min(seconds["enumeration"], 0.15 * turns.budget.remaining()))
        if not turns.not_convex:
            turns.run("search", min(_SEARCH_SECONDS_BEFORE_PROOF, 0.5 * turns.budget.remaining()))
    for growth in (_GROWTH**turn for turn in count()):
        provers = [name for name in seconds if name not in turns.retired and name != "search"]
        if turns.is_over or turns.not_convex or not provers:
            break
        for name, first in seconds.items():
            # A method that is left alone need not start again and again. With a deadline, no turn takes all there is.
            is_alone = all(other in turns.retired for other in seconds if other != name)
            length = math.inf if is_alone else min(first * growth, max(first, 0.6 * turns.budget.remaining()))
            _take_turn(turns, name, length, is_first=growth == 1)
            if turns.not_convex:
                return
    turns.run("search", math.inf)


def _take_turn(turns: Turns, name: str, seconds: float, *, is_first: bool) -> None:
    if name in ("test-set", "branching"):
        turns.run(name, min(seconds, _LONGEST_LISTING_SECONDS))
        if seconds >= _LONGEST_LISTING_SECONDS:
            turns.retired.setdefault(name, "it would take too long")
    elif name != "enumeration":
        turns.run(name, seconds)
    elif not _is_dense(turns.program):
        turns.run(name, math.inf, patience=seconds)
    elif is_first:
        turns.run(name, math.inf, patience=min(_DENSE_PATIENCE_SECONDS, turns.budget.remaining()))
    else:  # On dense quadratics nothing comes close, so it goes on improving the point with no proof in sight.
        turns.run(name, _GROWTH * seconds)


def _first_turn_seconds(program: Canonical) -> dict[str, float]:
    """In the order of the turns. Exact methods come before milp, whose proof has a tolerance."""
    shape = _shape(program)
    is_low = program.n - len(program.equations) <= _MOST_DIMENSIONS_LISTED
    is_narrow = all(x.width is not None and x.width <= 3 for x in program.variables)
    seconds = {
        "enumeration": {"quadratic": 1.5, "linear": 0.2 * (program.n <= _MOST_LINEAR_VARIABLES_ENUMERATED)}.get(shape),
        "branching": 0.05 * (_box_bits(program) <= _MOST_BITS_BRANCHED_AT_ONCE or (is_narrow and shape != "linear")),
        "test-set": 0.05 * is_low,
        "search": 0.3 * (shape == "quadratic" and (is_narrow or _is_dense(program))),
        "milp": 1.0 if shape == "quadratic" else 8.0,
    }
    return {name: length for name, length in seconds.items() if length}


def _take_nonconvex_turns(turns: Turns) -> None:
    """A proof is tried only where it is in reach, and gets a small share of the time."""
    program, budget = turns.program, turns.budget
    bits, is_sparse = _box_bits(program), len(program.quadratic) <= _MOST_PRODUCTS_LINEARISED
    if turns.options.iterations is not None:
        turns.run("search", math.inf)
    elif bits > _MOST_BITS_BRANCHED_AT_ONCE and (bits < _MOST_BITS_BRANCHED or is_sparse):
        turns.run("search", math.inf, iterations=_FIRST_SEARCH_ITERATIONS, executor=None)
    seconds = budget.remaining() if math.isfinite(budget.remaining()) else _NONCONVEX_PROOF_SECONDS
    turns.run("branching", seconds * (0.7 if bits <= _MOST_BITS_LIKELY_PROVED else 0.15))
    if _is_binary(program) and is_sparse:
        turns.run("milp", 0.1 * seconds)
    if turns.options.iterations is None:
        turns.run("search", math.inf)


def _shape(program: Canonical) -> str:
    if program.has_atoms:
        return "convex but not quadratic"
    return "quadratic" if len(program.quadratic) or any(x.cost.square for x in program.coordinates) else "linear"


def _is_dense(program: Canonical) -> bool:
    entries = len(program.quadratic) + sum(len(row.form) for row in program.rows if row.cost.square)
    return 4 * entries >= program.n**2


def _is_binary(program: Canonical) -> bool:
    return all(x.width == 1 for x in program.variables)


def _is_large_binary(program: Canonical) -> bool:
    return program.n > _MOST_BITS_LIKELY_ENUMERATED and _is_binary(program)


def _is_searchable(program: Canonical) -> bool:
    """Whether all variables of the multiplied-out part are bounded, so that it cannot fall without end."""
    if not len(program.quadratic):
        return True
    is_bounded = program.limits.lower.is_finite() & program.limits.upper.is_finite()
    return bool(is_bounded[program.quadratic.rows].all() and is_bounded[program.quadratic.columns].all())


def _box_bits(program: Canonical) -> float:
    return sum(math.inf if x.width is None else math.log2(x.width + 1) for x in program.variables)
