"""Every number that steers "auto", with its reason. They decide the speed, and never what is proved.

The sizes that a method refuses outright are its own, and stand beside it. Times are in seconds. A share is a part of
the time that is left. The bits of a program are the logarithm of the number of points within its bounds.
"""

# Parts

FIRST_PASS_SECONDS = 1.0
"""For each part: enough for a point, or to find that there is none, before a hard part takes all the time."""
FIRST_PASS_LEAST_SHARE = 0.25
"""Most parts end at once, so an equal share among very many would only cut short the few that do not."""

# What kind of program it is

TINY_VARIABLES = 2
TINY_NODES = 100
TINY_SECONDS = 0.25
"""`prices` mostly settles so small a program in less time than it takes to look for its structure. The
nodes end that try, so that the choice repeats; the seconds only guard against slow callables."""
LEAST_ROWS_ELIMINATED = 1000
"""A smaller network that hides among combinations of equations is solved at the root of `prices` before it is found."""
DENSE_SHARE = 0.25
"""Of the n^2 entries of a quadratic. From here on secants are weak, and the reduced basis of `enumeration` pays."""
NARROW_WIDTH = 3
"""With so few values for each variable, `branching` and `search` see all of them in every step."""
LOW_RANK_SHARE = 0.5
"""Of n. Below it the ellipsoids of `enumeration` are mostly bounded by the box, while `prices` needs few rows."""
LARGEST_PLAIN_COEFFICIENT = 200
"""Equations with larger ones have so few solutions near a real point that only a reduced basis finds them."""
MOST_BITS_LIKELY_ENUMERATED = 64
"""On a larger 0-1 quadratic, `enumeration` can spend all the time there is without meeting a point."""
MOST_VARIABLES_RANKED = 300
"""Finding the rank takes eigenvalues, and `enumeration` refuses more degrees of freedom."""
MOST_VARIABLES_FACTORISED = 1200
"""The test for convexity is a dense Cholesky factorisation. Beyond this, only the diagonal is looked at."""

# Blocks

LEAST_BLOCKS = 3
SHARE_IN_BLOCKS = 0.5
"""Of the variables. With less, the blocks' integer minima add little to the relaxation."""
LEAST_BLOCKS_TRIED_FIRST = 16
"""The tree of `prices` grows exponentially with the number of blocks, but among fewer it is often the quicker."""
MOST_ROWS_RELAXED_FIRST = 300
NODES_BEFORE_BLOCKS = 100
"""The root and a dive of so small a program take a few milliseconds, and often settle it."""
BLOCKS_PATIENCE = {"quadratic": 60.0, "linear": 5.0, "convex but not quadratic": 60.0}
"""Where the blocks are many, `blocks` goes on while its proof looks this near. On linear ones HiGHS is a rival."""
FIRST_SHARE_OF_BLOCKS = 0.8
"""Under a deadline, the rest is for `prices` to find a point, as slow blocks may have none yet."""
FIRST_ALTERNATION = 0.5
LAST_ALTERNATION = 4.0
SHARE_FOR_BLOCKS = 0.5
"""After that, or where they are few, `prices` and `blocks` have turns that double. Those of `blocks` are shorter."""

# Quadratics that are not convex, or have narrow variables

FIRST_SEARCH_ITERATIONS = 4000
"""One short start of `search`, so that there is a point whatever follows. A count makes it repeatable."""
MOST_ENTRIES_SEARCHED_OFTEN = 100_000
"""Each turn of `search` builds its model anew, so a larger program has one turn only."""
SECONDS_BRANCHED_AT_ONCE = 0.5
"""A program of a million points needs more only where very many of them nearly tie."""
NETWORK_TEST_SHARE = 0.2
LONGEST_NETWORK_TEST = 10.0
"""The exact test for a network behind a dense matrix can be slow, and it seldom succeeds."""
SECONDS_BEFORE_DENSE_SIGNS = 0.05
SECONDS_BEFORE_SPARSE_SIGNS = 1.0
"""On a convex program, for `enumeration` or `prices`. The sparser it is, the less `semidefinite` gains over them."""
BOUNDING_SHARE = 0.35
LONGEST_BOUNDING = 20.0
"""The most that the first turn of `semidefinite` takes, whether for the basic bound or for a proof that looks near."""
SEARCH_SHARE_BEFORE_PROOF = 0.3
LONGEST_SEARCH_BEFORE_PROOF = 2.0
FIRST_ASSIGNMENT_SHARE = 0.1
"""The proof may be out of reach, and then this point is the result. A better one may also bring it in reach."""
SEARCH_SHARE_IN_ITS_PLACE = 0.8
LONGEST_SEARCH_IN_ITS_PLACE = 8.0
"""Under a deadline, on a convex program that `semidefinite` refuses and `prices` could not settle soon."""
SIGNS_PATIENCE = 600.0
"""No other method comes close to `semidefinite` on these, so it goes on while the proof looks this near."""

# The turns on a convex program

GROWTH = 8
"""Of each turn over the last. A method starts afresh, so its lost turns cost a seventh of the one that ends."""
LARGEST_TURN_SHARE = 0.6
"""Under a deadline, the other methods keep a chance."""
_SMALL = {"branching": 0.05, "test-set": 0.05}
TURNS = {
    "quadratic": {"prices": 2.0, "blocks": 2.0, "enumeration": 1.5, **_SMALL, "search": 0.3, "milp": 1.0},
    "linear": {"prices": 0.25, "blocks": 0.5, "enumeration": 0.2, **_SMALL, "milp": 8.0},
    "convex but not quadratic": {"prices": 2.0, "blocks": 2.0, **_SMALL, "milp": 2.0},
}
"""The first turns, in their order: exact methods before milp, whose proof has a tolerance.

`prices` and `blocks` go on where they left off, and the others start afresh. On linear programs HiGHS's cuts win most
long runs, and `enumeration` wins at once or not at all. `branching` and listing settle small programs in less time than
HiGHS takes to load, and are hopeless on most others. `search` is there for its point, which prunes the others' trees.
"""
LONGEST_EXHAUSTIVE_TURN = 10.0
"""The work of listing and of `branching` explodes with size, so what has not ended by now is given up."""
MOST_DIMENSIONS_LISTED = 16
"""Degrees of freedom. Beyond them a test set that is not a network's is seldom in reach."""
MOST_LINEAR_VARIABLES_ENUMERATED = 120
"""Reducing a larger basis would take much of the turn."""
MOST_BITS_BRANCHED_AT_ONCE = 20
"""A million points can all be visited within the first turn, whatever the objective."""

# When a method gives up

DENSE_PATIENCE = 60.0
"""On dense quadratics no other method comes close to `enumeration`, so it goes on while the proof looks this near."""
PRICES_PATIENCE = {"quadratic": 60.0, "linear": 0.5, "convex but not quadratic": 60.0}
"""The same for `prices`. Only on linear programs is HiGHS a strong rival."""
SHARE_BEFORE_JUDGING = {"enumeration": 0.03, "prices": 0.2, "blocks": 0.01, "semidefinite": 0.05}
"""Of its patience. The first rounds are too small to foretell the rest, and `prices` first needs a good point."""
OUTLOOK_ERROR = {"enumeration": 10, "prices": 300, "blocks": 300, "semidefinite": 3}
"""Its estimate of the remaining work may be too high by this factor. That of `prices` expects no better point."""

# A program that is not convex

NONCONVEX_PROOF_SECONDS = 30.0
"""Stands for the time that is left where there is no limit, as most such proofs would never end."""
MOST_BITS_LIKELY_PROVED = 45
LIKELY_PROOF_SHARE = 0.7
UNLIKELY_PROOF_SHARE = 0.15
"""For `branching`, after `semidefinite`: most of the time on sizes that it usually proves, and on others a little, if
`semidefinite` does not fit."""
MOST_PRODUCTS_LINEARISED = 400
LINEARISED_SHARE = 0.1
"""`milp` needs a variable and rows for each product, so it helps only where they are few beside the rows."""
