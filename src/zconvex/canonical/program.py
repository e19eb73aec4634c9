"""The one form that every method sees: a sum of convex functions of integer linear forms, each within an interval.

A variable is a unit form, an equation is a form whose interval is one point, and a term is a form with a cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from zconvex._core.canonical import Program
from zconvex.canonical.coordinate import Coordinate, Cost
from zconvex.canonical.coordinate_list import CoordinateList
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Number, exact_total
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.problem.quadratic_form import NO_QUADRATIC, QuadraticForm


@dataclass(frozen=True, eq=False)
class Canonical(CoordinateList):
    """Minimise constant + quadratic(z) + the coordinates' costs, over the integer z that keep each in its interval.

    The first n coordinates are the variables. The others are the rows: distinct primitive forms of two or more.
    """

    body: Program
    """The forms, intervals and costs, as arrays that the core holds: cpp/canonical/program.hpp. `Builder` makes it."""
    constant: Number = 0
    """A float only after an overflow."""
    quadratic: QuadraticForm = NO_QUADRATIC
    """What was given multiplied out and is not a sum of convex squares of single variables. It may be indefinite."""
    contradictory: bool = False
    """Some interval is empty. No method is given such a program."""

    @property
    def n(self) -> int:
        return self.body.n

    @property
    def size(self) -> int:
        return len(self.body)

    @cached_property
    def matrix(self) -> SparseMatrix:
        """The rows' forms."""
        return SparseMatrix.of_core(self.body.rows(), self.n)

    @cached_property
    def limits(self) -> Limits:
        """By coordinate, as are the next two."""
        return Limits(Rationals(*self.body.lower()), Rationals(*self.body.upper()))

    @cached_property
    def squares(self) -> Rationals:
        return Rationals(*self.body.squares())

    @cached_property
    def slopes(self) -> Rationals:
        return Rationals(*self.body.slopes())

    @cached_property
    def _all_atoms(self) -> Cost:
        return Cost(atoms=tuple(chain.from_iterable(self.body.functions())))

    @property
    def has_atoms(self) -> bool:
        """Whether the objective is anything but a polynomial of degree two."""
        return bool(self._all_atoms.atoms)

    @property
    def has_callables(self) -> bool:
        return self._all_atoms.has_callables

    @property
    def is_rounded(self) -> bool:
        return self._all_atoms.is_rounded

    def nearest_to_zero(self) -> list[int]:
        """Within the variables' bounds."""
        return list(self.limits.selected(slice(self.n)).clamped(Rationals.filled(self.n, 0)).tops.tolist())

    def is_feasible(self, z: Sequence[int]) -> bool:
        return self.body.allows(z)

    def value(self, z: Sequence[int]) -> Number:
        return exact_total([self.constant, self.quadratic.value(z), *self.body.cost(z)])

    def compare(self, old: Sequence[int], new: Sequence[int]) -> int:
        """The sign of value(new) - value(old), whatever their size. It is 0 also where rounding hides it."""
        summands, rounded = self.body.change(old, new)
        exact = exact_total([self.quadratic.value(new) - self.quadratic.value(old), *summands])
        assert not isinstance(exact, float)
        return rounded.sign_with(exact)

    def coordinate(self, index: int) -> Coordinate:
        form, lower, upper, square, slope, terms = self.body.coordinate(index)
        atoms = (
            tuple(atom.substituted(w, scale, shift) for atoms, w, scale, shift in terms for atom in atoms)
            if terms
            else ()
        )
        return Coordinate(form, lower, upper, Cost(square, slope, atoms))
