"""Independent tasks on a `concurrent.futures.Executor` or a Dask client, with data that they all share."""

import os
import sys
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar, cast

from zconvex.errors import InputError
from zconvex.runtime.budget import Budget

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")

_QUEUED_PER_WORKER = 3
# Workers stop at the deadline, and their answers need time to arrive. Twice this is within what `time_limit` promises.
_GRACE_SECONDS = 0.2
_GRACE_SHARE = 0.04
_SILENT_SHARE = 0.5  # The executor was asked for, so it has the first half of the time to itself.
_LONGEST_TIMEOUT = 10**8  # Locks refuse much longer ones.
_PAUSES_BEFORE_RETRIES = (0.05, 0.2, 0.5, 1, 2, 5)
_MISSING = object()


def worker_count(executor: Any) -> int:
    """How many tasks `executor` runs at a time, as far as it tells. Anything but an executor is refused."""
    if _is_dask_client(executor):
        return max(1, sum(executor.nthreads().values()))
    if not isinstance(executor, Executor):
        raise InputError(f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}")
    return int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


def is_loss(failure: BaseException) -> bool:
    """Whether `map_on` failed because a worker or a task was lost, and not because a task raised."""
    dask = sys.modules.get("distributed")
    return isinstance(failure, (BrokenExecutor, CancelledError, *([dask.KilledWorker] if dask else [])))


def map_on(
    executor: Any,
    task: Callable[[Shared, Item, Budget], Answer],
    shared: Shared,
    items: Iterable[Item],
    budget: Budget,
    threads: int = 1,
) -> Generator[Answer, None, None]:
    """Yields task(shared, item, budget) for each item that is drawn before the budget is spent, in order.

    Items are drawn only a few ahead of the answers, and closing the iterator cancels what has not started. `task` must
    be a module's function, and safe to run twice on one item: Dask does so when it loses a worker. On a worker, its
    budget has the same deadline and seed, and `threads` threads.

    The executor may be busy or have no worker, so it cannot hold the caller past the deadline. If it is silent for half
    of the time, the caller runs tasks itself until it answers. An answer that is still missing just after the deadline
    is made by the caller too, so `task` must return at once from a spent budget.
    """
    ahead = _QUEUED_PER_WORKER * worker_count(executor)
    patience, waiting = _Patience(budget), iter(items)
    pending: deque[tuple[Item, Any]] = deque()
    has_answered = False

    def take_back(item: Item, future: Any) -> Answer:
        try:
            own = task(shared, item, budget)
            # A worker that was only slow may have finished what the caller had no time for.
            is_overtaken = budget.is_spent() and future.done()
            theirs = _wait_for(future, patience.for_an_answer(is_on_its_way=True)) if is_overtaken else _MISSING
            return own if theirs is _MISSING else cast(Answer, theirs)
        finally:
            future.cancel()

    with _submitter(executor, shared, patience) as submit:
        try:
            while True:
                for item in islice(waiting, 0 if budget.is_spent() else ahead - len(pending)):
                    pending.append((item, submit(_Job(task, item, budget, threads))))
                if not pending:
                    return
                own: list[Answer] = []
                while pending and not has_answered and not budget.is_spent():
                    _wait_for(pending[0][1], patience.for_a_first_answer())
                    has_answered = any(future.done() for _, future in pending)
                    if not has_answered:
                        own.append(take_back(*pending.pop()))  # The last is the least likely to have started.
                for _ in range(len(pending) if own else 1):
                    answer = _wait_for(pending[0][1], patience.for_an_answer(is_on_its_way=pending[0][1].done()))
                    oldest = pending.popleft()
                    yield take_back(*oldest) if answer is _MISSING else answer
                yield from reversed(own)
        finally:
            for _, future in pending:
                future.cancel()


class _Patience:
    """How many more seconds the caller waits. They are infinite without a time limit."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._seconds = budget, min(budget.remaining(), _LONGEST_TIMEOUT)

    def for_a_first_answer(self) -> float:
        return self._budget.remaining() - (1 - _SILENT_SHARE) * self._seconds

    def for_an_answer(self, *, is_on_its_way: bool) -> float:
        """Dask has yet to fetch a finished task's answer, which should not be lost behind one that never finishes."""
        grace = _GRACE_SECONDS + _GRACE_SHARE * self._seconds
        return 0.0 if self._budget.interrupted else (1 + is_on_its_way) * grace - self._budget.overrun()


def _wait_for(future: Any, seconds: float) -> Any:
    """The future's result, or `_MISSING` if it does not come in time."""
    if seconds <= 0 and not (isinstance(future, Future) and future.done()):
        return _MISSING
    began = time.monotonic()
    try:
        return future.result(None if seconds > _LONGEST_TIMEOUT else seconds)
    except TimeoutError:
        if future.done() and time.monotonic() - began < seconds:  # The task itself raised it.
            raise
        return _MISSING


class _Job:
    """A plain class, as Dask would search a tuple or a dataclass for tasks and keys of its own."""

    def __init__(self, task: Callable[[Any, Any, Budget], Any], item: Any, budget: Budget, threads: int) -> None:
        self._task, self._item, self._threads, self._seed = task, item, threads, budget.seed
        self._seconds = budget.remaining()
        self._deadline = time.time() + self._seconds  # Machines share the calendar clock, and a job may be queued.

    def run(self, shared: Any) -> Any:
        seconds = max(0.0, min(self._seconds, self._deadline - time.time()))
        return self._task(shared, self._item, Budget(seconds, self._threads, self._seed))


def _is_dask_client(executor: Any) -> bool:
    return "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)


@contextmanager
def _submitter(executor: Any, shared: Any, patience: _Patience) -> Iterator[Callable[[_Job], Any]]:
    if not _is_dask_client(executor):
        yield lambda job: executor.submit(job.run, shared)
        return
    # A plugin goes once to each worker, also to one that joins later. Scattered data would die with its holders.
    plugin = sys.modules["distributed"].WorkerPlugin()
    plugin.shared, name = shared, f"zconvex-{uuid.uuid4().hex}"
    # Adding and removing it wait for every worker, and one whose task holds the GIL does not reply.
    added = _in_background(lambda: _on_living_workers(lambda: executor.register_plugin(plugin, name=name)))

    def submit(job: _Job) -> Any:
        if _wait_for(added, patience.for_a_first_answer()) is _MISSING:
            return Future()  # It never finishes, so the caller takes the job back.
        return executor.submit(_run_on_dask_worker, name, job, pure=False)

    def remove() -> None:
        added.exception()
        with suppress(OSError):  # A worker has died, and the others have had the message.
            executor.unregister_worker_plugin(name)

    try:
        yield submit
    finally:
        _wait_for(_in_background(remove), min(_GRACE_SECONDS, patience.for_an_answer(is_on_its_way=True)))


def _on_living_workers(broadcast: Callable[[], object]) -> object:
    """A broadcast fails if a worker dies during it, or has died and the scheduler does not know yet."""
    for pause in _PAUSES_BEFORE_RETRIES:
        with suppress(OSError):
            return broadcast()
        time.sleep(pause)
    return broadcast()


def _in_background(call: Callable[[], object]) -> "Future[object]":
    """On a daemon thread, as a pool's would keep Python from exiting."""
    future: Future[object] = Future()

    def run() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def _run_on_dask_worker(name: str, job: _Job) -> Any:
    from distributed import get_worker

    return job.run(get_worker().plugins[name].shared)
