"""What the main theorem asks of a problem, worked out in plain Python so that `verify` need not trust the core."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from zconvex.canonical.coordinate import Coordinate, Cost
from zconvex.canonical.coordinate_list import CoordinateList
from zconvex.exact.forms import Form, primitive
from zconvex.exact.interval import Interval, contains, intersection, is_empty, preimage
from zconvex.exact.rationals import Rational
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.problem.statement import Statement
from zconvex.runtime.budget import Budget

_MOST_PASSES_THAT_FIX_NOTHING = 6


@dataclass(frozen=True, eq=False)
class Outline(CoordinateList):
    """A program's forms, intervals and squares. Of its other costs it shows only where they are not linear."""

    width: int
    listed: Sequence[Coordinate]
    quadratic: QuadraticForm
    contradictory: bool = False

    @property
    def n(self) -> int:
        return self.width

    @property
    def size(self) -> int:
        return len(self.listed)

    def coordinate(self, index: int) -> Coordinate:
        return self.listed[index]


def outline_of(statement: Statement) -> Outline:
    sign, n = -1 if statement.maximize else 1, statement.n
    found: dict[Form, Coordinate] = {}
    contradictory = False

    def add(row: Mapping[int, Rational], lower: Rational | None, upper: Rational | None, cost: Cost) -> None:
        nonlocal contradictory
        if not row:
            contradictory |= not contains(lower, upper, 0)
            return
        form, scale = primitive(row)
        old = found.get(form, Coordinate(form, None, None))
        interval = intersection((old.lower, old.upper), preimage(lower, upper, scale))
        merged = Cost(old.cost.square + cost.square * scale * scale, 0, old.cost.atoms or cost.atoms)
        found[form] = Coordinate(form, *interval, merged)
        contradictory |= is_empty(*interval)

    for j, bounds in enumerate(zip(statement.lower, statement.upper, strict=True)):
        add({j: 1}, *bounds, Cost())
    for row, lower, upper, _ in (*statement.equations, *statement.inequalities):
        add(row, lower, upper, Cost())
    for term in statement.terms:
        lower, upper = (
            None if end is None else end - term.offset for end in (term.function._lower, term.function._upper)
        )
        atoms = term.function._atoms if term.weight else ()
        square = sum(sign * term.weight * atom.weight * atom.scale**2 for atom in atoms if atom.is_square)
        add(term.form, lower, upper, Cost(square, 0, tuple(atom for atom in atoms if not atom.is_square)))
    return Outline(n, list(found.values()), statement.quadratic if sign > 0 else -statement.quadratic, contradictory)


def tightened_outline(outline: Outline, budget: Budget) -> Outline:
    """With each variable's bounds narrowed to what the rows allow, given the other variables' bounds."""
    variables, passes_left = list(outline.variables), _MOST_PASSES_THAT_FIX_NOTHING
    while passes_left:
        passes_left -= 1
        for row in outline.rows:
            budget.check()
            for j, interval in list(_allowed(row, variables)):
                old = variables[j]
                variables[j] = Coordinate(old.form, *intersection((old.lower, old.upper), interval))
                if is_empty(variables[j].lower, variables[j].upper):
                    return replace(outline, contradictory=True)
                if variables[j].is_fixed and not old.is_fixed:
                    passes_left = max(passes_left, 1)
    return replace(outline, listed=[*variables, *outline.rows])


def _allowed(row: Coordinate, variables: Sequence[Coordinate]) -> Iterator[tuple[int, Interval]]:
    for sign, limit in ((1, row.upper), (-1, row.lower)):
        if limit is None:
            continue
        ends = [variables[j].lower if sign * a > 0 else variables[j].upper for j, a in row.form]
        open_count = ends.count(None)
        slack = sign * (limit - sum(a * (end or 0) for (_, a), end in zip(row.form, ends, strict=True)))
        for (j, a), end in zip(row.form, ends, strict=True):
            if open_count == (end is None):
                yield j, preimage(None, slack + sign * a * (end or 0), sign * a)
