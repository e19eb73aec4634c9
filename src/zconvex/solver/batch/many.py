"""`zconvex.solve_many`."""

import math
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array, has_fractional_floats
from zconvex.exact.rationals import simplified, to_float
from zconvex.problem.problem import Problem, statement_of
from zconvex.problem.statement import Statement
from zconvex.problem.term import is_convex_between_integers
from zconvex.runtime.budget import Budget, OutOfTime
from zconvex.runtime.executors import map_on, worker_count
from zconvex.runtime.outcome import StopReason
from zconvex.solver.batch.programs import FEASIBLE, STATUSES, UNKNOWN, Answers, Programs
from zconvex.solver.batch.runner import Runner
from zconvex.solver.batch.table import Table
from zconvex.testset.family import family_of
from zconvex.testset.testset import TestSet, computed

if TYPE_CHECKING:
    from concurrent.futures import Executor

LARGEST_CHUNK = 2048
_SMALLEST_CHUNK = 16
_CHUNKS_WANTED = 32
_NARROW = 2
_BYTES_FOR_A_SMALL_SET = 2**23


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BatchResult:
    """An entry or a row for each program, in the order given."""

    status: NDArray[Any]
    x: NDArray[Any]
    """Zero where there is no point, which is where the status is "infeasible" or "unknown"."""
    objective: NDArray[Any]
    """NaN where there is no point. Of float64, unless that would round an exact value: then of `int` and `Fraction`."""
    seconds: float
    stopped: StopReason
    tolerance: float
    """The relative tolerance of the proofs: 0 if they are exact."""

    def __len__(self) -> int:
        return len(self.status)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count} {status}" for status, count in Counter(self.status).most_common())
        return f"<BatchResult: {counts or 'no programs'}, {self.seconds:.3g} s>"


def solve_many(
    problem: Problem,
    b: Any = None,
    linear: Any = None,
    offsets: Any = None,
    test_set: TestSet | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
    *,
    time_limit: float | None = None,
    progress: Callable[[int], object] | None = None,
) -> BatchResult:
    """Solves the problem once for each row of the given arrays, which replace its own values.

    `b` has a column for each equation, `linear` for each variable and `offsets` for each term. Without a `test_set`,
    one is listed first. `executor` is a `concurrent.futures.Executor` or a Dask client; `threads` then counts for each
    of its tasks, and is 1 by default. `progress` hears the number of programs done. At the time limit or Ctrl-C, the
    programs not yet reached are "unknown".
    """
    budget, statement = Budget(time_limit, threads), statement_of(problem, "a batch")
    if executor is not None:
        worker_count(executor)
    arrays = _checked_arrays(statement, {"b": b, "linear": linear, "offsets": offsets})
    count = len(next(iter(arrays.values())))
    # Chunks depend on nothing but the count, so that ties between optima fall the same way everywhere.
    size = min(LARGEST_CHUNK, max(_SMALLEST_CHUNK, count // _CHUNKS_WANTED))
    chunks = (_chunk(statement, arrays, start, size) for start in range(0, count, size))
    in_floats = statement.has_floats or has_fractional_floats(*(arrays[name] for name in arrays if name != "b"))
    parts: list[Answers] = []
    done, stopped = 0, None
    try:
        runner = runner_for(problem, _chunk(statement, arrays, 0, 0), test_set, budget)
        with closing(_answers(runner, chunks, budget, threads, executor)) as answers:
            for part in answers:
                parts.append(part._replace(objective=_as_floats_if_faithful(part.objective, in_floats)))
                done += int((part.outcomes != UNKNOWN).sum()) if budget.is_spent() else len(part.outcomes)
                if progress is not None:
                    progress(done)
        budget.check()
    except OutOfTime:
        stopped = budget.stop_reason if budget.is_spent() else StopReason.MEMORY_LIMIT
    except KeyboardInterrupt:
        stopped = StopReason.INTERRUPTED
    left = count - sum(len(part.outcomes) for part in parts)
    parts.append(Answers.unknown(left, statement.n)._replace(objective=np.full(left, np.nan)))
    outcomes, x, objective = (np.concatenate([part[field] for part in parts]) for field in range(3))
    if not np.isin(outcomes, (UNKNOWN, FEASIBLE)).any():
        stopped = StopReason.FINISHED
    if objective.dtype == object and not any(part.tolerance for part in parts):  # Some chunks' floats were faithful.
        objective[:] = [simplified(Fraction(value)) if abs(value) < math.inf else value for value in objective.tolist()]
    return BatchResult(
        status=np.array(STATUSES, dtype=object)[outcomes],
        x=x,
        objective=objective,
        seconds=budget.elapsed(),
        stopped=stopped or StopReason.FINISHED,
        tolerance=max(part.tolerance for part in parts),
    )


def runner_for(problem: Problem, sample: Programs, test_set: TestSet | None, budget: Budget, **options: Any) -> Runner:
    """Lists a test set unless one is given. Raises `OutOfTime` where that meets a limit."""
    statement = statement_of(problem, "a batch")
    if statement.derived and (sample.b or sample.linear):
        name = statement.derived[0].name
        raise InputError(f"b and linear cannot vary, as the continuous variable {name} was substituted into them")
    if test_set is None:
        test_set = _listed(problem, sample, budget, options)
        if not test_set.complete:
            raise OutOfTime
    elif not isinstance(test_set, TestSet):
        raise InputError(f"test_set must be a zconvex.TestSet, not {type(test_set).__name__}")
    return Runner(statement, sample, test_set, budget)


def _listed(problem: Problem, sample: Programs, budget: Budget, options: dict[str, Any]) -> TestSet:
    """Truncated if b is fixed. If it varies, a truncated set may need a listing for each row to find a feasible point,
    which is worth it only where the bounds are narrow and the whole set is large."""
    statement = statement_of(problem, "a batch")
    if sample.b:
        bounds = zip(statement.lower, statement.upper, strict=True)
        is_narrow = all(least is not None and most is not None and most - least <= _NARROW for least, most in bounds)
        memory = _BYTES_FOR_A_SMALL_SET if is_narrow else None
        whole = computed(*family_of(problem, False, None), budget, memory_limit=memory, **options)
        if whole.complete or not is_narrow:
            return whole
    return computed(*family_of(problem, True, None), budget, **options)


def _answers(
    runner: Runner, chunks: Iterator[Programs], budget: Budget, threads: int | None, executor: Any
) -> Generator[Answers, None, None]:
    if executor is None:
        return (runner.solve(chunk, budget) for chunk in takewhile(lambda _: not budget.is_spent(), chunks))
    return map_on(executor, Runner.solve, runner, chunks, budget, threads or 1)


def _checked_arrays(statement: Statement, given: dict[str, Any]) -> dict[str, NDArray[Any]]:
    columns = {
        "b": (len(statement.equations), "equation"),
        "linear": (statement.n, "variable"),
        "offsets": (len(statement.terms), "term"),
    }
    arrays = {name: as_array(values, name) for name, values in given.items() if values is not None}
    if not arrays:
        raise InputError("give b, linear or offsets, with a row for each program")
    for name, array in arrays.items():
        width, kind = columns[name]
        if array.ndim == 1 and (width == 1 or not array.size):
            arrays[name] = array = array.reshape(len(array), width)
        if array.shape[1:] != (width,):
            wanted = f"a row for each program and a column for each {kind}, of which there are {width}"
            raise InputError(f"{name} has shape {array.shape}, but needs {wanted}")
        if array.dtype.kind == "f" and not np.isfinite(array).all():  # Said now, and not after hours of solving.
            row = int(np.flatnonzero(~np.isfinite(array).all(axis=1))[0])
            Table.of_array(array[row : row + 1], name, row)
    if len({len(array) for array in arrays.values()}) > 1:
        heights = ", ".join(f"{name} has {len(array)}" for name, array in arrays.items())
        raise InputError(f"each array needs a row for each program, but {heights}")
    return arrays


def _chunk(statement: Statement, arrays: dict[str, NDArray[Any]], start: int, size: int) -> Programs:
    tables = {name: Table.of_array(array[start : start + size], name, start) for name, array in arrays.items()}
    if offsets := tables.get("offsets"):
        whole = [index for index, term in enumerate(statement.terms) if not is_convex_between_integers(term.function)]
        for row, column in np.argwhere(offsets.columns(whole).split()[1].tops != 0):
            place, function = f"offsets[{start + row}, {whole[column]}]", statement.terms[whole[column]].function
            raise InputError(f"{place} must be an integer, as it is the offset of {function}")
    return Programs(len(next(iter(tables.values())).tops), **tables)


def _as_floats_if_faithful(objective: NDArray[Any], in_floats: bool) -> NDArray[Any]:
    values = objective.tolist()
    rounded = list(map(to_float, values))
    is_faithful = in_floats or all(a == b or math.isnan(a) for a, b in zip(rounded, values, strict=True))
    return np.array(rounded, dtype=np.float64) if is_faithful else objective
