"""A program as a list of coordinates."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property

from zconvex.canonical.coordinate import Coordinate
from zconvex.exact.forms import Form
from zconvex.exact.interval import End, Interval, intersection
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.runtime.budget import check_time

_BETWEEN_TIME_CHECKS = 4096


class CoordinateList(ABC):
    """It has a Python object for each entry, which suits only work that is far larger than that."""

    quadratic: QuadraticForm
    contradictory: bool

    @property
    @abstractmethod
    def n(self) -> int: ...

    @abstractmethod
    def coordinate(self, index: int) -> Coordinate: ...

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of coordinates."""

    @cached_property
    def coordinates(self) -> list[Coordinate]:
        coordinates: list[Coordinate] = []
        for first in range(0, self.size, _BETWEEN_TIME_CHECKS):
            if first:
                check_time()
            coordinates += map(self.coordinate, range(first, min(self.size, first + _BETWEEN_TIME_CHECKS)))
        return coordinates

    @cached_property
    def variables(self) -> list[Coordinate]:
        return self.coordinates[: self.n]

    @cached_property
    def rows(self) -> list[Coordinate]:
        return self.coordinates[self.n :]

    @cached_property
    def equations(self) -> list[Coordinate]:
        """The coordinates that are held at one value, fixed variables among them."""
        return [coordinate for coordinate in self.coordinates if coordinate.is_fixed]

    def dense(self, coordinates: Iterable[Coordinate]) -> list[list[int]]:
        """The forms of these coordinates as the rows of a matrix."""
        matrix = []
        for coordinate in coordinates:
            matrix.append([0] * self.n)
            for variable, coefficient in coordinate.form:
                matrix[-1][variable] = coefficient
        return matrix

    def implied_interval(self, form: Form) -> Interval:
        """The values that the variables' bounds leave to a form."""
        lower: End = 0
        upper: End = 0
        for index, coefficient in form:
            variable = self.variables[index]
            least, most = (variable.lower, variable.upper) if coefficient > 0 else (variable.upper, variable.lower)
            lower = None if lower is None or least is None else lower + coefficient * least
            upper = None if upper is None or most is None else upper + coefficient * most
        return lower, upper

    def interval(self, coordinate: Coordinate) -> Interval:
        """A coordinate's own interval, narrowed by the variables' bounds."""
        return intersection((coordinate.lower, coordinate.upper), self.implied_interval(coordinate.form))
