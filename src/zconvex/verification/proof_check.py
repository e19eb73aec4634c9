"""Follows a proof's tree. Nothing in the file is believed: it only says where to split, and which prices to try."""

import math
from collections.abc import Sequence

from zconvex.exact.forms import Form
from zconvex.exact.interval import Interval, intersection
from zconvex.problem.atom import Atom, Kind
from zconvex.problem.squares.matrix import Square, multiplied_out
from zconvex.runtime.budget import Budget
from zconvex.verification.comparison import improves
from zconvex.verification.fixed_point import FixedCost
from zconvex.verification.plain_program import PlainProgram
from zconvex.verification.plain_statement import PlainStatement
from zconvex.verification.priced_box import Box, PricedBox, implied_interval
from zconvex.verification.proof_file import Prices, Proof

_BITS = 400
"""After the point. The solver takes no coefficient below 2^-200."""
MOST_OPEN_INTERVALS = 50_000_000
"""Each open node keeps an interval for every coordinate, in 16 bytes."""


class Gap(Exception):
    """What the proof fails to show."""


class ProofCheck:
    """That no point is better than a feasible one or, without one, that none is feasible."""

    def __init__(self, program: PlainProgram, proof: Proof, statement: PlainStatement, point: list[int] | None) -> None:
        self._program, self._proof, self._statement, self._point = program, proof, statement, point
        self._bits = _BITS + max((row.shift for row in proof.rows), default=0)
        variables: list[Form] = [((j, 1),) for j in range(program.n)]
        forms = [*variables, *(row.form for row in proof.rows)]
        if len(set(forms)) < len(forms):
            raise Gap("it lists a row twice")
        atoms = {form: list(own) for form, own in program.atoms.items()}
        for weight, form in proof.squares:
            atoms.setdefault(form, []).append(Atom(Kind.POWER, 2, weight))
        self._forms = list(dict.fromkeys([*forms, *program.intervals, *atoms]))
        self._rows = self._forms[program.n :]
        # No proof relies on narrowing these, and it would take most of the time.
        self._long_rows = {k for k, row in enumerate(proof.rows, program.n) if row.shift}
        self._costs = [FixedCost(atoms.get(form, ()), self._bits) for form in self._forms]

    def run(self, budget: Budget) -> None:
        """Raises `Gap`."""
        squares = [Square(weight, dict(form)) for weight, form in self._proof.squares]
        if self._program.contradictory:
            return
        if len(self._program.quadratic + -multiplied_out(squares)):
            raise Gap("its squares do not add up to the quadratic part")
        if self._point is None and self._proof.walls:
            raise Gap("it is about an optimal point")
        box = self._first_box()
        for own, lower, upper in zip(self._costs, *box, strict=True):
            own.survey(lower, upper)
        if self._point is not None:
            values = [sum(a * self._point[j] for j, a in form) for form in self._forms]
            cost = sum(map(FixedCost.above, self._costs, values))
            if any(way * (values[k] - value) > 0 for k, way, value in self._proof.walls):
                raise Gap("it is about points far from this one")
            self._check_walls(box, cost, budget)
            self._follow_tree(box, cost - math.floor(self._program.unit() * 2**self._bits), budget)
        elif not box.is_empty:
            highest = (
                max(own.above(lower), own.above(upper)) for own, lower, upper in zip(self._costs, *box, strict=True)
            )
            self._follow_tree(box, sum(highest), budget)

    def _first_box(self) -> Box:
        intervals: list[Interval] = [self._program.intervals.get(form, (None, None)) for form in self._forms]
        for k, way, value in self._proof.walls:
            intervals[k] = intersection(intervals[k], (None, value) if way > 0 else (value, None))
        box = Box([], [])
        for k, (form, interval) in enumerate(zip(self._forms, intervals, strict=True)):
            lower, upper = interval if k < self._program.n else intersection(interval, implied_interval(form, box))
            if lower is None or upper is None:
                raise Gap("it leaves a variable without bounds")
            box.lower.append(lower)
            box.upper.append(upper)
        return box

    def _priced(self, box: Box, prices: Prices) -> PricedBox:
        scaled = [0] * len(self._rows)
        for i, (price, row) in enumerate(zip(prices, self._proof.rows, strict=True)):
            top, bottom = price.as_integer_ratio()
            scaled[i] = (top << self._bits - row.shift) // bottom
        return PricedBox(box, self._rows, self._costs, scaled)

    def _check_walls(self, box: Box, cost: int, budget: Budget) -> None:
        """The real points that cost no more than ours form a convex set. If it touches no wall, it lies within them."""
        walls = [(k, value) for k, _, value in self._proof.walls if box.lower[k] <= value <= box.upper[k]]
        for prices in self._proof.against_walls:
            budget.check()
            priced = self._priced(box, prices)
            walls = [(k, value) for k, value in walls if not priced.rules_out(k, value, cost)]
        if walls:
            raise Gap("it does not rule out a better point far away")

    def _follow_tree(self, first: Box, target: int, budget: Budget) -> None:
        """The points that matter cost at most the target. None stands for a box that holds none."""
        pending: list[Box | None] = [first]
        for number, (prices, split) in enumerate(self._proof.nodes, 1):
            budget.check()
            if not pending:
                raise Gap("it has more nodes than its tree")
            box = pending.pop()
            box = box and self._what_remains(box, prices, target)
            if split is not None:
                if len(pending) * len(self._forms) > MOST_OPEN_INTERVALS:
                    raise Gap("its tree is too deep to be checked in reasonable memory")
                k, way, value = split
                pending += [box and box.with_end(k, -way, value + way), box and box.with_end(k, way, value)]
            elif box and not self._is_one_harmless_point(box):
                raise Gap(f"its leaf {number} may hold a {'feasible' if self._point is None else 'better'} point")
        if pending:
            raise Gap("its tree lacks nodes")

    def _what_remains(self, box: Box, prices: Prices, target: int) -> Box | None:
        for k, form in enumerate(self._rows, self._program.n):
            least, most = implied_interval(form, box)
            box.lower[k], box.upper[k] = max(box.lower[k], least), min(box.upper[k], most)
        if box.is_empty:
            return None
        priced = self._priced(box, prices)
        return None if priced.bound > target else priced.narrowed(target, self._long_rows)

    def _is_one_harmless_point(self, box: Box) -> bool:
        point: Sequence[int] = box.lower[: self._program.n]
        if point != box.upper[: self._program.n]:
            return False
        if any(self._statement.violations(point)):
            return True
        return self._point is not None and not improves(self._statement, self._point, point)
