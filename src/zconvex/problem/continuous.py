"""Continuous variables that are fixed, or that equations define from integer ones, are substituted away."""

import heapq
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Rational, SparseRow, quotient, simplified, without_zeros
from zconvex.exact.vectors import Rationals
from zconvex.problem import functions
from zconvex.problem.constraints import Constraint, Constraints
from zconvex.problem.draft import ONE, Draft, Summand, add_multiple
from zconvex.problem.statement import Derived, Statement
from zconvex.problem.term_table import TermTable

_MOST_NAMES_SHOWN = 5


def integer_statement(draft: Draft) -> Statement:
    """The same program in its integer variables alone. Any other continuous variable is refused by name."""
    definitions, constraints = eliminate(draft)
    refuse_continuous(draft, definitions, undefined(draft, definitions))
    return statement_with(draft, definitions, constraints)


def undefined(draft: Draft, definitions: dict[int, SparseRow]) -> set[int]:
    return {j for j, whole in enumerate(draft.is_integer) if not whole and j not in definitions}


def refuse_continuous(draft: Draft, definitions: dict[int, SparseRow], free: set[int]) -> None:
    """Names the free variables, if there are any, and those that depend on them."""
    if not free:
        return
    variables = free | {j for j, row in definitions.items() if not free.isdisjoint(row)}
    names = ", ".join(draft.names[j] for j in sorted(variables)[:_MOST_NAMES_SHOWN])
    more = f" and {len(variables) - _MOST_NAMES_SHOWN} more" if len(variables) > _MOST_NAMES_SHOWN else ""
    subject = f"the variable {names} is" if len(variables) == 1 else f"the variables {names}{more} are"
    raise InputError(
        f"{subject} continuous; zconvex takes a continuous variable only if it is fixed, "
        "or if equations define it from integer ones"
    )


def eliminate(draft: Draft) -> tuple[dict[int, SparseRow], list[Constraint]]:
    """Affine rows for as many continuous variables as can be defined, and the constraints left, free of those."""
    continuous = {j for j, whole in enumerate(draft.is_integer) if not whole}
    if not continuous:
        return {}, draft.constraints
    definitions: dict[int, SparseRow] = {}
    for j in continuous:
        if (value := draft.lower[j]) is not None and value == draft.upper[j]:
            definitions[j] = without_zeros({ONE: value})
    equations = {
        index: substituted({**row, ONE: -lower}, definitions)
        for index, (row, lower, upper, _) in enumerate(draft.constraints)
        if lower is not None and lower == upper and not continuous.isdisjoint(row)
    }
    pivots = _pivots(equations, continuous)
    for index, j in reversed(pivots.items()):
        factor = quotient(-1, equations[index].pop(j))
        definitions[j] = substituted({k: factor * value for k, value in equations[index].items()}, definitions)

    left = [constraint for index, constraint in enumerate(draft.constraints) if index not in pivots]
    for j in sorted(pivots.values()):
        if (draft.lower[j], draft.upper[j]) != (None, None):
            left.append(Constraint({j: 1}, draft.lower[j], draft.upper[j], draft.names[j]))
    return definitions, [_substituted_constraint(constraint, definitions) for constraint in left]


def substituted(row: SparseRow, definitions: dict[int, SparseRow]) -> SparseRow:
    result = {j: simplified(value) for j, value in row.items() if value and j not in definitions}
    for j, value in row.items():
        if j in definitions:
            add_multiple(result, value, definitions[j])
    return result


def _substituted_constraint(constraint: Constraint, definitions: dict[int, SparseRow]) -> Constraint:
    if definitions.keys().isdisjoint(constraint.row.keys()):
        return constraint
    row = substituted(constraint.row, definitions)
    shift = row.pop(ONE, 0)
    lower, upper = (None if end is None else simplified(end - shift) for end in (constraint.lower, constraint.upper))
    return Constraint(row, lower, upper, constraint.name)


def _pivots(equations: dict[int, SparseRow], unknowns: set[int]) -> dict[int, int]:
    """Gaussian elimination in place, from the equation with the fewest unknowns. Maps each one used to its unknown."""
    held = {index: unknowns & row.keys() for index, row in equations.items()}
    holders: defaultdict[int, set[int]] = defaultdict(set)
    for index, variables in held.items():
        for j in variables:
            holders[j].add(index)
    queue = sorted((len(held[index]), len(row), index) for index, row in equations.items())
    pivots: dict[int, int] = {}
    while queue:
        count, _, index = heapq.heappop(queue)
        if index in pivots or count != len(held[index]) or not count:
            continue
        pivots[index] = pivot = min(held[index], key=lambda j: (len(holders[j]), j))
        for j in held[index]:
            holders[j].remove(index)
        for other in list(holders[pivot]):
            row = equations[other]
            add_multiple(row, quotient(-row[pivot], equations[index][pivot]), equations[index])
            for j in held[index]:
                if j in row:
                    held[other].add(j)
                    holders[j].add(other)
                else:
                    held[other].discard(j)
                    holders[j].discard(other)
            heapq.heappush(queue, (len(held[other]), len(row), other))
    return pivots


def statement_with(draft: Draft, definitions: dict[int, SparseRow], constraints: Iterable[Constraint]) -> Statement:
    """The statement in the integer variables, given that the objective has no other but those defined."""
    kept = [j for j, whole in enumerate(draft.is_integer) if whole]
    position = {j: place for place, j in enumerate(kept)}

    def renumbered(row: SparseRow) -> SparseRow:
        if len(kept) == len(draft.names) and ONE not in row:
            return without_zeros(row)
        return {position[j]: value for j, value in row.items() if value and j != ONE}

    objective = substituted_objective(draft, definitions) if definitions else draft
    n = len(kept)
    equations, inequalities = Constraints.of((x._replace(row=renumbered(x.row)) for x in constraints), n).split()
    return Statement(
        bounds=Limits.of([draft.lower[j] for j in kept], [draft.upper[j] for j in kept]).whole(),
        linear=Rationals.of([objective.linear.get(j, 0) for j in kept]),
        equations=equations,
        inequalities=inequalities,
        terms=TermTable.of((x._replace(row=renumbered(x.row)).as_term() for x in objective.summands), n),
        quadratic=objective.quadratic.renumbered(np.cumsum(draft.is_integer, dtype=np.int64) - 1),
        constant=simplified(objective.constant),
        maximize=draft.maximize,
        names=[draft.names[j] for j in kept],
        derived=[Derived(draft.names[j], renumbered(row), row.get(ONE, 0)) for j, row in sorted(definitions.items())],
        has_floats=draft.has_floats,
    )


def substituted_objective(draft: Draft, definitions: dict[int, SparseRow]) -> Draft:
    """A draft that holds the objective alone. The square of a variable that is in no product stays a square."""
    form = draft.quadratic
    is_defined = np.zeros(len(draft.names), dtype=bool)
    is_defined[list(definitions)] = True
    touched = is_defined[form.rows] | is_defined[form.columns]
    result = Draft(linear=substituted({**draft.linear, ONE: draft.constant}, definitions))
    result.quadratic = form.selected(~touched)
    in_product = np.zeros(len(draft.names), dtype=bool)
    products = form.rows != form.columns
    in_product[form.rows[products]] = in_product[form.columns[products]] = True
    lone = touched & ~in_product[form.rows] & ((form.numerators < 0) == draft.maximize)
    _add_multiplied_out(result, form.selected(touched & ~lone).monomials(), definitions)
    squares = [
        Summand(functions.square, {j: 1}, 0, weight) for (j, _), weight in form.selected(lone).monomials().items()
    ]
    for function, row, constant, weight in (*draft.summands, *squares):
        argument = substituted({**row, ONE: constant}, definitions)
        result.summands.append(Summand(function, argument, argument.pop(ONE, 0), weight))
    result.constant = result.linear.pop(ONE, 0)
    return result


def _add_multiplied_out(
    objective: Draft, monomials: dict[tuple[int, int], Rational], definitions: dict[int, SparseRow]
) -> None:
    cofactors: defaultdict[int, SparseRow] = defaultdict(dict)
    for (i, j), value in monomials.items():
        add_multiple(cofactors[i], value, definitions.get(j, {j: 1}))
    products: defaultdict[int, SparseRow] = defaultdict(dict)
    for i, cofactor in cofactors.items():
        for k, value in definitions.get(i, {i: 1}).items():
            add_multiple(products[k], value, cofactor)
    add_multiple(objective.linear, 1, products.pop(ONE, {}))
    add_multiple(objective.linear, 1, {k: row.pop(ONE, 0) for k, row in products.items()})
    objective.add_products(
        [k for k, row in products.items() for _ in row],
        [j for row in products.values() for j in row],
        [value for row in products.values() for value in row.values()],
    )
