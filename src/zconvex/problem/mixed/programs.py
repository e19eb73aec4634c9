"""Mixed statements from programs that are given as arrays: by files, by `Problem` and by CVXPY."""

from dataclasses import replace

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.array_operations import larger, least_by_group, smaller
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import ONE, SparseRow
from zconvex.exact.rounded import rounded
from zconvex.exact.vectors import Rationals
from zconvex.problem.constraints import Constraint, Constraints
from zconvex.problem.mixed.assembly import Assembly
from zconvex.problem.mixed.cones import as_cone
from zconvex.problem.mixed.real_function import RealFunction
from zconvex.problem.mixed.statement import MixedStatement
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.names import Numbered
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.problem.statement import Statement
from zconvex.problem.term_table import TermTable

_MOST_BITS_LEFT = 10


def mixed_statement(program: MixedProgram) -> MixedStatement:
    """Its terms may hold continuous variables."""
    assembly = Assembly(program.names, program.bounds, program.is_integer, program.semi_continuous)
    sign, constraints = -1 if program.maximize else 1, program.constraints
    if program.row_products:
        bounds = narrowed(assembly.hull(), constraints.selected(_without(len(constraints), program.row_products)))
        rows = [_quadratic_row(assembly, bounds, constraints[i], form) for i, form in program.row_products.items()]
        linear = constraints.selected(_without(len(constraints), program.row_products))
        constraints = Constraints.joined([linear, Constraints.of(rows, assembly.width)], assembly.width)
    costs = Rationals.joined([program.linear, Rationals.filled(assembly.width - program.n, 0)])
    if len(program.quadratic):
        assembly.quadratic(-program.quadratic if program.maximize else program.quadratic, "the objective")
        costs = Rationals.joined([costs, Rationals.of([sign])])
    for terms in program.terms:
        costs = Rationals.joined([costs, *_added_terms(assembly, terms, sign)])
    return assembly.statement(
        constraints, costs, program.constant, maximize=program.maximize, has_floats=program.has_floats
    )


def as_program(statement: Statement) -> MixedProgram:
    return MixedProgram(
        names=Numbered("x", (statement.n,)) if statement.names is None else statement.names,
        bounds=statement.bounds,
        is_integer=np.ones(statement.n, dtype=bool),
        constraints=Constraints.joined([statement.equations, statement.inequalities], statement.n),
        linear=statement.linear,
        quadratic=statement.quadratic,
        terms=(statement.terms,),
        constant=statement.constant,
        maximize=statement.maximize,
        has_floats=statement.has_floats,
    )


def narrowed(bounds: Limits, constraints: Constraints) -> Limits:
    """With what the constraints in a single variable say."""
    singles = constraints.selected(np.flatnonzero(constraints.matrix.lengths == 1))
    factors, variables, n = singles.matrix.values, singles.matrix.columns, len(bounds.lower)
    is_flipped = factors.tops < 0
    ends = []
    lower, upper = singles.limits
    for own, other, side in ((lower, upper, -1), (upper, lower, 1)):
        limits = own.replaced(is_flipped, other)
        finite = np.flatnonzero(limits.is_finite())
        values = limits[finite] / factors[finite]
        ends.append(least_by_group(variables[finite], values if side > 0 else -values, n))
    return Limits(larger(bounds.lower, -ends[0]), smaller(bounds.upper, ends[1]))


def side_of(constraint: Constraint) -> int:
    """1 if a constraint that is not linear has an upper limit, -1 if a lower one, and 0 if it has none."""
    if constraint.lower is not None and constraint.upper is not None:
        kind = "an equation" if constraint.lower == constraint.upper else "limited on both sides"
        raise InputError(f"{constraint.name} is not convex, as it is {kind} and not linear")
    return int(constraint.upper is not None) - int(constraint.lower is not None)


def _without(count: int, rows: dict[int, QuadraticForm]) -> np.ndarray:
    return np.delete(np.arange(count), list(rows))


def _quadratic_row(assembly: Assembly, bounds: Limits, constraint: Constraint, form: QuadraticForm) -> Constraint:
    row, lower, upper, name = constraint
    if not (side := side_of(constraint)):
        return constraint
    convex = form if side > 0 else -form
    affine = {j: side * value for j, value in row.items()} | {ONE: -side * (upper or lower or 0)}
    if cone := as_cone(assembly, bounds, [], convex, affine, name):
        return Constraint(cone, None, 0, name)
    return constraint._replace(row={**row, assembly.quadratic(convex, name): side})


def _in_natural_units(terms: TermTable, degree: int | None) -> TermTable:
    """A table makes the forms of a power whole, and its weights tiny for it. Doubles need that undone."""
    if degree is None:
        return terms
    largest = np.ones(len(terms.weights))
    np.maximum.at(largest, terms.forms.owners, np.abs(rounded(terms.forms.values)))
    with np.errstate(divide="ignore"):
        bits = np.minimum(np.log2(largest), -np.log2(np.abs(rounded(terms.weights))) / degree)
    bits = np.where((bits > _MOST_BITS_LEFT) & np.isfinite(bits), bits, 0).astype(np.int64).astype(object)
    factors, weights = Rationals.of_integers(2**bits), Rationals.of_integers(2 ** (degree * bits))
    return replace(terms, weights=terms.weights * weights, scales=terms.scales / factors, shifts=terms.shifts / factors)


def _added_terms(assembly: Assembly, terms: TermTable, sign: int) -> list[Rationals]:
    """Adds a quantity for each term, and returns their costs in the order of their columns."""
    costs = []
    is_rising = (terms.weights.tops > 0) == (sign > 0)
    keys = 2 * terms.which + is_rising
    order = np.argsort(keys, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(order) else ():
        some, is_kept = terms.selected(group), is_rising[group[0]]
        function = some.functions[some.which[0]]
        # A term of weight 0 still confines its argument, but may have either curvature.
        is_kept = is_kept if function._convex and function._concave else function._convex
        if RealFunction.of(function) is not None or function._lines:
            some = _in_natural_units(some, function._degree)
            rows = AffineRows(some.forms.scaled(some.scales), some.scales * some.offsets + some.shifts)
            assembly.applied_to_all(function if is_kept else -function, rows)
        else:
            for term in some:
                row: SparseRow = {**term.form, ONE: term.offset}
                assembly.applied(term.function if is_kept else -term.function, row)
        costs.append(some.weights if is_kept else -some.weights)
    return costs
