"""Why a program cannot be brought into the shape that a method needs."""

from zconvex.errors import InputError
from zconvex.problem.statement import Statement

_MOST_ENTRIES_SHOWN = 20


class Unfit(InputError):
    """The method does not apply to this program. The message says why, as in "its objective is not quadratic"."""


class NotConvex(Unfit):
    """The quadratic part is not convex, and cannot be made so."""

    def __init__(self, direction: dict[int, int]) -> None:
        super().__init__("the objective is not convex")
        self.direction = direction
        """The nonzero entries of an integer direction of negative curvature."""

    def explained(self, statement: Statement, remedy: str = "") -> InputError:
        if statement.n <= _MOST_ENTRIES_SHOWN:
            shown = str([self.direction.get(index, 0) for index in range(statement.n)])
        else:
            entries = [f"{statement.name(index)}: {entry}" for index, entry in sorted(self.direction.items())]
            shown = (
                "{" + ", ".join(entries[:_MOST_ENTRIES_SHOWN]) + ", ..." * (len(entries) > _MOST_ENTRIES_SHOWN) + "}"
            )
        shape, sign = ("concave", "positive") if statement.maximize else ("convex", "negative")
        return InputError(f"the objective is not {shape}: it has {sign} curvature along the direction {shown}{remedy}")
