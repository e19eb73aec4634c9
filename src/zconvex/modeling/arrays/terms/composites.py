"""Arrays of terms such as np.maximum(x - t, 0)**2, whose formula is analysed once for many entries.

Each entry is a function of one primitive form t. Its first affine part, times its denominator, is an integer
v = scale * t + shift: x - 0.25 gives v = 4x - 1. Entries that are the same formula in v, here maximum(v/4, 0)**2, share
a `Function`. If that is convex on the integers v, it is convex on those that t reaches.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.affine_rows import AffineRows
from zconvex.exact.integers import Indices
from zconvex.exact.rationals import ONE, Rational, SparseRow, quotient, simplified, without_zeros
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Mask, Rationals
from zconvex.modeling.arrays.arithmetic import NotWhole
from zconvex.modeling.arrays.blocks.compact import ZERO, counting, spread, times
from zconvex.modeling.arrays.blocks.expansion import expanded
from zconvex.modeling.arrays.blocks.flow import Flow
from zconvex.modeling.arrays.blocks.kinds import Nonlinear
from zconvex.modeling.arrays.terms.groups import grouped
from zconvex.modeling.arrays.terms.ranges import ArrayRanges
from zconvex.modeling.convexity import convex_everywhere, convex_within
from zconvex.modeling.curve import line_along
from zconvex.modeling.expression import Expression, affine, weighted_sum
from zconvex.modeling.node import Op, parts
from zconvex.modeling.objective import plain_function
from zconvex.problem.draft import Draft
from zconvex.problem.function import Function
from zconvex.problem.term_table import TermTable

_V: SparseRow = {0: 1}


class _Lines(NamedTuple):
    """v = scales * (forms · z) + shifts."""

    forms: SparseMatrix
    scales: Rationals
    shifts: Rationals


class _Formula(NamedTuple):
    term: Expression
    """In v, with the weight 1 or -1."""
    name: str


def composite_terms(block: Nonlinear, flow: Flow, sign: int, ranges: ArrayRanges) -> tuple[TermTable, Mask]:
    """The terms of those entries that are shown to be convex in this way, and which they are."""
    count, weights = len(flow.rows), spread(flow.weights, len(flow.rows))
    lines, numbers, is_fit = _in_one_form(list(_ingredients(block, flow.positions)))
    signs = np.where(weights.tops > 0, 1, -1)
    is_dense = np.asarray(abs(lines.scales.tops) == 1)
    firsts, which = grouped([Rationals(signs), Rationals(is_fit * (1 + is_dense)), *numbers], count)
    formulas = [
        _formula(node, int(signs[k]), sign, lines, k) if is_fit[k] else None
        for k, node in zip(firsts.tolist(), block.entries(flow.positions[firsts].tolist()), strict=True)
    ]
    functions = [formula and _named(convex_everywhere(sign, formula.term, _V), formula) for formula in formulas]
    pending = np.flatnonzero(np.array([bool(x) and not f for x, f in zip(formulas, functions, strict=True)])[which])
    if len(pending):
        ends = _ends(lines, pending, ranges)
        firsts, groups = grouped([Rationals(which[pending]), *ends], len(pending))
        for group, *interval in zip(which[pending[firsts]].tolist(), *(x[firsts] for x in ends), strict=True):
            functions.append(_within((interval[0], interval[1]), sign, formulas[group]))
        which[pending] = len(formulas) + groups
    is_kept = np.array([function is not None for function in functions])
    is_taken = is_kept[which]
    sizes = Rationals(sign * abs(weights.tops), weights.bottoms)
    table = TermTable(
        [function for function in functions if function is not None],
        (is_kept.cumsum() - 1)[which],
        lines.forms,
        Rationals.filled(count, 0),
        sizes,
        lines.scales,
        lines.shifts,
    )
    return table if is_taken.all() else table.selected(np.flatnonzero(is_taken)), is_taken


def _ingredients(block: Nonlinear, positions: Indices) -> Iterator[AffineRows | Rationals]:
    """All in which the entries differ: the affine parts within them, and the weights of the nonlinear ones."""
    for view in block.operands:
        expansion = expanded(view.picked(positions))
        if expansion.singles:
            raise NotWhole
        yield expansion.affine
        for inner, flow in expansion.nonlinear:
            if not np.array_equal(flow.rows, counting(len(positions))):
                raise NotWhole
            yield flow.weights
            yield from _ingredients(inner, flow.positions)


def _in_one_form(ingredients: list[AffineRows | Rationals]) -> tuple[_Lines, list[Rationals], Mask]:
    """The v of each entry, the numbers that make up its formula in v, and which entries are in one form at all."""
    numbers = [x for x in ingredients if isinstance(x, Rationals)]
    affine_parts = [x for x in ingredients if isinstance(x, AffineRows)]
    leader = max(affine_parts, key=lambda rows: np.count_nonzero(rows.matrix.lengths))
    forms, slopes = leader.matrix.primitive()
    denominators = common_denominators(slopes, leader.constants)
    lines = _Lines(forms, slopes * denominators, leader.constants * denominators)
    is_fit = np.asarray(forms.lengths > 0)
    for rows in affine_parts:
        if rows is leader:
            numbers.append(denominators)
        elif not len(rows.matrix.columns):
            numbers.append(rows.constants)
        else:
            own_forms, own_slopes = rows.matrix.primitive()
            is_empty = own_forms.lengths == 0
            is_fit &= is_empty | own_forms.equals(forms)
            ratios = own_slopes.replaced(is_empty, ZERO) / lines.scales
            numbers += [ratios, rows.constants - ratios * lines.shifts]
    return lines, numbers, is_fit


def common_denominators(left: Rationals, right: Rationals) -> Rationals:
    """The least, entry by entry."""
    if left.bottoms is None:
        return Rationals(right.denominators)
    return times(Rationals(left.bottoms), Rationals((Rationals(left.bottoms) * right).denominators))


def _formula(node: Expression, weight: int, sign: int, lines: _Lines, k: int) -> _Formula | None:
    """None if entry k turns out to be something simpler, or calls a function that might not take every v."""
    if node._op in (Op.AFFINE, Op.SUM):
        return None
    if not any(parts(argument).others for argument in node._arguments):
        function = plain_function(node._op, node._detail)
        is_plain = function is not None and (function._convex if sign * weight > 0 else function._concave)
        if is_plain or node._op is Op.PRODUCT or (node._op is Op.POWER and node._detail == 2):
            return None
    with suppress(NotWhole):
        term = _in_v(node, lines.forms.row(k), lines.scales[k], lines.shifts[k], Draft(names=["v"]))
        if weight < 0:
            term, node = -term, -node
        return _Formula(term, f"a term like {node}")
    return None


def _in_v(node: Expression, form: SparseRow, scale: Rational, shift: Rational, owner: Draft) -> Expression:
    rewritten: dict[int, Expression] = {}

    def in_v(expression: Expression) -> Expression:
        if id(expression) not in rewritten:
            rewritten[id(expression)] = built(expression)
        return rewritten[id(expression)]

    def built(expression: Expression) -> Expression:
        if expression._op is Op.FUNCTION and abs(scale) != 1:
            raise NotWhole
        if expression._op not in (Op.AFFINE, Op.SUM, Op.TOTAL):
            return Expression(expression._op, expression._detail, list(map(in_v, expression._arguments)))
        row, others = parts(expression)
        slope, constant = line_along(row, form)
        ratio = quotient(slope, scale)
        line = affine(without_zeros({0: simplified(ratio), ONE: simplified(constant - ratio * shift)}), owner)
        return weighted_sum([1, *(weight for weight, _ in others)], [line, *(in_v(other) for _, other in others)])

    return in_v(node)


def _ends(lines: _Lines, which: Indices, ranges: ArrayRanges) -> tuple[Rationals, Rationals]:
    """The least and the greatest v."""
    scales, shifts = lines.scales[which], lines.shifts[which]
    lower, upper = (end * scales + shifts for end in ranges.of_forms(lines.forms.selected(which)))
    return lower.replaced(scales.tops < 0, upper), upper.replaced(scales.tops < 0, lower)


def _within(interval: tuple[int | None, int | None], sign: int, formula: _Formula | None) -> Function | None:
    assert formula is not None
    try:
        return _named(convex_within(interval, sign, formula.term, _V), formula)
    except InputError:  # The entries may still be convex on their own points, or else are refused by name.
        return None


def _named(function: Function | None, formula: _Formula) -> Function | None:
    return function and replace(function, _name=formula.name)
