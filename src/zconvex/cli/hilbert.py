"""`zconvex hilbert`: a Hilbert basis, with 4ti2's files and flags."""

from collections.abc import Sequence

from zconvex.cli.drop_in import DropIn, run

_COMMAND = DropIn(
    name="hilbert",
    description="Compute the Hilbert basis of a cone.",
    default_sign=1,
    inputs=("rel", "sign", "ub"),
    outputs={"hil": lambda found: found.homogeneous()},
)


def main(arguments: Sequence[str]) -> int:
    return run(_COMMAND, arguments)
