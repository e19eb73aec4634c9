"""`zconvex zsolve`: the solutions of a linear system, with 4ti2's files and flags."""

from collections.abc import Sequence

from zconvex.cli.drop_in import DropIn, run

_COMMAND = DropIn(
    name="zsolve",
    description="Solve linear equations and inequalities over the integers.",
    default_sign=0,
    inputs=("rhs", "rel", "sign", "lb", "ub"),
    outputs={"zhom": lambda found: found.homogeneous(), "zinhom": lambda found: found.inhomogeneous},
)


def main(arguments: Sequence[str]) -> int:
    return run(_COMMAND, arguments)
