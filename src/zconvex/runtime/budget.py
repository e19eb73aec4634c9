"""What a computation may spend: time and threads. The core reads it through cpp/bindings/long_call.hpp."""

import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Integral, Real

from zconvex.errors import InputError
from zconvex.runtime.outcome import StopReason

MOST_THREADS = 1024
_INTEGERS = (int, Integral)
_REALS = (float, int, Real)


class OutOfTime(Exception):
    """Raised by `Budget.check`, to leave work that has nothing to return half done."""


class Budget:
    """A deadline, a number of threads, a seed, and whether Ctrl-C was pressed."""

    def __init__(self, time_limit: float | None = None, threads: int | None = None, seed: int | None = 0) -> None:
        if time_limit is not None and not (isinstance(time_limit, _REALS) and time_limit >= 0):
            raise InputError(f"time_limit must be a number of seconds, 0 or more, not {time_limit!r}")
        if threads is not None and not (isinstance(threads, _INTEGERS) and 1 <= threads <= MOST_THREADS):
            raise InputError(f"threads must be a whole number from 1 to {MOST_THREADS}, not {threads!r}")
        if seed is not None and not (isinstance(seed, _INTEGERS) and 0 <= seed < 2**64):
            raise InputError(f"seed must be a whole number from 0 to 2^64 - 1, not {seed!r}")
        self.threads = _usable_cores() if threads is None else int(threads)
        self.seed = int(seed or 0)
        self._start = time.monotonic()
        self._deadline = math.inf if time_limit is None else self._start + float(time_limit)
        self._whole = self
        self._interrupted = False

    def part(self, seconds: float) -> "Budget":
        """A budget that ends after `seconds`, or with this one if that is sooner. They share Ctrl-C."""
        part = Budget(min(seconds, self.remaining()), self.threads, self.seed)
        part._whole = self._whole
        return part

    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def remaining(self) -> float:
        """Seconds left: infinite without a time limit, 0 after Ctrl-C."""
        return 0.0 if self.interrupted else max(0.0, self._deadline - time.monotonic())

    def overrun(self) -> float:
        """Seconds since the deadline, negative before it."""
        return time.monotonic() - self._deadline

    def is_spent(self) -> bool:
        return self.remaining() == 0

    def check(self) -> None:
        if self.is_spent():
            raise OutOfTime

    def interrupt(self) -> None:
        self._whole._interrupted = True

    @property
    def interrupted(self) -> bool:
        return self._whole._interrupted

    @property
    def stop_reason(self) -> StopReason:
        """Why work under this budget was cut short, given that it was."""
        return StopReason.INTERRUPTED if self.interrupted else StopReason.TIME_LIMIT


_in_force: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def in_force(budget: Budget) -> Iterator[None]:
    """Lets `check_time` see the budget."""
    token = _in_force.set(budget)
    try:
        yield
    finally:
        _in_force.reset(token)


def check_time() -> None:
    """`Budget.check` for exact linear algebra, which is too deep down, and too often cached, to be handed a budget."""
    if (budget := _in_force.get()) is not None:
        budget.check()


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
