"""The last check of an answer: by the user's own problem, as CVXPY evaluates it. It rests on nothing that we read."""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from typing import Any

import numpy as np
from cvxpy.atoms.affine.binary_operators import MulExpression

from zconvex.exact.inputs import is_sparse
from zconvex.interfaces._cvxpy_trees import name_of, nodes_of

# Of the numbers in an expression. It is to catch a misreading, and so is wider than any tolerance of a solve.
_SHARE_ALLOWED = 1e-5
_SOLVED_FOR_A_VALUE = ("partial_optimize", "suppfunc")


class Original:
    """A problem, with its parameters as they were when it was compiled."""

    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._parameters = [(parameter, copy(parameter._value)) for parameter in problem.parameters()]

    def faults(self, values: Mapping[int, Any], objective: float, slack: float) -> tuple[Any, float | None]:
        """A constraint that the variables' values miss by more than the slack, and the objective if it differs."""
        with self._at(values):
            missed = (x for x in self._problem.constraints if _is_off(x, lambda own: own.violation(), slack))
            differs = _is_off(self._problem.objective.expr, lambda own: own.value - objective, slack)
            return next(missed, None), float(self._problem.objective.value) if differs else None

    @contextmanager
    def _at(self, values: Mapping[int, Any]) -> Iterator[None]:
        variables = self._problem.variables()
        before = [(leaf, leaf._value) for leaf in (*variables, *self._problem.parameters())]
        try:
            for variable in variables:
                value = values[variable.id]
                variable.save_value(value.toarray() if is_sparse(value) else value)
            for parameter, value in self._parameters:
                parameter._value = value
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                yield
        finally:
            for leaf, value in before:
                leaf._value = value


def _is_off(root: Any, error_of: Any, slack: float) -> bool:
    """What CVXPY cannot evaluate passes, as 0 / 0 at the tip of a cone must."""
    if any(name_of(node) in _SOLVED_FOR_A_VALUE for node in nodes_of(root)):
        return False
    try:
        error = _largest(error_of(root))
        return error > _SHARE_ALLOWED + slack and error > _SHARE_ALLOWED * _size(root, {}) + slack
    except Exception:  # CVXPY raises that very class.
        return False


def _size(node: Any, known: dict[int, float]) -> float:
    """Of the largest numbers that may cancel in it."""
    if id(node) not in known:
        sizes = [_size(argument, known) for argument in node.args]
        if name_of(node) == "quad_form":
            sizes.append(sizes[0] * sizes[0] * sizes[1])
        elif isinstance(node, MulExpression):
            sizes.append(math.prod(sizes))
        own = 0.0 if callable(node.value) else _largest(node.value)  # A constraint's is a method.
        known[id(node)] = max(size for size in (0.0, own, *sizes) if math.isfinite(size))
    return known[id(node)]


def _largest(values: Any) -> float:
    sizes = np.abs(np.asarray(values.tocoo().data if is_sparse(values) else values))
    return float(sizes[~np.isnan(sizes)].max(initial=0))
