"""The method "blocks": programs that fall into blocks without a few shared rows (n-fold) or variables (two-stage).

It runs in cpp/methods/blocks, which solves each block by the tree of "prices".
"""

from zconvex._core.blocks import Solver, Structure, structure_of
from zconvex.canonical.program import Canonical
from zconvex.canonical.unfit import Unfit
from zconvex.methods.prices import Resumable, Run
from zconvex.methods.prices.separation import objective_unit, rounded_unit
from zconvex.methods.shared.contract import Tracker, Verdict
from zconvex.runtime.budget import Budget

_LARGEST_BLOCK_OF_PRODUCTS = 30
"""Exact squares of a larger one take long to find, and their coefficients are too long for this method."""


def solve(program: Canonical, budget: Budget, tracker: Tracker) -> Verdict:
    return Resumable(begin)(program, budget, tracker)


def begin(program: Canonical, budget: Budget, tracker: Tracker) -> Run:
    separable, structure = find_structure(program, budget)
    # The unit must hold for each block, and the squares may have a finer one than their sum.
    unit = objective_unit(separable)
    kind = f"under {structure.shared} shared rows (n-fold)"
    if not structure.shares_rows:
        kind = f"that share {structure.shared} variables (two-stage)"
    solver = Solver(separable.body, structure, rounded_unit(unit))
    return Run(solver, program, separable, tracker, unit, subject=f"{structure.blocks:,} blocks {kind}")


def find_structure(program: Canonical, budget: Budget) -> tuple[Canonical, Structure]:
    """With the program that has it, whose multiplied-out part has become squares. Raises `Unfit`."""
    if len(program.quadratic):
        from zconvex.canonical.squares import with_exact_squares_of_small_blocks

        separable = with_exact_squares_of_small_blocks(program, _LARGEST_BLOCK_OF_PRODUCTS, budget)
        if separable is None:
            raise Unfit("its quadratic part is not a sum of squares within blocks")
        program = separable
    structure = structure_of(program.body)
    if structure is None:
        raise Unfit("it does not fall into blocks without a few of its rows or variables")
    return program, structure
