"""Exact simplifications that keep the feasible set and the numbering of the variables: cpp/canonical/presolve.hpp."""

from dataclasses import replace

from zconvex.canonical.builder import Builder
from zconvex.canonical.program import Canonical
from zconvex.exact.rationals import exact_total
from zconvex.exact.vectors import Rationals
from zconvex.runtime.budget import Budget


def presolved(program: Canonical, budget: Budget) -> Canonical:
    """With tighter bounds, without rows that they imply, and with fixed variables in no row, product or cost."""
    if program.contradictory:
        return program
    body, summands, contradictory = program.body.presolved(budget)
    budget.check()
    program = Canonical(body, exact_total([program.constant, *summands]), program.quadratic, contradictory)
    return program if contradictory or not len(program.quadratic) else _without_fixed_factors(program)


def tightened(program: Canonical, budget: Budget) -> Canonical:
    """With each variable's bounds narrowed to what the rows allow, given the other variables' bounds."""
    if program.contradictory:
        return program
    body, _, contradictory = program.body.tightened(budget)
    budget.check()
    return replace(program, body=body, contradictory=contradictory)


def _without_fixed_factors(program: Canonical) -> Canonical:
    bounds, quadratic = program.limits.selected(slice(program.n)), program.quadratic
    is_fixed = bounds.is_fixed()
    touched = is_fixed[quadratic.rows] | is_fixed[quadratic.columns]
    if not touched.any():
        return program
    zero = Rationals.of([0])
    point = bounds.lower.replaced(~is_fixed, zero).tolist()
    builder = Builder.from_program(program)
    builder.add_constant(quadratic.value(point))
    builder.add_slopes(Rationals.of(quadratic.selected(touched).gradient(point)).replaced(is_fixed, zero))
    return builder.build(quadratic.selected(~touched))
