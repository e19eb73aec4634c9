"""What every way in has."""

from collections.abc import Callable
from typing import NamedTuple

from ..judge import Answer
from ..shapes import SHAPES


class Way(NamedTuple):
    name: str
    solve: Callable
    """Takes a program and the options of `zconvex.solve`, and gives an `Answer` or raises `InputError`."""
    shapes: tuple
    takes: Callable = lambda case: True
    """Whether it can state the numbers of a case."""
    digits: int = 18
    room: Callable = lambda case: 0
    """How far its rounding may move the cost."""
    has_methods: bool = True
    may_refuse_the_set: bool = False

    def can_state(self, case):
        return all(term.shape in (*self.shapes, "power 700") for term in case.program.terms) and self.takes(case)


def shapes_with(*spellings):
    """The steepest shape is left to a disguise, as in a small program it would make the tolerance huge."""
    spelt = [name for name, shape in SHAPES.items() if any(getattr(shape, spelling) for spelling in spellings)]
    return tuple(name for name in spelt if name != "power 700")


def answer_of(result):
    x, ray = (None if vector is None else vector.tolist() for vector in (result.x, result.ray))
    bounds = (result.bound, *(progress.bound for progress in result.history))
    return Answer(str(result.status), x, result.objective, bounds, result.tolerance, ray, str(result.stopped), True)
