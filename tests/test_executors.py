import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from tables import rounding_programs

import zconvex as zc
from zconvex.executors import map_on


@pytest.fixture(scope="module")
def solved_here():
    problem, b, offsets = rounding_programs((2, 3, 3), 640)
    arguments = {"problem": problem, "b": b, "offsets": offsets, "test_set": zc.TestSet.for_problem(problem)}
    return arguments, zc.solve_many(**arguments)


def assert_same(found, expected):
    assert (found.status == expected.status).all() and (found.x == expected.x).all()
    np.testing.assert_array_equal(found.objective, expected.objective)


def test_items_are_drawn_only_a_few_ahead():
    items = iter(range(1000))
    with ThreadPoolExecutor(2) as pool:
        answers = map_on(pool, pow, 2, items)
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
