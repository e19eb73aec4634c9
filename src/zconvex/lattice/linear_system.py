"""The minimal solutions of a linear system, from the minimal vectors of one lattice.

A slack for each inequality and a coordinate t in {0, 1} for the right-hand side turn Az <= b into Az + s - tb = 0.
The minimal vectors with t = 1 are the inhomogeneous solutions, and those with t = 0 the homogeneous ones.
"""

from typing import Any

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.integers import exact_array, exact_sum
from zconvex.lattice.affine import IntegerSystem
from zconvex.lattice.engine import check_options, minimal_vectors
from zconvex.lattice.inputs import bound_list, integer_matrix, integer_vector
from zconvex.lattice.listing import listed_or_completed
from zconvex.lattice.projection import Projection, basis_of
from zconvex.lattice.queries import are_within, first_signs, in_fixed_order, negated
from zconvex.lattice.redundancy import without_implied_rows
from zconvex.lattice.system import LinearSystem, MinimalSolutions
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import StopReason

MOST_COLUMNS = 4096
"""Of a file, and of a system with its slacks before implied rows are looked for."""
FREE, NOT_NEGATIVE, NOT_POSITIVE, BOTH_SIGNS = 0, 1, -1, 2
RELATIONS = {"=": 0, "==": 0, "0": 0, "<": -1, "<=": -1, "-1": -1, ">": 1, ">=": 1, "1": 1}


def checked_system(A: Any, b: Any, lattice: Any, relations: Any, signs: Any, lower: Any, upper: Any) -> LinearSystem:
    """From the arguments of `zsolve`."""
    if (A is None) == (lattice is None):
        raise InputError("give either a matrix A or lattice=, but not both")
    if lattice is not None and (b is not None or relations is not None):
        raise InputError("b and relations belong to the rows of A, and cannot be given with lattice=")
    matrix = integer_matrix(A, "A") if lattice is None else integer_matrix(lattice, "lattice")
    m, n = matrix.shape
    kinds = integer_vector(signs if hasattr(signs, "__len__") else [signs] * n, "signs", n)
    least, most = bound_list(lower, "lower", n), bound_list(upper, "upper", n)
    for j, kind in enumerate(kinds):
        if kind not in (FREE, NOT_NEGATIVE, NOT_POSITIVE, BOTH_SIGNS):
            raise InputError(f"signs[{j}] is {kind}, but must be 0 (free), 1 (>= 0), -1 (<= 0) or 2 (both signs)")
        least[j] = max(least[j] or 0, 0) if kind == NOT_NEGATIVE else least[j]
        most[j] = min(most[j] or 0, 0) if kind == NOT_POSITIVE else most[j]
    rhs = [0] * m if b is None else integer_vector(b, "b", m)
    is_free = [kind == FREE for kind in kinds]
    return LinearSystem(matrix, lattice is not None, _relations(relations, m), rhs, least, most, is_free)


def _relations(given: Any, m: int) -> list[int]:
    if given is None:
        return [0] * m
    words = [given] * m if isinstance(given, str) or not np.iterable(given) else list(given)
    if len(words) != m:
        raise InputError(f"relations has {len(words)} entries, but A has {m} rows")
    for i, word in enumerate(words):
        if str(word) not in RELATIONS:
            raise InputError(f"relations[{i}] is {word!r:.40}, but must be '<=', '=' or '>='")
    return [RELATIONS[str(word)] for word in words]


def minimal_solutions(system: LinearSystem, budget: Budget, **engine_options: Any) -> MinimalSolutions:
    n = system.matrix.shape[1]
    if np.count_nonzero(system.relations) > max(n, MOST_COLUMNS - n):
        smaller = without_implied_rows(system, budget)
        if budget.is_spent():  # A checkpoint would be for rows that the next run does not keep.
            return MinimalSolutions.none(n, budget.stop_reason)
        try:
            return _by_either_route(smaller, budget, engine_options)
        except InputError:
            if engine_options.get("checkpoint") is None:  # Else it may be for all the rows, as older ones are.
                raise
    return _by_either_route(system, budget, engine_options)


def _by_either_route(system: LinearSystem, budget: Budget, engine_options: dict[str, Any]) -> MinimalSolutions:
    def complete(part: Budget, may_use_checkpoint: bool) -> MinimalSolutions:
        return by_completion(system, part, **engine_options | ({} if may_use_checkpoint else {"checkpoint": None}))

    if system.is_lattice or not (any(system.rhs) or any(system.origin())):
        return complete(budget, True)
    check_options(**engine_options)
    return listed_or_completed(system, budget, complete, engine_options)


def by_completion(system: LinearSystem, budget: Budget, **engine_options: Any) -> MinimalSolutions:
    n = system.matrix.shape[1]
    if any(
        least is not None and most is not None and least > most
        for least, most in zip(system.lower, system.upper, strict=True)
    ):
        return MinimalSolutions.none(n, StopReason.FINISHED)
    origin = system.origin()
    lower = [None if least is None else least - start for least, start in zip(system.lower, origin, strict=True)]
    upper = [None if most is None else most - start for most, start in zip(system.upper, origin, strict=True)]
    if not system.is_lattice and (any(origin) or any(system.rhs)):
        origin = _moved_inwards(system, origin)
    rows, slacks, has_rhs = _homogenised(system, origin)
    lower += [0] * (slacks + has_rhs)
    upper += [None] * slacks + [1] * has_rhs
    width = len(lower)
    counted = [j for j in range(width) if lower[j] is not None or upper[j] is not None or not system.is_free[j]]

    if len(counted) == width:
        found = minimal_vectors(rows, width, lower, upper, budget, kernel=not system.is_lattice, **engine_options)
        vectors, free = found.vectors, exact_array([], n)
    else:
        basis = basis_of(rows, width) if system.is_lattice else IntegerSystem(rows, width).kernel
        projection = Projection(basis, width, counted)
        least_counted, most_counted = [lower[j] for j in counted], [upper[j] for j in counted]
        found = minimal_vectors(projection.image, len(counted), least_counted, most_counted, budget, **engine_options)
        vectors, free = projection.lift(found.vectors), exact_array(projection.hidden, width)[:, :n]

    if budget.interrupted:
        raise KeyboardInterrupt
    points = exact_array([[0] * n], n)
    if has_rhs:
        points, vectors = exact_array(vectors[vectors[:, -1] == 1, :n], n), vectors[vectors[:, -1] == 0]
    if len(counted) < width or n < width:  # The engine's order and signs were those of other coordinates.
        vectors = vectors * np.where(are_within(-vectors, lower, upper), first_signs(vectors), 1)[:, None]
        vectors = in_fixed_order(vectors, n)
    points = exact_sum(points, exact_array([origin], n))
    return MinimalSolutions(
        in_fixed_order(points[are_within(points, system.lower, system.upper)]),
        np.ascontiguousarray(vectors[:, :n]),
        are_within(vectors, negated(upper), negated(lower)),
        in_fixed_order(free * first_signs(free)[:, None]),
        found.stopped,
    )


def _moved_inwards(system: LinearSystem, origin: list[int]) -> list[int]:
    """Moves the origin up to the bounds that single rows imply for variables of one sign.

    No solution is passed, so the same ones are minimal. Completion would walk to x - y = 10^9 in steps of 1.
    """
    moved = list(origin)
    for row, relation, rhs in zip(system.matrix.tolist(), system.relations, system.rhs, strict=True):
        for side in (1, -1) if relation == 0 else (relation,):  # side * row · z >= side * rhs
            ends = {j: (system.upper if side * a > 0 else system.lower)[j] for j, a in enumerate(row) if a}
            open_ended = [j for j, end in ends.items() if end is None]
            shortfall = side * (rhs - sum(row[j] * (end or 0) for j, end in ends.items()))
            for j in (open_ended or ends) if len(open_ended) <= 1 else ():
                factor = side * row[j]
                if factor > 0 and system.lower[j] == origin[j]:
                    moved[j] = max(moved[j], (ends[j] or 0) - (-shortfall // factor))
                elif factor < 0 and system.upper[j] == origin[j]:
                    moved[j] = min(moved[j], (ends[j] or 0) + shortfall // factor)
    return moved


def _homogenised(system: LinearSystem, origin: list[int]) -> tuple[list[list[int]], int, bool]:
    """The rows for (z - origin, slacks, t), the number of slacks, and whether t is needed."""
    rows = system.matrix.tolist()
    if system.is_lattice:
        if not any(origin):
            return rows, 0, False
        return [*([*row, 0] for row in rows), [*(-entry for entry in origin), 1]], 0, True
    excesses = [sum(map(int.__mul__, row, origin)) - rhs for row, rhs in zip(rows, system.rhs, strict=True)]
    inequalities = [i for i, relation in enumerate(system.relations) if relation]
    has_rhs = any(excesses)
    for i, row in enumerate(rows):
        row += [-system.relations[i] * (i == other) for other in inequalities] + [excesses[i]] * has_rhs
    return rows, len(inequalities), has_rhs
