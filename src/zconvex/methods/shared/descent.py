"""A good point at once, from short lattice vectors that stand in for a test set. It proves nothing but a ray."""

import numpy as np

from zconvex._core.augmentation import Ending
from zconvex.canonical.equations import equation_system, is_small, lattice_point, shaped_basis
from zconvex.canonical.program import Canonical
from zconvex.exact.integers import IntegerArray, exact_array, magnitude
from zconvex.methods.shared.augmentation import Augmentation
from zconvex.methods.shared.contract import NO_LATTICE_POINT, Tracker, Verdict
from zconvex.runtime.budget import Budget

_MOST_ENTRIES = 1_000_000
_MOST_LARGE_ENTRIES = 50_000
_MOST_DIMENSIONS_SHAPED = 50


def descend(program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    """Offers the tracker a local minimum, if a feasible point turns up. Large programs are left alone."""
    if len(program.quadratic) or not is_small(program) or program.n * len(program.coordinates) > _MOST_ENTRIES:
        return Verdict()
    start = tracker.x or lattice_point(program)
    if start is None:
        return NO_LATTICE_POINT
    walk = Augmentation.along(program, short_vectors(program), is_test_set=False)
    feasible = walk.reach_feasibility(start, budget)
    if feasible.ending != Ending.MINIMUM:
        return Verdict()
    run = walk.minimize(feasible.x, budget)
    tracker.offer(run.x)
    return Verdict() if run.ray is None else run.verdict(program, budget)


def short_vectors(program: Canonical) -> IntegerArray:
    """Reduced bases of the kernel, and sums and differences of two of their vectors."""
    n = program.n
    bases = [exact_array(equation_system(program).kernel, n)]
    forms = exact_array(program.dense(row for row in program.rows if not row.is_fixed), n)
    if len(forms) and len(bases[0]) <= _MOST_DIMENSIONS_SHAPED and len(forms) <= 4 * n and magnitude(forms) < 2**64:
        # Vectors that hardly move the forms follow narrow valleys, which vectors of few variables cannot.
        bases.append(exact_array(shaped_basis(program, bases[0].tolist(), 4), n))
    vectors = list(bases)
    entries = _MOST_ENTRIES if magnitude(forms) < 2**32 else _MOST_LARGE_ENTRIES
    for basis in bases:
        first, second = np.triu_indices(len(basis), 1)
        nearest = np.argsort(second - first, kind="stable")[: entries // (4 * len(program.coordinates) + 1)]
        vectors += [basis[first[nearest]] + sign * basis[second[nearest]] for sign in (1, -1)]
    return exact_array(np.vstack(vectors), n)
