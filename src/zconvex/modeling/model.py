"""`zconvex.Model`: a problem typed as formulas."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.inputs import as_array
from zconvex.exact.rationals import Rational
from zconvex.modeling.arrays import Array, object_array, wrapped
from zconvex.modeling.expression import Expression, Relation, affine, as_expression, constant, parts
from zconvex.modeling.objective import add_objective
from zconvex.problem.arguments import limits
from zconvex.problem.constraints import Constraint
from zconvex.problem.continuous import integer_statement
from zconvex.problem.draft import ONE, Draft
from zconvex.problem.problem import Problem, problem_from
from zconvex.result.result import Result
from zconvex.solver.solve import solve


class _Names(list[str]):
    """The variables' names in a statement, by which a result knows the model that it came from."""

    owner: Draft | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


class Model:
    """Integer variables, linear constraints, and an objective that is typed as a formula.

    The objective is a sum of linear terms, products of two linear expressions, and convex functions of one.
    """

    def __init__(self) -> None:
        self._draft = Draft()
        self._taken_names: set[str] = set()
        self._objective = constant(0)
        self._additions = 0

    def integer(self, name: str, shape: int | tuple[int, ...] = (), *, lower: Any = 0, upper: Any = None) -> Any:
        """A new variable, or an array of them named like x[0,1]. Bounds broadcast, and None means none."""
        if not isinstance(name, str) or not name:
            raise InputError(f"a variable's name must be a string that is not empty, not {name!r:.60}")
        lengths = tuple(shape) if isinstance(shape, tuple | list) else (shape,)
        if not all(isinstance(length, int | np.integer) and length >= 0 for length in lengths):
            raise InputError(f"the shape of {name} must be a whole number or a tuple of them, not {shape!r:.60}")
        names = [f"{name}[{','.join(map(str, index))}]" for index in np.ndindex(lengths)] if lengths else [name]
        for taken in self._taken_names.intersection([name, *names]):
            raise InputError(f"the model already has a variable named {taken}")
        bounds = (
            _bounds(lower, f"the lower bound of {name}", -1, lengths),
            _bounds(upper, f"the upper bound of {name}", 1, lengths),
        )
        self._taken_names.update([name], names)
        draft = self._draft
        variables = [affine({draft.add_variable(*entry, True): 1}, draft) for entry in zip(names, *bounds, strict=True)]
        return wrapped(object_array(variables, lengths))

    def binary(self, name: str, shape: int | tuple[int, ...] = ()) -> Any:
        """A new 0-1 variable, or an array of them."""
        return self.integer(name, shape, upper=1)

    def add(self, *constraints: Any, name: str | None = None) -> None:
        """Adds linear constraints: single ones, arrays, lists or generators. Messages call them by `name`."""
        relations = list(_relations(constraints))
        label = name or f"constraint {self._additions + 1}"
        self._draft.constraints += [
            linear_constraint(
                self._own(relation.body),
                relation.lower,
                relation.upper,
                label if len(relations) == 1 else f"{label}[{index}]",
            )
            for index, relation in enumerate(relations)
        ]
        self._additions += 1

    def minimize(self, objective: Any) -> None:
        self._objective, self._draft.maximize = self._own(_single(objective)), False

    def maximize(self, objective: Any) -> None:
        self._objective, self._draft.maximize = self._own(_single(objective)), True

    def problem(self) -> Problem:
        """The model as it stands. A term of the objective that is outside zconvex's class is refused here."""
        draft = replace(self._draft, linear={}, summands=[])
        add_objective(draft, self._objective, draft.constraints)
        names = _Names(draft.names)
        names.owner = self._draft
        return problem_from(replace(integer_statement(draft), names=names))

    def solve(self, **options: Any) -> Result:
        """`zconvex.solve(self.problem(), **options)`. The result gives values as `result[x]`."""
        return solve(self.problem(), **options)

    def __repr__(self) -> str:
        draft = self._draft
        goal = "maximise" if draft.maximize else "minimise"
        return (
            f"<Model: {goal} {self._objective} over {len(draft.names)} variables, {len(draft.constraints)} constraints>"
        )

    def _own(self, expression: Expression) -> Expression:
        if expression._owner is not None and expression._owner is not self._draft:
            raise InputError(f"{expression} is in the variables of another model")
        return expression


def linear_constraint(body: Expression, lower: Rational | None, upper: Rational | None, name: str) -> Constraint:
    row, others = parts(body)
    if others:
        raise InputError(f"{name} holds the term {others[0][1]}, but constraints must be linear")
    shift = row.get(ONE, 0)
    least, most = (None if end is None else end - shift for end in (lower, upper))
    return Constraint({j: value for j, value in row.items() if j != ONE}, least, most, name)


def _bounds(given: Any, name: str, side: int, shape: tuple[int, ...]) -> list[Rational | None]:
    array = as_array(given, name)
    if array.ndim:
        try:
            given = np.broadcast_to(array, shape).reshape(-1)
        except ValueError:
            raise InputError(f"{name} has the shape {array.shape}, which does not broadcast to {shape}") from None
    return limits(given, name, side, math.prod(shape)).tolist()


def _relations(given: Any) -> Iterator[Relation]:
    if isinstance(given, Relation):
        yield given
    elif isinstance(given, bool | np.bool_):  # What a sum over no variables leaves of a constraint.
        yield Relation(constant(not given), 0, 0)
    elif isinstance(given, Iterable) and not isinstance(given, str | Array):
        for item in given.flat if isinstance(given, np.ndarray) else given:
            yield from _relations(item)
    else:
        raise InputError(f"{given!r:.80} is not a constraint; compare an expression with <=, >= or ==")


def _single(objective: Any) -> Expression:
    if isinstance(objective, Array | np.ndarray):
        if objective.size != 1:
            raise InputError(f"the objective must be one expression, but has the shape {objective.shape}; use .sum()")
        objective = objective.flatten()[0]
    if isinstance(objective, Relation):
        raise InputError(f"the objective must be an expression, but {objective} is a constraint")
    return as_expression(objective)
