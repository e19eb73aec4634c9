"""The points of a polytope, by enumeration or by completion, whichever gets on."""

import math
import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

from zconvex._core.lattice import PointLister
from zconvex.exact.integers import exact_array
from zconvex.lattice.engine import LiftProgress
from zconvex.lattice.memory import memory_in_bytes
from zconvex.lattice.polytope import Box, box_by_all_rows, box_by_single_rows
from zconvex.lattice.queries import in_fixed_order
from zconvex.lattice.system import LinearSystem, MinimalSolutions
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import StopReason

Completion: TypeAlias = Callable[[Budget, bool], MinimalSolutions]
"""Given its time, and whether it may use the checkpoint."""

_FIRST_TURN = 0.1
_LONGEST_TURN_WITHOUT_REPORT = 0.5
# Enumeration that takes more nodes than this for each point may be lost in a wide box around a thin lattice.
_NODES_OF_A_FRUITFUL_POINT = 1000
_SHARE_OF_COMPLETION = 0.25
_COPIES_WHILE_SORTING = 4
_LARGEST_SUM = 2**61


def listed_or_completed(
    system: LinearSystem, budget: Budget, complete: Completion, options: dict[str, Any]
) -> MinimalSolutions:
    checkpoint = options.get("checkpoint")
    is_resumed = checkpoint is not None and isinstance(checkpoint, str | os.PathLike) and os.path.exists(checkpoint)
    box = box_by_single_rows(system)
    # The other test costs more than most completions do. And only completion can tell whose checkpoint it is.
    if box is None or is_resumed:
        found = complete(budget.part(_FIRST_TURN), is_resumed)
        if found.stopped == StopReason.FINISHED:
            return found
        box = box or (None if budget.is_spent() else box_by_all_rows(system))
    lister = box and _lister(system, box)
    if not lister:
        return complete(budget, True)
    found = _by_turns(lister, system.matrix.shape[1], budget, complete, options)
    if found.stopped == StopReason.FINISHED and checkpoint is not None and is_resumed:
        with suppress(FileNotFoundError):
            os.unlink(checkpoint)
    elif found.stopped != StopReason.FINISHED and checkpoint is not None:
        complete(budget.part(0), True)  # Writes one to go on from.
    if budget.interrupted:
        raise KeyboardInterrupt
    return found


def _by_turns(
    lister: PointLister, n: int, budget: Budget, complete: Completion, options: dict[str, Any]
) -> MinimalSolutions:
    most = memory_in_bytes(options.get("memory_limit")) // (8 * _COPIES_WHILE_SORTING * (n + 1))
    progress, next_completion = options.get("progress"), _FIRST_TURN
    while not (is_complete := lister.run(budget.part(min(next_completion, _LONGEST_TURN_WITHOUT_REPORT)), most)):
        if budget.is_spent() or lister.count() >= most:
            break
        if progress is not None:
            progress(LiftProgress(budget.elapsed(), 0, n, lister.count(), 0))
        is_fruitful = lister.nodes() < _NODES_OF_A_FRUITFUL_POINT * lister.count()
        if not is_fruitful and budget.elapsed() >= next_completion:
            found = complete(budget.part(_SHARE_OF_COMPLETION * budget.elapsed()), False)
            if found.stopped == StopReason.FINISHED:
                return found
            next_completion = math.inf if found.stopped == StopReason.MEMORY_LIMIT else 3 * budget.elapsed()
    stopped = StopReason.MEMORY_LIMIT if lister.count() >= most else budget.stop_reason
    points = lister.take_points()
    if not is_complete:
        points = points[: 2**22 // (n + 1)]  # As many as can be sorted at once.
    ordered = in_fixed_order(exact_array(points, n))
    return MinimalSolutions.none(n, StopReason.FINISHED if is_complete else stopped)._replace(inhomogeneous=ordered)


def _lister(system: LinearSystem, box: Box) -> PointLister | None:
    """None if the numbers are too large for it."""
    lower = [own if given is None else max(own, given) for own, given in zip(box[0], system.lower, strict=True)]
    upper = [own if given is None else min(own, given) for own, given in zip(box[1], system.upper, strict=True)]
    sizes = [max(abs(least), abs(most), 1) for least, most in zip(lower, upper, strict=True)]
    rows = []
    for row, relation, rhs in zip(system.matrix.tolist(), system.relations, system.rhs, strict=True):
        entries = [(j, a) for j, a in enumerate(row) if a]
        reach = sum(abs(a) * sizes[j] for j, a in entries) + abs(rhs)
        if reach >= _LARGEST_SUM:
            return None
        rows.append((entries, -reach if relation < 0 else rhs, reach if relation > 0 else rhs))
    return PointLister(rows, lower, upper) if max(sizes, default=0) < _LARGEST_SUM else None
