"""Runs seeds in other processes, so that a solve that hangs or crashes is named and the run goes on."""

import logging
import multiprocessing
import signal
import time
from contextlib import suppress
from multiprocessing.connection import wait

from .trial import Outcome, case_of, methods_of, outcome_of, way_of

PATIENCE = 30
"""Seconds beyond the time limit after which a solve counts as hung. Loading a library can take several."""


def _serve(connection, time_limit):
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("zconvex").setLevel(logging.ERROR)  # Long numbers draw many warnings of rounding.
    with suppress(EOFError, ConnectionError):
        connection.send("ready")
        while True:
            seed, methods = connection.recv()
            case = case_of(seed)
            for method in methods:
                connection.send(outcome_of(seed, case, method, time_limit))


class _Worker:
    def __init__(self, time_limit):
        self._time_limit = time_limit
        self.seed, self.methods, self.heard = None, [], 0.0
        self._start()

    def _start(self):
        context = multiprocessing.get_context("spawn")
        self.connection, other = context.Pipe()
        self._process = context.Process(target=_serve, args=(other, self._time_limit), daemon=True)
        self._process.start()
        other.close()
        self.connection.recv()  # Starting up is no part of any solve's time.

    def give(self, seed, methods):
        self.seed, self.methods, self.heard = seed, list(methods), time.monotonic()
        if methods:
            self.connection.send((seed, self.methods))

    def outcome(self):
        try:
            outcome = self.connection.recv()
        except (EOFError, ConnectionError):
            self._process.join()
            return self.replaced("crash", f"exit status {self._process.exitcode}")
        self.methods, self.heard = self.methods[1:], time.monotonic()
        return outcome

    def replaced(self, kind, detail):
        outcome = Outcome(self.seed, way_of(self.seed).name, self.methods[0], "fault", kind, detail)
        self.end()
        self._start()
        self.give(self.seed, self.methods[1:])
        return outcome

    def end(self):
        self.connection.close()
        self._process.join(timeout=2)
        self._process.kill()
        self._process.join()


def outcomes(seeds, jobs, time_limit, only=None):
    """Yields the outcome of each method, or of the one that `only` names, on each seed."""
    seeds = (seed for seed in seeds if only in (None, *methods_of(seed)))
    workers = [_Worker(time_limit) for _ in range(jobs)]
    try:
        while True:
            for worker in workers:
                if not worker.methods and (seed := next(seeds, None)) is not None:
                    worker.give(seed, [only] if only else methods_of(seed))
            busy = [worker for worker in workers if worker.methods]
            if not busy:
                return
            ready = wait([worker.connection for worker in busy], timeout=1)
            for worker in busy:
                if worker.connection in ready:
                    yield worker.outcome()
                elif time.monotonic() > worker.heard + time_limit + PATIENCE:
                    yield worker.replaced("hang", f"no answer {PATIENCE} s after the time limit")
    finally:
        for worker in workers:
            worker.end()
