"""From the program that CVXPY hands over to one in integer variables, and back."""

import re
from dataclasses import replace

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.array_operations import with_values_at
from zconvex.exact.integers import IntegerArray
from zconvex.exact.rationals import Rational
from zconvex.exact.vectors import Rationals
from zconvex.interfaces._envelopes import Envelopes
from zconvex.interfaces._epigraph import Epigraph
from zconvex.interfaces._paired_lines import without_paired_lines
from zconvex.interfaces._rounding import bounds_with_room, rows_with_room
from zconvex.problem import continuous
from zconvex.problem.defined_variables import definitions_in
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.names import Selected

_ON_HELPERS = (
    "If it is not one of yours, CVXPY added it for huber, or for a maximum or norm whose numbers have no common "
    "denominator up to 10^6"
)


class Reduction:
    """The integer program of a mixed one that minimises."""

    def __init__(self, program: MixedProgram, tolerance: Rational | None) -> None:
        self._definitions = definitions_in(program)
        reduced, squares = continuous.substituted_program(program, self._definitions)
        reduced = replace(reduced, bounds=bounds_with_room(program, tolerance))
        epigraph = Epigraph.of(reduced, ~program.is_integer & ~self._definitions.is_defined, squares)
        epigraph, self._pairs = without_paired_lines(epigraph)
        self._envelopes = Envelopes(epigraph) if epigraph.is_free.any() else None
        if self._envelopes is not None:
            epigraph = self._envelopes.epigraph
            self._refuse(epigraph)
        terms = (epigraph.squares.as_terms(), *epigraph.program.terms)
        reduced = replace(
            epigraph.program, constraints=rows_with_room(epigraph.all_constraints(), tolerance), terms=terms
        )
        if self._envelopes is not None:
            reduced = self._envelopes.with_costs(reduced)
        self._is_integer = reduced.is_integer
        self.statement = reduced.integer_part()

    def values(self, point: IntegerArray) -> Rationals:
        """Of all the program's variables, from a point of the statement."""
        zeros = Rationals.filled(len(self._is_integer), 0)
        known = with_values_at(zeros, np.flatnonzero(self._is_integer), Rationals.of_integers(point))
        if self._envelopes is not None:
            known = self._envelopes.filled_in(known)
        return self._definitions.values(self._pairs.filled_in(known[: len(self._definitions.values)]))

    def _refuse(self, epigraph: Epigraph) -> None:
        names = epigraph.program.names
        try:
            continuous.refuse_continuous(names, self._definitions, epigraph.is_free)
        except InputError as error:
            if not any(re.match(r"var\d", name) for name in Selected(names, np.flatnonzero(epigraph.is_free))):
                raise
            raise InputError(f"{error}. {_ON_HELPERS}") from None
