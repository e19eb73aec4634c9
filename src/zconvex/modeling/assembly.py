"""A model's `Statement`. Its terms stand in the order in which the objective, written out, would have them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from zconvex.exact.integers import IntegerArray, roomy_array
from zconvex.exact.rationals import Rational, simplified
from zconvex.exact.vectors import Rationals
from zconvex.modeling.arrays.blocks.compact import spread
from zconvex.modeling.arrays.blocks.expansion import Expansion, Single
from zconvex.modeling.arrays.blocks.flow import Flow
from zconvex.modeling.arrays.blocks.kinds import Nonlinear
from zconvex.modeling.arrays.blocks.sums import expanded_totals, has_totals
from zconvex.modeling.arrays.terms.objective import ArrayTerms
from zconvex.modeling.arrays.terms.ranges import ArrayRanges
from zconvex.modeling.expression import Expression, weighted_sum
from zconvex.modeling.node import Op, parts
from zconvex.modeling.objective import Objective, nesting_checked
from zconvex.modeling.ranges import Ranges
from zconvex.modeling.variables import Variables
from zconvex.problem.constraints import Constraints
from zconvex.problem.draft import Draft
from zconvex.problem.statement import Statement
from zconvex.problem.term_table import TermTable


def statement_of(
    variables: Variables, constraints: Constraints, objective: Expression, maximize: bool, room: Rational = 0
) -> Statement:
    """The terms are convex, and defined, also where the inequalities are missed by `room`."""
    n, bounds = len(variables.names), variables.bounds()
    equations, inequalities = constraints.split()
    wider = replace(inequalities, limits=inequalities.limits.widened(Rationals.of([room]))) if room else inequalities
    draft = Draft(maximize=maximize)
    singly = Objective(draft, Ranges(*bounds, wider))
    whole = ArrayTerms(-1 if maximize else 1, ArrayRanges(bounds, wider))
    ranks: list[int] = []
    with nesting_checked():
        outline = parts(objective, keep_totals=True)
        if has_totals(outline):
            for rank, weight, node in _left_by_arrays(expanded_totals(outline, variables), whole):
                # A product of arrays may have a number for a factor in some entries.
                is_sum = node._op in (Op.AFFINE, Op.SUM)
                singly.add(*(parts(weighted_sum([weight], [node])) if is_sum else ({}, [(weight, node)])))
                ranks += [rank] * (len(draft.summands) - len(ranks))
        else:
            singly.add(outline.row, (pair for pair in outline.others if pair[0]))
    singly.finish()
    terms = TermTable.of((summand.as_term() for summand in draft.summands), n)
    if whole.tables:
        terms = _in_order([*whole.tables, (roomy_array(ranks), terms)], n)
    quadratic = whole.quadratic(n)
    own_linear = np.fromiter(draft.linear, np.int64, len(draft.linear)), Rationals.of(draft.linear.values())
    return Statement(
        bounds=bounds,
        linear=_added([own_linear, *whole.linear], n),
        equations=equations,
        inequalities=inequalities,
        terms=terms,
        quadratic=quadratic + draft.quadratic if len(quadratic) else draft.quadratic,
        constant=simplified(draft.constant + whole.constant),
        maximize=maximize,
        names=variables.present_names(),
        has_floats=draft.has_floats or objective._has_floats,
    )


def _left_by_arrays(expansion: Expansion, whole: ArrayTerms) -> list[Single]:
    """Gives `whole` what it can take, and returns the other summands in their order."""
    matrix = expansion.affine.matrix
    whole.linear.append((matrix.columns, matrix.values))
    whole.constant += expansion.affine.constants[0]
    singles: dict[int, Single] = {}
    _gather(singles, sorted(expansion.singles, key=lambda single: single.rank))
    for block, flow in expansion.nonlinear:
        # An entry that also stands by itself is still one term.
        if also_single := [position for position, node in block.spelt.items() if id(node) in singles]:
            is_single = np.isin(flow.positions, also_single)
            _gather(singles, _singly(block, flow.where(is_single)))
            flow = flow.where(~is_single)
        flow = flow.without_zeros()
        if len(flow.rows):
            _gather(singles, _singly(block, flow.where(whole.add(block, flow))))
    return sorted((single for single in singles.values() if single.weight), key=lambda single: single.rank)


def _singly(block: Nonlinear, flow: Flow) -> Iterable[Single]:
    assert flow.ranks is not None
    nodes = block.entries(flow.positions.tolist())
    return map(Single, flow.ranks.tolist(), spread(flow.weights, len(nodes)), nodes)


def _gather(singles: dict[int, Single], others: Iterable[Single]) -> None:
    for rank, weight, node in others:
        known = singles.get(id(node), Single(rank, 0, node))
        singles[id(node)] = Single(min(rank, known.rank), simplified(known.weight + weight), node)


def _in_order(pieces: list[tuple[IntegerArray, TermTable]], n: int) -> TermTable:
    pieces = sorted((piece for piece in pieces if len(piece[1])), key=lambda piece: int(piece[0][0]))
    ranks = np.concatenate([ranks for ranks, _ in pieces]) if len(pieces) > 1 else pieces[0][0]
    terms = TermTable.joined([table for _, table in pieces], n)
    return terms if (ranks[1:] >= ranks[:-1]).all() else terms.selected(np.argsort(ranks, kind="stable"))


def _added(pieces: list[tuple[IntegerArray, Rationals]], n: int) -> Rationals:
    """A coefficient for each variable, from some variables and their coefficients."""
    flows = [Flow(columns, np.zeros(len(columns), dtype=np.int64), values) for columns, values in pieces if len(values)]
    if not flows:
        return Rationals.filled(n, 0)
    sums = Flow.joined(flows).merged()
    return spread(sums.weights, len(sums.rows)).scattered(sums.rows, n)
