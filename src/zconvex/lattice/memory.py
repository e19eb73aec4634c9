"""How much memory a completion may take."""

import os
import sys
from contextlib import suppress
from functools import cache
from numbers import Real
from pathlib import Path

from zconvex.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_ASSUMED_MEMORY = 8 * 2**30


def memory_in_bytes(memory_limit: float | None) -> int:
    """The given limit, or by default half of what the machine, the container and the process's limits allow."""
    if memory_limit is None:
        return _usable_memory() // 2
    if not (isinstance(memory_limit, int | float | Real) and memory_limit > 0):
        raise InputError(f"memory_limit must be a positive number of bytes, not {memory_limit!r}")
    return int(min(memory_limit, sys.maxsize))


@cache
def _usable_memory() -> int:
    if sys.platform == "win32":
        return _ASSUMED_MEMORY
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits += [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min((limit for limit in limits if limit > 0), default=_ASSUMED_MEMORY)
