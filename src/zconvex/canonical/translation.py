"""From a problem as stated to its canonical form, in the same variables. A maximum becomes the minimum of -f."""

from dataclasses import replace

from zconvex.canonical.builder import Builder
from zconvex.canonical.program import Canonical, Coordinate, Cost
from zconvex.exact.interval import Interval, contains, intersection
from zconvex.problem.atom import Atom, Kind
from zconvex.problem.observed import Observed, observed_value
from zconvex.problem.statement import Statement
from zconvex.runtime.budget import Budget
from zconvex.runtime.garbage import collection_paused

_MOST_SURVEYS = 200


@collection_paused()
def canonical_form(statement: Statement, budget: Budget | None = None) -> Canonical:
    budget = budget or Budget()
    sign = -1 if statement.maximize else 1
    builder = Builder(
        Coordinate(((index, 1),), lower, upper, Cost(0, sign * slope))
        for index, (lower, upper, slope) in enumerate(
            zip(statement.lower, statement.upper, statement.linear, strict=True)
        )
    )
    builder.add_constant(sign * statement.constant)
    for constraint in (*statement.equations, *statement.inequalities):
        budget.check()
        builder.restrict(constraint.row, constraint.lower, constraint.upper)
    for term in statement.terms:
        budget.check()
        domain = term.function._lower, term.function._upper
        if domain != (None, None):
            builder.restrict(term.form, *(None if end is None else end - term.offset for end in domain))
        for atom in term.function._atoms if term.weight else ():
            weighted = atom.weighted(sign * term.weight)
            if term.form:
                builder.add_atom(term.form, term.offset, weighted)
            elif contains(*domain, term.offset):
                builder.add_constant(observed_value(weighted, term.offset))
    return _with_callables_observed(builder.build(-statement.quadratic if statement.maximize else statement.quadratic))


def _with_callables_observed(program: Canonical) -> Canonical:
    if program.contradictory or not program.has_atoms:
        return program
    watches: dict[tuple[int, int, Interval], Observed] = {}

    def observed(atom: Atom, coordinate: Coordinate) -> Atom:
        if atom.kind != Kind.CALLABLE:
            return atom
        ends = intersection(program.interval(coordinate), (atom.first, atom.last))
        first, last = (None if end is None else int(atom.scale * end + atom.shift) for end in ends)
        arguments = (first, last) if atom.scale > 0 else (last, first)
        sign = 1 if atom.weight > 0 else -1
        key = id(atom.parameter), sign, arguments
        if key not in watches:
            watches[key] = Observed(atom.parameter, sign, *arguments)
            if len(watches) <= _MOST_SURVEYS:
                watches[key].survey()
        return atom._replace(parameter=watches[key], weight=sign * atom.weight)

    coordinates = [
        x._replace(cost=x.cost._replace(atoms=tuple(observed(atom, x) for atom in x.cost.atoms))) if x.cost.atoms else x
        for x in program.coordinates
    ]
    return replace(program, variables=coordinates[: program.n], rows=coordinates[program.n :])
