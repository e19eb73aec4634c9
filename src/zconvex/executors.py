"""Independent tasks on a `concurrent.futures.Executor` or a Dask client, with data that they all share."""

import os
import sys
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any, TypeVar

from zconvex.errors import InputError

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")

_QUEUED_PER_WORKER = 3


def worker_count(executor: Any) -> int:
    """How many tasks `executor` runs at a time, as far as it tells. Anything but an executor is refused."""
    if _is_dask_client(executor):
        return max(1, sum(executor.nthreads().values()))
    if not isinstance(executor, Executor):
        raise InputError(f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}")
    return int(getattr(executor, "_max_workers", None) or os.cpu_count() or 1)


def map_on(
    executor: Any, task: Callable[[Shared, Item], Answer], shared: Shared, items: Iterable[Item]
) -> Iterator[Answer]:
    """Yields task(shared, item) for each item, in order. Closing the iterator cancels what has not started.

    Items are drawn only a few ahead of the answers. `task` must be a module's function, and safe to run twice on one
    item: Dask does so when it loses a worker.
    """
    ahead = _QUEUED_PER_WORKER * worker_count(executor)
    pending: deque[Any] = deque()
    with _submitter(executor, task, shared) as submit:
        try:
            for item in items:
                pending.append(submit(item))
                if len(pending) >= ahead:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


def _is_dask_client(executor: Any) -> bool:
    return "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)


@contextmanager
def _submitter(executor: Any, task: Callable[[Any, Any], Any], shared: Any) -> Iterator[Callable[[Any], Any]]:
    if not _is_dask_client(executor):
        yield lambda item: executor.submit(task, shared, item)
        return
    # A plugin goes once to each worker, also to one that joins later. Scattered data would die with its holders.
    plugin = sys.modules["distributed"].WorkerPlugin()
    plugin.shared, name = shared, f"zconvex-{uuid.uuid4().hex}"
    executor.register_plugin(plugin, name=name)
    try:
        yield lambda item: executor.submit(_run_on_dask_worker, task, name, _Sealed(item), pure=False)
    finally:
        executor.unregister_worker_plugin(name)


class _Sealed:
    """Keeps Dask from searching an item for tasks and keys of its own."""

    def __init__(self, item: Any) -> None:
        self.item = item


def _run_on_dask_worker(task: Callable[[Any, Any], Any], name: str, sealed: _Sealed) -> Any:
    from distributed import get_worker

    return task(get_worker().plugins[name].shared, sealed.item)
