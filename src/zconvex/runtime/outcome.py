"""The words in which every computation reports how it is going and how it ended."""

from enum import StrEnum
from typing import NamedTuple


class _Word(StrEnum):
    def __repr__(self) -> str:
        return repr(self.value)


class Status(_Word):
    """What is known of a problem. The first three come only with a proof."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FEASIBLE = "feasible"
    UNKNOWN = "unknown"


class StopReason(_Word):
    """Why a computation ended."""

    FINISHED = "finished"
    TIME_LIMIT = "time limit"
    ITERATION_LIMIT = "iteration limit"
    MEMORY_LIMIT = "memory limit"
    SIZE_LIMIT = "size limit"
    """The program is larger than the method takes on."""
    INTERRUPTED = "interrupted"
    NO_MINIMUM = "no minimum"
    """The objective falls for ever along a ray, and is not known to fall without bound."""
    PRECISION = "precision"
    """The numbers are beyond what the method's floating-point arithmetic can decide."""


class Progress(NamedTuple):
    """The best value and the best bound after some seconds of a solve, in the problem's own sense."""

    seconds: float
    objective: float | None
    bound: float | None
