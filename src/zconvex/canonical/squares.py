"""Turns the multiplied-out part of a program into costs on forms."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from zconvex.canonical.builder import Builder
from zconvex.canonical.equations import equation_system, is_small
from zconvex.canonical.program import Canonical, Cost
from zconvex.canonical.unfit import NotConvex
from zconvex.exact.integers import exact_array, exact_product
from zconvex.exact.rationals import quotient
from zconvex.lattice.affine import IntegerSystem, dense
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.squares.choice import best_squares, expected_size, patterned_squares
from zconvex.problem.squares.matrix import (
    Indefinite,
    Square,
    blocks,
    doubled_matrix,
    from_array,
    multiplied_out,
    on_variables,
)
from zconvex.runtime.budget import Budget, check_time


def with_squares(program: Canonical, budget: Budget, convexify: str | None = None) -> Canonical:
    """A program with no multiplied-out part and the same value at every feasible point. Raises `NotConvex`."""
    if not len(program.quadratic):
        return program
    try:
        return _split(program, budget, convexify)
    except Indefinite:
        program = with_squares_multiplied_out(program)  # The user's own squares may make up for the rest.
    try:
        return _split(program, budget, convexify)
    except Indefinite as failure:
        if not (program.equations and is_small(program)):
            raise NotConvex(failure.direction) from None
    return replaced_by(program, _squares_on_kernel(program, budget))


def with_patterned_squares(program: Canonical, budget: Budget) -> Canonical | None:
    """As `with_squares`, but only where each block is convex and has a structure that gives small forms."""
    squares: list[Square] = []
    for block in blocks(doubled_matrix(program.quadratic)):
        best = min(patterned_squares(block, frozenset(), budget), key=expected_size, default=None)
        if best is None:
            return None
        squares += best
    return with_costs(program, _halved(squares, program.quadratic)).build()


def replaced_by(program: Canonical, squares: list[Square]) -> Canonical:
    """With squares in place of the multiplied-out part, given that the two agree on the kernel of the equations.

    Their difference is then affine on the solutions of the equations, and equals its tangent at any one of them.
    """
    point = equation_system(program).raw_solution([row.lower or 0 for row in program.equations])
    if point is None:
        return replace(program, quadratic=NO_QUADRATIC, contradictory=True)
    difference = program.quadratic + -multiplied_out(squares)
    builder = with_costs(program, squares)
    builder.add_constant(-difference.value(point))
    for variable, slope in enumerate(difference.gradient(point)):
        builder.add_cost({variable: 1}, 0, Cost(slope=slope))
    return builder.build()


def with_squares_multiplied_out(program: Canonical) -> Canonical:
    squares = [Square(x.cost.square, dict(x.form)) for x in program.coordinates if x.cost.square]
    rest = [x._replace(cost=x.cost._replace(square=0)) for x in program.coordinates]
    quadratic = program.quadratic + multiplied_out(squares)
    return replace(program, variables=rest[: program.n], rows=rest[program.n :], quadratic=quadratic)


def _split(program: Canonical, budget: Budget, convexify: str | None) -> Canonical:
    squares: list[Square] = []
    for block in blocks(doubled_matrix(program.quadratic)):
        budget.check()
        two_valued = frozenset(index for index in block if program.variables[index].width in (0, 1))
        squares += best_squares(block, two_valued, convexify, budget)
    return with_costs(program, _halved(squares, program.quadratic)).build()


def _halved(squares: Iterable[Square], form: QuadraticForm) -> Iterator[Square]:
    """From squares of `doubled_matrix(form)` to squares of the form."""
    for weight, square in squares:
        check_time()
        yield Square(quotient(weight, 2 * form.denominator), square)


def with_costs(program: Canonical, squares: Iterable[Square]) -> Builder:
    builder = Builder(program.variables, program.rows)
    builder.add_constant(program.constant)
    for weight, form in squares:
        if weight > 0:
            builder.add_cost(form, 0, Cost(square=weight))
        elif weight:  # On l and l + 1, z^2 is (2l + 1) z - l (l + 1).
            (variable,) = form
            least = program.variables[variable].lower or 0
            builder.add_cost(form, 0, Cost(slope=weight * (2 * least + 1)))
            builder.add_constant(-weight * least * (least + 1))
    return builder


def _squares_on_kernel(program: Canonical, budget: Budget) -> list[Square]:
    n, quadratic = program.n, program.quadratic
    basis = equation_system(program).kernel
    kernel, matrix = exact_array(basis, n), np.zeros((n, n), dtype=object)
    matrix[quadratic.rows, quadratic.columns] = quadratic.numerators
    gram = exact_product(exact_product(kernel, exact_array(matrix + matrix.T, n)), kernel.T)
    multiples, variables = list(range(len(basis))), list(range(n))
    squares: list[Square] = []
    try:
        for block in blocks({i: row for i, row in from_array(gram, multiples).items() if row}):
            squares += best_squares(block, frozenset(), None, budget)
    except Indefinite as failure:
        direction = np.array(dense(failure.direction, len(basis)), dtype=object) @ kernel.astype(object)
        raise NotConvex(on_variables(direction, variables)) from None
    # The kernel holds all integer vectors of its span, so each form on it extends to an integer form on all variables.
    extension = IntegerSystem(basis, n)
    extended = []
    for weight, form in _halved(squares, quadratic):
        budget.check()
        extended.append(Square(weight, on_variables(extension.solve(dense(form, len(basis))), variables)))
    return extended
