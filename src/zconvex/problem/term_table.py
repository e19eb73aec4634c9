"""The terms of an objective as arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from zconvex._core import values as core
from zconvex.exact.integers import Indices
from zconvex.exact.interval import preimage
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import Number, Rational, exact_total
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.problem.atom import Atom
from zconvex.problem.function import Function
from zconvex.problem.observed import with_checked_call
from zconvex.problem.term import Term


@dataclass(frozen=True, eq=False)
class TermTable:
    """Term k is weights[k] * functions[which[k]](scales[k] * (forms[k] · z + offsets[k]) + shifts[k]).

    The forms are whole, and no scale is 0. Scales and shifts let many terms share a function, while the offsets stay
    those that `solve_many` replaces.
    """

    functions: Sequence[Function]
    which: Indices
    forms: SparseMatrix
    offsets: Rationals
    weights: Rationals
    scales: Rationals
    shifts: Rationals

    @classmethod
    def of(cls, terms: Iterable[Term], n: int) -> "TermTable":
        listed = list(terms)
        functions = {id(term.function): term.function for term in listed}
        numbers = {key: number for number, key in enumerate(functions)}
        return cls(
            list(functions.values()),
            np.array([numbers[id(term.function)] for term in listed], dtype=np.int64),
            SparseMatrix.of_rows([term.form for term in listed], n),
            Rationals.of([term.offset for term in listed]),
            Rationals.of([term.weight for term in listed]),
            Rationals.filled(len(listed), 1),
            Rationals.filled(len(listed), 0),
        )

    @classmethod
    def of_rows(cls, function: Function, rows: SparseMatrix, constants: Rationals, weights: Rationals) -> "TermTable":
        """weights[k] * function(rows[k] · z + constants[k]). Only a function that is defined between the integers may
        have rows that are not whole."""
        count = len(rows)
        ones, zeros, which = Rationals.filled(count, 1), Rationals.filled(count, 0), np.zeros(count, dtype=np.int64)
        if rows.values.bottoms is None:
            return cls([function], which, rows, constants, weights, ones, zeros)
        factors = Rationals(rows.contents().denominators)
        forms, scales = rows.scaled(factors), ones / factors
        if (degree := function._degree) is None:
            is_scaled = factors.tops != 1
            offsets, shifts = constants.replaced(is_scaled, zeros), zeros.replaced(is_scaled, constants)
            return cls([function], which, forms, offsets, weights, scales, shifts)
        for _ in range(degree):
            weights *= scales
        return cls([function], which, forms, constants * factors, weights, ones, zeros)

    @classmethod
    def joined(cls, pieces: Sequence["TermTable"], n: int) -> "TermTable":
        if len(pieces) <= 1:
            return replace(pieces[0], forms=pieces[0].forms.with_width(n)) if pieces else cls.of([], n)
        firsts = np.cumsum([0, *(len(piece.functions) for piece in pieces[:-1])])
        return cls(
            [function for piece in pieces for function in piece.functions],
            np.concatenate([piece.which + first for piece, first in zip(pieces, firsts, strict=True)]),
            SparseMatrix.stacked([piece.forms for piece in pieces], n),
            *(Rationals.joined(column) for column in zip(*(piece._numbers for piece in pieces), strict=True)),
        )

    @property
    def _numbers(self) -> tuple[Rationals, Rationals, Rationals, Rationals]:
        return self.offsets, self.weights, self.scales, self.shifts

    @property
    def checked_atoms(self) -> list[tuple[Atom, ...]]:
        """Each function's, as the core may call them."""
        return [tuple(map(with_checked_call, function._atoms)) for function in self.functions]

    def __len__(self) -> int:
        return len(self.which)

    def __getitem__(self, index: int) -> Term:
        return self._term(self.which[index], self.forms.row(index), *(column[index] for column in self._numbers))

    def __iter__(self) -> Iterator[Term]:
        return map(self._term, self.which.tolist(), self.forms.rows(), *self._numbers)

    def _term(
        self, which: int, form: object, offset: Rational, weight: Rational, scale: Rational, shift: Rational
    ) -> Term:
        function = self.functions[which]
        if (scale, shift) != (1, 0):
            lower, upper = preimage(function._lower, function._upper, scale, shift)
            atoms = tuple(atom.substituted(1, scale, shift) for atom in function._atoms)
            function = replace(function, _atoms=atoms, _lower=lower, _upper=upper, _lines=())
        return Term(function, form, offset, weight)

    def selected(self, terms: Indices) -> "TermTable":
        numbers = (column[terms] for column in self._numbers)
        return TermTable(self.functions, self.which[terms], self.forms.selected(terms), *numbers)

    def domains(self) -> tuple[Indices, SparseMatrix, Limits] | None:
        """The terms that are not defined everywhere, with rows in z and the limits on them; None if there are none."""
        is_limited = [(function._lower, function._upper) != (None, None) for function in self.functions]
        if not any(is_limited):
            return None
        terms = np.flatnonzero(np.array(is_limited)[self.which])
        some = self.selected(terms)
        ends = Limits.of([f._lower for f in self.functions], [f._upper for f in self.functions]).selected(some.which)
        return terms, some.forms.scaled(some.scales), ends.shifted(-(some.scales * some.offsets + some.shifts))

    def rounded_size_at(self, z: Rationals) -> Number:
        """About how large the terms that may be irrational are, at a point within their domains."""
        may_round = np.array([not all(atom.is_rational for atom in f._atoms) for f in self.functions], dtype=bool)
        some = self.selected(np.flatnonzero(may_round[self.which]))
        arguments = some.forms @ z + some.offsets
        signs = (some.weights.tops > 0, some.weights.tops < 0)
        parts = (core.total_of_terms(some.selected(np.flatnonzero(k)), arguments[k]) for k in signs if k.any())
        return exact_total(max(part, -part) for part in map(exact_total, parts))

    def summands_at(self, z: Rationals) -> tuple[Number, ...]:
        """Numbers that add up to the terms' value at a point within their domains. The rounded ones are floats."""
        return core.total_of_terms(self, self.forms @ z + self.offsets) if len(self) else ()
