"""One summand of the objective."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.inputs import rational, sparse_vector
from zconvex.exact.rationals import Rational
from zconvex.problem.function import Function, as_function


class Term:
    """weight * function(form · z + offset).

    `function` is one of `zconvex.functions`, or any callable that is convex on the integers. `form` holds integers: a
    dense or sparse vector, or a mapping from a variable's index to its coefficient. The offset is an integer too,
    except under a power or an exponential. Points outside the function's domain are infeasible.
    """

    __slots__ = ("_has_floats", "_length", "form", "function", "offset", "weight")

    def __init__(self, function: Function | Callable[[int], Any], form: Any, offset: Any = 0, weight: Any = 1) -> None:
        self.function = as_function(function)
        entries, self._length = sparse_vector(form, "form")
        for index, coefficient in entries.items():
            if not isinstance(coefficient, int):
                raise InputError(f"a term's form must hold integers, but form[{index}] is the fraction {coefficient}")
        self.form = cast(dict[int, int], entries)
        self.offset: Rational = rational(offset, "offset")
        self.weight: Rational = rational(weight, "weight")
        self._has_floats = any(isinstance(x, float | np.floating) and x % 1 for x in (offset, weight))
        if not isinstance(self.offset, int) and not is_convex_between_integers(self.function):
            raise InputError(f"the offset of {self.function} must be an integer, not {offset}")

    def __repr__(self) -> str:
        return f"Term({self.function}, {self.form}, offset={self.offset!r}, weight={self.weight!r})"


def is_convex_between_integers(function: Function) -> bool:
    return all(atom.is_convex_between_integers for atom in function._atoms)
