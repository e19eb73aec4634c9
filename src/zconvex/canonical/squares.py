"""Turns the multiplied-out part of a program into costs on forms."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from zconvex.canonical.builder import Builder, with_coordinates
from zconvex.canonical.coordinate import Cost
from zconvex.canonical.coordinate_list import CoordinateList
from zconvex.canonical.equations import equation_system, is_small
from zconvex.canonical.program import Canonical
from zconvex.canonical.unfit import NotConvex
from zconvex.exact.integers import exact_array
from zconvex.exact.rationals import quotient
from zconvex.exact.vectors import Rationals
from zconvex.lattice.affine import IntegerSystem, dense
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm
from zconvex.problem.squares.choice import best_squares, expected_size, patterned_squares
from zconvex.problem.squares.matrix import (
    Indefinite,
    Square,
    Symmetric,
    blocks,
    doubled_rows,
    from_array,
    multiplied_out,
    on_variables,
)
from zconvex.runtime.budget import Budget, check_time

_patterned: WeakKeyDictionary[Canonical, Canonical | None] = WeakKeyDictionary()
"""Under "auto", several methods ask for these in turn."""


class Split(NamedTuple):
    """Squares that add up to the multiplied-out part."""

    squares: list[Square]
    takes_own: bool = False
    """They stand for the squares in the coordinates' costs too."""
    is_along_kernel: bool = False
    """They agree with it only along the kernel of the equations."""


def with_squares(program: Canonical, budget: Budget, convexify: str | None = None) -> Canonical:
    """A program with no multiplied-out part and the same value at every feasible point. Raises `NotConvex`."""
    if not len(program.quadratic):
        return program
    squares, takes_own, is_along_kernel = split_into_squares(program, budget, convexify)
    if takes_own:
        program = with_squares_multiplied_out(program)
    return replaced_by(program, squares) if is_along_kernel else with_costs(program, squares).build()


def split_into_squares(program: CoordinateList, budget: Budget, convexify: str | None = None) -> Split:
    """Raises `NotConvex`."""
    with suppress(Indefinite):
        return Split(_squares_of(program.quadratic, program, budget, convexify))
    whole = program.quadratic + multiplied_out(own_squares(program))  # The user's own may make up for the rest.
    try:
        return Split(_squares_of(whole, program, budget, convexify), takes_own=True)
    except Indefinite as failure:
        if not (program.equations and is_small(program)):
            raise NotConvex(failure.direction) from None
    return Split(_squares_on_kernel(whole, program, budget), takes_own=True, is_along_kernel=True)


def own_squares(program: CoordinateList) -> list[Square]:
    return [Square(x.cost.square, dict(x.form)) for x in program.coordinates if x.cost.square]


def with_patterned_squares(program: Canonical, budget: Budget) -> Canonical | None:
    """As `with_squares`, but only where each block is convex and has a structure that gives small forms."""
    if program not in _patterned:
        _patterned[program] = _split_by_blocks(program, lambda block: _best_pattern(block, budget))
    return _patterned[program]


def with_exact_squares_of_small_blocks(program: Canonical, largest: int, budget: Budget) -> Canonical | None:
    """The same, where a block of at most `largest` variables needs no such structure."""

    def split(block: Symmetric) -> list[Square] | None:
        if len(block) > largest:
            return _best_pattern(block, budget)
        with suppress(Indefinite):
            return best_squares(block, frozenset(), None, budget)
        return None

    if patterned := with_patterned_squares(program, budget):
        return patterned
    degrees = np.bincount(np.concatenate([program.quadratic.rows, program.quadratic.columns]))
    return _split_by_blocks(program, split) if degrees[degrees > 0].min() <= largest + 1 else None


def _best_pattern(block: Symmetric, budget: Budget) -> list[Square] | None:
    return min(patterned_squares(block, frozenset(), budget), key=expected_size, default=None)


def _split_by_blocks(program: Canonical, split: Callable[[Symmetric], list[Square] | None]) -> Canonical | None:
    squares: list[Square] = []
    for block in blocks(doubled_rows(program.quadratic)):
        if (own := split(block)) is None:
            return None
        squares += own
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
    builder.add_slopes(Rationals.of(difference.gradient(point)))
    return builder.build()


def with_squares_multiplied_out(program: Canonical) -> Canonical:
    rest = [x._replace(cost=x.cost._replace(square=0)) for x in program.coordinates]
    quadratic = program.quadratic + multiplied_out(own_squares(program))
    return replace(with_coordinates(program, rest), quadratic=quadratic)


def _squares_of(
    quadratic: QuadraticForm, program: CoordinateList, budget: Budget, convexify: str | None
) -> list[Square]:
    squares: list[Square] = []
    for block in blocks(doubled_rows(quadratic)):
        budget.check()
        two_valued = frozenset(index for index in block if program.variables[index].width in (0, 1))
        squares += best_squares(block, two_valued, convexify, budget)
    return list(_halved(squares, quadratic))


def _halved(squares: Iterable[Square], form: QuadraticForm) -> Iterator[Square]:
    """From squares of `doubled_rows(form)` to squares of the form."""
    for weight, square in squares:
        check_time()
        yield Square(quotient(weight, 2 * form.denominator), square)


def with_costs(program: Canonical, squares: Iterable[Square]) -> Builder:
    builder = Builder.from_program(program)
    for weight, form in squares:
        if weight > 0:
            builder.add_row(form, cost=Cost(square=weight))
        elif weight:  # On l and l + 1, z^2 is (2l + 1) z - l (l + 1).
            (variable,) = form
            least = program.variables[variable].lower or 0
            builder.add_row(form, cost=Cost(slope=weight * (2 * least + 1)))
            builder.add_constant(-weight * least * (least + 1))
    return builder


def _squares_on_kernel(quadratic: QuadraticForm, program: CoordinateList, budget: Budget) -> list[Square]:
    n = program.n
    basis = equation_system(program).kernel
    kernel = exact_array(basis, n)
    gram = quadratic.doubled_on(kernel)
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
