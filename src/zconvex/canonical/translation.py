"""From a problem as stated to its canonical form, in the same variables. A maximum becomes the minimum of -f."""

from zconvex.canonical.builder import Builder, with_coordinates
from zconvex.canonical.coordinate import Coordinate
from zconvex.canonical.program import Canonical
from zconvex.exact.interval import Interval, intersection
from zconvex.problem.atom import Atom, Kind
from zconvex.problem.observed import Observed
from zconvex.problem.statement import Statement
from zconvex.runtime.budget import Budget

_MOST_SURVEYS = 200


def canonical_form(statement: Statement, budget: Budget | None = None) -> Canonical:
    budget = budget or Budget()
    sign = -1 if statement.maximize else 1
    builder = Builder(statement.n, sign * statement.constant)
    builder.restrict_rows(None, statement.bounds)
    builder.add_slopes(-statement.linear if statement.maximize else statement.linear)
    for constraints in filter(len, (statement.equations, statement.inequalities)):
        budget.check()
        builder.restrict_rows(constraints.matrix, constraints.limits)
    if len(statement.terms):
        budget.check()
        if domains := statement.terms.domains():
            builder.restrict_rows(*domains[1:])
        builder.add_terms(statement.terms, sign)
    return _with_callables_observed(builder.build(-statement.quadratic if statement.maximize else statement.quadratic))


def _with_callables_observed(program: Canonical) -> Canonical:
    if program.contradictory or not program.has_callables:
        return program
    watches: dict[tuple[int, int, Interval], Observed] = {}

    def observed(atom: Atom, coordinate: Coordinate) -> Atom:
        if atom.kind != Kind.CALLABLE:
            return atom
        ends = intersection(program.interval(coordinate), (atom.first, atom.last))
        first, last = (None if end is None else int(atom.scale * end + atom.shift) for end in ends)
        arguments = (first, last) if atom.scale > 0 else (last, first)
        sign = 1 if atom.weight > 0 else -1
        key = id(atom.parameter.function), sign, arguments
        if key not in watches:
            watches[key] = Observed(atom.parameter.function, sign, *arguments)
            if len(watches) <= _MOST_SURVEYS:
                watches[key].survey()
        return atom._replace(parameter=watches[key], weight=sign * atom.weight)

    coordinates = [
        x._replace(cost=x.cost._replace(atoms=tuple(observed(atom, x) for atom in x.cost.atoms))) if x.cost.atoms else x
        for x in program.coordinates
    ]
    return with_coordinates(program, coordinates)
