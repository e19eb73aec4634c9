import multiprocessing
import os
import signal
import threading
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from tables import rounding_programs

import zconvex as zc
from zconvex.runtime.budget import Budget
from zconvex.runtime.executors import map_on


@pytest.fixture(scope="module")
def solved_here():
    problem, b, offsets = rounding_programs((2, 3, 3), 640)
    arguments = {"problem": problem, "b": b, "offsets": offsets, "test_set": zc.TestSet.for_problem(problem)}
    return arguments, zc.solve_many(**arguments)


def assert_same(found, expected):
    assert (found.status == expected.status).all() and (found.x == expected.x).all()
    np.testing.assert_array_equal(found.objective, expected.objective)


def power(base, exponent, budget):
    return None if budget.is_spent() else base**exponent


def test_items_are_drawn_only_a_few_ahead():
    items = iter(range(1000))
    with ThreadPoolExecutor(2) as pool:
        answers = map_on(pool, power, 2, items, Budget())
        assert [next(answers) for _ in range(3)] == [1, 2, 4]
        answers.close()
    assert next(items) < 10


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_pools_return_what_the_local_run_returns(solved_here, kind):
    arguments, expected = solved_here
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(3) if kind == "threads" else ProcessPoolExecutor(2, spawn) as pool:
        assert_same(zc.solve_many(**arguments, executor=pool), expected)


def test_dask_survives_a_lost_worker_and_gets_the_test_set_once_per_worker(solved_here, monkeypatch):
    distributed = pytest.importorskip("distributed")
    from zconvex.solver.batch.runner import Runner

    arguments, expected = solved_here
    packed, original = [], Runner.__getstate__
    monkeypatch.setattr(Runner, "__getstate__", lambda self: packed.append(1) or original(self))
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(done):
            if done >= 100 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        assert_same(zc.solve_many(**arguments, executor=client, progress=kill_one), expected)
        assert not victims and len(packed) == 1


@contextmanager
def held(give_up=lambda: None):
    """An event that is set only when the block ends. A caller that waits for it fails, and does not hang."""
    release = threading.Event()
    watchdog = threading.Timer(60, lambda: (release.set(), give_up()))
    watchdog.start()
    try:
        yield release
        assert not release.is_set(), "the call waited for the executor"
    finally:
        release.set()
        watchdog.cancel()


@contextmanager
def dask_client(workers):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with (
        distributed.LocalCluster(
            n_workers=workers, threads_per_worker=1, processes=False, protocol="tcp", **options
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture(params=["busy pool", "Dask with no worker", "Dask with a worker that does not reply"])
def silent_executor(request):
    if request.param == "busy pool":
        with ThreadPoolExecutor(1) as pool, held() as release:
            pool.submit(release.wait)
            yield pool
    elif request.param == "Dask with no worker":
        with dask_client(0) as client, held(client.close):
            yield client
    else:
        with dask_client(1) as client, held() as release:
            register = client.register_plugin
            client.register_plugin = lambda *arguments, **options: release.wait() and register(*arguments, **options)
            yield client


@pytest.fixture
def long_limit(monkeypatch):
    """A limit that any machine keeps, of which the caller waits only a moment for a first answer."""
    monkeypatch.setattr("zconvex.runtime.executors._SILENT_SHARE", 0.002)
    return 50


def test_the_caller_solves_a_batch_that_the_executor_does_not(silent_executor, long_limit):
    problem = zc.Problem.least_squares(np.eye(3), [4, 4, 4], A=[[2, 3, 5]], b=[0])
    arguments = {"problem": problem, "b": np.arange(100), "test_set": zc.TestSet.for_problem(problem)}
    expected = zc.solve_many(**arguments)
    found = zc.solve_many(**arguments, executor=silent_executor, time_limit=long_limit)
    assert_same(found, expected)
    assert found.stopped == "finished"


def test_the_caller_makes_the_starts_that_the_executor_does_not(silent_executor, long_limit):
    rng = np.random.default_rng(0)
    matrices = rng.integers(0, 99, (2, 70, 70))
    expected = zc.qap(*matrices, iterations=40_000)
    found = zc.qap(*matrices, iterations=40_000, executor=silent_executor, time_limit=long_limit)
    assert (found.iterations, found.objective) == (expected.iterations, expected.objective)


def test_a_search_ends_at_its_time_limit(silent_executor):
    problem = zc.Problem.quadratic(np.random.default_rng(0).integers(-9, 10, (30, 30)), upper=1)
    result = zc.solve(problem, method="search", executor=silent_executor, time_limit=1)
    assert (result.status, result.stopped) == ("feasible", "time limit")


def test_answers_behind_a_task_that_never_finishes_are_kept(solved_here):
    class LosesTheSecondTask(ThreadPoolExecutor):
        count = 0

        def submit(self, *arguments):
            self.count += 1
            future = super().submit(*arguments) if self.count != 2 else lost
            if future is not lost:
                future.result()
            return future

    arguments, expected = solved_here
    lost, done = Future(), []
    with LosesTheSecondTask(1) as pool, held(lost.cancel):
        found = zc.solve_many(**arguments, executor=pool, time_limit=2, progress=done.append)
    solved = np.r_[0:20, 40:80]
    assert np.array_equal(np.flatnonzero(found.status != "unknown"), solved)
    assert (found.x[solved] == expected.x[solved]).all()
    assert (found.stopped, done[-1], lost.cancelled()) == ("time limit", 60, True)


def test_an_executor_that_wakes_up_gets_the_rest_of_the_work(long_limit):
    def where(caller, item, budget):
        if is_here := threading.get_ident() == caller:
            release.set()
            pool.submit(int).result()
        return item, is_here

    with ThreadPoolExecutor(1) as pool:
        release = threading.Event()
        pool.submit(release.wait, 60)
        answers = list(map_on(pool, where, threading.get_ident(), range(9), Budget(long_limit)))
    assert answers == [(item, item == 2) for item in range(9)]


def test_a_slow_worker_s_answer_beats_the_caller_s_unfinished_one(long_limit):
    def race(caller, item, budget):
        if threading.get_ident() != caller:
            return taken_back.wait(60) and "finished"
        taken_back.set()
        pool.submit(int).result()
        budget.interrupt()
        return "cut short"

    taken_back = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        assert list(map_on(pool, race, threading.get_ident(), [0], Budget(long_limit))) == ["finished"]


@pytest.mark.parametrize("time_limit", [None, 100, 1e300])
def test_a_task_s_own_timeout_error_is_not_taken_for_a_late_answer(time_limit):
    def fail_on_a_worker(caller, item, budget):
        if threading.get_ident() != caller:
            raise TimeoutError("of the task")

    with ThreadPoolExecutor(1) as pool, pytest.raises(TimeoutError, match="of the task"):
        list(map_on(pool, fail_on_a_worker, threading.get_ident(), range(2), Budget(time_limit)))


def test_a_worker_that_dies_while_the_shared_data_are_sent_aborts_nothing(monkeypatch):
    with dask_client(1) as client:
        from distributed.comm import CommClosedError

        def failing_once(name):
            original, failures = getattr(client, name), [CommClosedError("Stream is closed")]

            def call(*arguments, **options):
                answer = original(*arguments, **options)
                if failures:
                    raise failures.pop()
                return answer

            monkeypatch.setattr(client, name, call)
            return failures

        left = [failing_once(name) for name in ("register_plugin", "unregister_worker_plugin")]
        assert list(map_on(client, power, 2, range(4), Budget())) == [1, 2, 4, 8] and not left[0]
