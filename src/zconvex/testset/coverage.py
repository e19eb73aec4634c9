"""Whether a given test set serves a program: the hypotheses of the main theorem, checked exactly."""

from contextlib import suppress
from weakref import WeakKeyDictionary

import numpy as np
from flint import fmpz_mat

from zconvex.canonical.equations import equation_system
from zconvex.canonical.presolve import tightened
from zconvex.canonical.program import Canonical, Coordinate, Cost
from zconvex.canonical.squares import replaced_by, with_squares, with_squares_multiplied_out
from zconvex.canonical.unfit import NotConvex
from zconvex.errors import InputError, require
from zconvex.exact.integers import IntegerArray, exact_array, exact_product
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.problem.squares.matrix import Square, multiplied_out, on_variables
from zconvex.runtime.budget import Budget
from zconvex.testset.fitting import fitted_weights
from zconvex.testset.listing import signatures
from zconvex.testset.testset import TestSet

_splits: WeakKeyDictionary[TestSet, tuple[object, list[Square]]] = WeakKeyDictionary()


def covered_form(test_set: TestSet, program: Canonical, budget: Budget, convexify: str | None = None) -> Canonical:
    """The program with its multiplied-out part as squares that the set serves. An InputError says why there is none."""
    check_forms(test_set, program)
    if program.contradictory:
        return program
    check_truncation(test_set, program, budget)
    if not len(program.quadratic):
        return program
    return replaced_by(with_squares_multiplied_out(program), served_squares(test_set, program, budget, convexify))


def served_squares(test_set: TestSet, program: Canonical, budget: Budget, convexify: str | None = None) -> list[Square]:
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
        origin = Canonical(moved[: program.n], moved[program.n :], 0, program.quadratic)
        split = _split(test_set, origin, budget, convexify)
        # At the origin, a slope w can only stand for w z^2 on a variable of two values.
        squares = [Square(w, dict(x.form)) for x in split.coordinates for w in (x.cost.square, x.cost.slope) if w]
        rest = with_squares_multiplied_out(origin).quadratic + -multiplied_out(squares)
        kernel = exact_array(equation_system(origin).raw_kernel, program.n)
        require(not _on_kernel(rest, kernel).any(), "the squares differ from the objective")
        _splits[test_set] = key, squares
    return squares


def check_forms(test_set: TestSet, program: Canonical) -> None:
    if not isinstance(test_set, TestSet):
        raise InputError(f"test_set must be a zconvex.TestSet, not {type(test_set).__name__}")
    if test_set.n != program.n:
        raise InputError(f"the test set is for {test_set.n} variables, but the problem has {program.n}")
    if not test_set.complete:
        raise InputError("the test set is incomplete: its computation was cut short")
    _check_lattice(test_set, program)
    if missing := _missing_form(test_set, program):
        shown = program.dense([missing])[0]
        cause = "is for another lattice: it does not keep the equation" if missing.is_fixed else "is missing the form"
        raise InputError(f"the test set {cause} {shown}")


def _split(test_set: TestSet, program: Canonical, budget: Budget, convexify: str | None) -> Canonical:
    with suppress(NotConvex):
        if not _missing_form(test_set, squared := with_squares(program, budget, convexify)):
            return squared
    return _fitted(test_set, program, budget)


def is_truncated(test_set: TestSet) -> bool:
    return any(end is not None for end in (*test_set.lower, *test_set.upper))


def _check_lattice(test_set: TestSet, program: Canonical) -> None:
    """Any two feasible points must differ by a vector of the set's lattice."""
    rows = program.dense(program.equations)
    if len(test_set.A) and not program.contradictory and _rank(rows + test_set.A.tolist()) > _rank(rows):
        raise InputError("the test set is for another lattice: it keeps an equation that the problem does not have")


def _rank(rows: list[list[int]]) -> int:
    return int(fmpz_mat(rows).rank()) if rows else 0


def _counted_forms(test_set: TestSet) -> IntegerArray:
    return np.vstack([np.eye(test_set.n, dtype=np.int64), test_set.C])


def _missing_form(test_set: TestSet, program: Canonical) -> Coordinate | None:
    """A row that matters, and is on the set's lattice neither constant nor parallel to a variable or a row of C."""
    rows = [row for row in program.rows if not row.cost.is_linear or (row.lower, row.upper) != (None, None)]
    needed = signatures(test_set._kernel, exact_array(program.dense(rows), program.n))
    if not any(factor for _, factor in needed):
        return None
    counted = {signature for signature, _ in signatures(test_set._kernel, _counted_forms(test_set))} | {()}
    return next((row for row, (signature, _) in zip(rows, needed, strict=True) if signature not in counted), None)


def check_truncation(test_set: TestSet, program: Canonical, budget: Budget) -> None:
    if not is_truncated(test_set) or (program := tightened(program, budget)).contradictory:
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


def _fitted(test_set: TestSet, program: Canonical, budget: Budget) -> Canonical:
    """Writes the multiplied-out part in the set's own forms, which may be any of its many splits (Example 5)."""
    forms, kernel, n = _counted_forms(test_set), test_set._kernel, program.n
    quadratic, gram = program.quadratic, _on_kernel(program.quadratic, kernel)
    free = [index for index, variable in enumerate(program.variables) if variable.width in (0, 1)]
    weights = fitted_weights(gram, 2 * quadratic.denominator, exact_product(forms, kernel.T), free, budget)
    if weights is None:
        raise InputError("the test set is missing a form: the objective is not a sum of squares of those it has")
    variables = list(range(n))
    return replaced_by(program, [Square(w, on_variables(forms[index], variables)) for index, w in weights.items()])


def doubled_numerators(form: QuadraticForm, n: int) -> IntegerArray:
    """The form's Hessian times its denominator."""
    matrix = np.zeros((n, n), dtype=object)
    matrix[form.rows, form.columns] = form.numerators
    return exact_array(matrix + matrix.T, n)


def _on_kernel(form: QuadraticForm, kernel: IntegerArray) -> IntegerArray:
    return exact_product(exact_product(kernel, doubled_numerators(form, kernel.shape[1])), kernel.T)
