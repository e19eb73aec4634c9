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


class Answer(NamedTuple):
    place: int
    bound: int
    point: list[int]
    nodes: int


class Workers:
    def __init__(self, executor: Executor | None) -> None:
        self._executor = executor
        self._least_subtrees = 0 if executor is None else _SUBTREES_PER_WORKER * worker_count(executor)

    def are_worth_it(self, tree: Tree, seconds: float) -> bool:
        return self._executor is not None and seconds >= _LEAST_SECONDS and tree.open_count() >= self._least_subtrees

    def finish(self, tree: Tree, budget: Budget, report: Callable[[], None]) -> None:
        """What the workers leave undone stays in the tree, and after a loss they are not asked again."""
        # Each task is made when it is sent, so that it has the latest cutoff.
        tasks = (Subtree(place, tree.subtree(place), tree.cutoff()) for place in range(tree.open_count()))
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


def _solve(program: SignProgram, subtree: Subtree, budget: Budget) -> Answer | None:
    if budget.is_spent():
        return None
    tree = Tree(program, subtree.merges, budget.seed)
    tree.demand(subtree.cutoff)
    while not (tree.is_finished() or budget.is_spent()):
        tree.advance(budget.remaining(), budget)
    return Answer(subtree.place, tree.bound(), tree.point(), tree.nodes() - 1)
