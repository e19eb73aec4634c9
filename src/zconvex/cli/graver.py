"""`zconvex graver`: a Graver basis, with 4ti2's files and flags."""

from collections.abc import Sequence

from zconvex.cli.drop_in import DropIn, run

_COMMAND = DropIn(
    name="graver",
    description="Compute the Graver basis of a matrix or a lattice.",
    default_sign=2,
    inputs=("sign", "lb", "ub"),
    outputs={"gra": lambda found: found.pairs_and_free()},
)


def main(arguments: Sequence[str]) -> int:
    return run(_COMMAND, arguments)
