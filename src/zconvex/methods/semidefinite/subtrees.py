"""A long tree's open nodes as tasks for an executor. The tree keeps each node until its answer has come."""

import logging
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing
from typing import NamedTuple

from zconvex._core.semidefinite import Tree
from zconvex.exact.integers import IntegerArray
from zconvex.runtime.budget import Budget
from zconvex.runtime.executors import is_loss, map_on, worker_count

_log = logging.getLogger("zconvex")

_LEAST_SECONDS = 0.25
"""A tree that ends sooner is not worth sending."""
_SUBTREES_PER_WORKER = 8
"""Their sizes differ widely, but each starts without its parent's vectors and prices, which costs some ten nodes."""
_TASK_SECONDS = 10.0
"""A task ends after this, or after as long as the tree has run. So a huge subtree is split, and no worker goes on for
long after Ctrl-C."""


class SignProgram(NamedTuple):
    """The twin of cpp/methods/semidefinite/sign_program.hpp, with its rows as a sparse matrix."""

    n: int
    firsts: IntegerArray
    seconds: IntegerArray
    weights: IntegerArray
    starts: IntegerArray
    vertices: IntegerArray
    coefficients: IntegerArray
    radii: IntegerArray


class Subtree(NamedTuple):
    place: int
    """Among the tree's open nodes."""
    merges: list[tuple[int, int]]
    cutoff: int
    seconds: float


class Answer(NamedTuple):
    place: int
    bound: int
    point: list[int]
    nodes: int


class Workers:
    def __init__(self, executor: Executor | None) -> None:
        self._executor = executor
        self._count = 0 if executor is None else worker_count(executor)
        self._least_subtrees = _SUBTREES_PER_WORKER * self._count

    def are_worth_it(self, tree: Tree, seconds: float) -> bool:
        return self._executor is not None and seconds >= _LEAST_SECONDS and tree.open_count() >= self._least_subtrees

    def work_on(self, tree: Tree, seconds: float, budget: Budget, report: Callable[[], None]) -> None:
        """What the workers leave undone stays in the tree, and after a loss they are not asked again."""
        # Each task is made when it is sent, so that it has the latest cutoff.
        tasks = (
            Subtree(place, tree.subtree(place), tree.cutoff(), max(_TASK_SECONDS, seconds))
            for place in range(tree.open_count())
        )
        done: list[Answer] = []
        try:
            with closing(map_on(self._executor, _solve, SignProgram(*tree.program()), tasks, budget)) as answers:
                for answer in filter(None, answers):
                    done.append(answer)
                    if answer.point:
                        tree.offer(answer.point)
                        report()
        except Exception as failure:
            if not is_loss(failure):
                raise
            _log.warning("the executor has lost a task (%s), so the rest of the tree runs here", type(failure).__name__)
            self._executor = None
        finally:
            tree.close([(answer.place, answer.bound) for answer in done], sum(answer.nodes for answer in done))
        self._least_subtrees = _SUBTREES_PER_WORKER * max(self._count, tree.open_count())


def _solve(program: SignProgram, subtree: Subtree, budget: Budget) -> Answer | None:
    if budget.is_spent():
        return None
    tree, budget = Tree(program, subtree.merges, budget.seed), budget.part(subtree.seconds)
    tree.demand(subtree.cutoff)
    while not (tree.is_finished() or budget.is_spent()):
        tree.advance(budget.remaining(), budget)
    return Answer(subtree.place, tree.bound(), tree.point(), tree.nodes() - 1)
