"""Whether a given test set serves a program: the hypotheses of the main theorem, checked exactly."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from weakref import WeakKeyDictionary

import numpy as np
from flint import fmpz_mat

from zconvex.canonical.coordinate import Coordinate, Cost
from zconvex.canonical.coordinate_list import CoordinateList
from zconvex.canonical.equations import equation_system
from zconvex.canonical.presolve import tightened
from zconvex.canonical.program import Canonical
from zconvex.canonical.squares import own_squares, replaced_by, split_into_squares, with_squares_multiplied_out
from zconvex.canonical.unfit import NotConvex
from zconvex.errors import InputError, require
from zconvex.exact.integers import IntegerArray, exact_array, exact_product
from zconvex.lattice.affine import dense
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.problem.squares.matrix import Square, multiplied_out, on_variables
from zconvex.runtime.budget import Budget
from zconvex.testset.fitting import fitted_weights
from zconvex.testset.listing import signatures
from zconvex.testset.outline import Outline
from zconvex.testset.testset import TestSet

_splits: WeakKeyDictionary[TestSet, tuple[object, list[Square]]] = WeakKeyDictionary()


def covered_form(test_set: TestSet, program: Canonical, budget: Budget, convexify: str | None = None) -> Canonical:
    """The program with its multiplied-out part as squares that the set serves. An InputError says why there is none."""
    check_forms(test_set, program)
    if program.contradictory:
        return program
    check_truncation(test_set, lambda: tightened(program, budget))
    if not len(program.quadratic):
        return program
    return replaced_by(with_squares_multiplied_out(program), served_squares(test_set, program, budget, convexify))


def served_squares(
    test_set: TestSet, program: CoordinateList, budget: Budget, convexify: str | None = None
) -> list[Square]:
    """Squares of the set's forms that equal the objective's whole quadratic part along the kernel of the equations.

    Only a variable of two values can have a negative weight. The split depends on no right-hand side and no slope, so
    the last one is remembered.
    """
    moved = [
        Coordinate(x.form, 0, x.width if x.width in (0, 1) else None, Cost(x.cost.square))
        for x in (*program.variables, *(row for row in program.rows if row.is_fixed or row.cost.square))
    ]
    key = moved, program.quadratic.monomials(), convexify
    known, squares = _splits.get(test_set, (None, []))
    if known != key:
        origin = Outline(program.n, moved, program.quadratic)
        squares = _split(test_set, origin, budget, convexify)
        rest = origin.quadratic + multiplied_out(own_squares(origin)) + -multiplied_out(squares)
        kernel = exact_array(equation_system(origin).raw_kernel, program.n)
        require(not rest.doubled_on(kernel).any(), "the squares differ from the objective")
        _splits[test_set] = key, squares
    return squares


def check_forms(test_set: TestSet, program: CoordinateList) -> None:
    if not isinstance(test_set, TestSet):
        raise InputError(f"test_set must be a zconvex.TestSet, not {type(test_set).__name__}")
    if test_set.n != program.n:
        raise InputError(f"the test set is for {test_set.n} variables, but the problem has {program.n}")
    if not test_set.complete:
        raise InputError("the test set is incomplete: its computation was cut short")
    _check_lattice(test_set, program)
    rows = [row for row in program.rows if not row.cost.is_linear or (row.lower, row.upper) != (None, None)]
    forms = program.dense(rows)
    if (missing := _missing_form(test_set, forms)) is not None:
        cause = (
            "is for another lattice: it does not keep the equation" if rows[missing].is_fixed else "is missing the form"
        )
        raise InputError(f"the test set {cause} {forms[missing]}")


def _split(test_set: TestSet, program: Outline, budget: Budget, convexify: str | None) -> list[Square]:
    with suppress(NotConvex):
        squares, takes_own, _ = split_into_squares(program, budget, convexify)
        if _missing_form(test_set, [dense(form, program.n) for weight, form in squares if weight]) is None:
            return squares if takes_own else own_squares(program) + squares
    own = own_squares(program)
    if (fitted := _fitted(test_set, program, program.quadratic, budget)) is not None:
        return own + fitted
    # The user's own squares may make up for what the rest lacks.
    if not own or (fitted := _fitted(test_set, program, program.quadratic + multiplied_out(own), budget)) is None:
        raise InputError("the test set is missing a form: the objective is not a sum of squares of those it has")
    return fitted


def is_truncated(test_set: TestSet) -> bool:
    return any(end is not None for end in (*test_set.lower, *test_set.upper))


def _check_lattice(test_set: TestSet, program: CoordinateList) -> None:
    """Any two feasible points must differ by a vector of the set's lattice."""
    rows = program.dense(program.equations)
    if len(test_set.A) and not program.contradictory and _rank(rows + test_set.A.tolist()) > _rank(rows):
        raise InputError("the test set is for another lattice: it keeps an equation that the problem does not have")


def _rank(rows: list[list[int]]) -> int:
    return int(fmpz_mat(rows).rank()) if rows else 0


def _counted_forms(test_set: TestSet) -> IntegerArray:
    return np.vstack([np.eye(test_set.n, dtype=np.int64), test_set.C])


def _missing_form(test_set: TestSet, forms: Sequence[Sequence[int]]) -> int | None:
    """The first that is on the set's lattice neither constant nor parallel to a variable or a row of C."""
    needed = signatures(test_set._kernel, exact_array(forms, test_set.n))
    if not any(factor for _, factor in needed):
        return None
    counted = {signature for signature, _ in signatures(test_set._kernel, _counted_forms(test_set))} | {()}
    return next((index for index, (signature, _) in enumerate(needed) if signature not in counted), None)


def check_truncation(test_set: TestSet, tighten: Callable[[], CoordinateList]) -> None:
    """`tighten` gives the program with its bounds narrowed."""
    if not is_truncated(test_set) or (program := tighten()).contradictory:
        return
    for index, (variable, least, most) in enumerate(
        zip(program.variables, test_set.lower, test_set.upper, strict=True)
    ):
        reach = min((abs(end) for end in (least, most) if end is not None), default=None)
        if reach is not None and (variable.width is None or variable.width > reach):
            width = "are open" if variable.width is None else f"are {variable.width} apart"
            raise InputError(
                f"the problem's bounds are wider than the test set serves: it is truncated to steps of {reach} "
                f"in variable {index}, whose bounds {width}"
            )


def _fitted(test_set: TestSet, program: Outline, quadratic: QuadraticForm, budget: Budget) -> list[Square] | None:
    """Writes a quadratic form in the set's own forms, which may be any of its many splits (Example 5)."""
    forms, kernel, n = _counted_forms(test_set), test_set._kernel, program.n
    gram = quadratic.doubled_on(kernel)
    free = [index for index, variable in enumerate(program.variables) if variable.width in (0, 1)]
    weights = fitted_weights(gram, 2 * quadratic.denominator, exact_product(forms, kernel.T), free, budget)
    if weights is None:
        return None
    variables = list(range(n))
    return [Square(w, on_variables(forms[index], variables)) for index, w in weights.items()]
