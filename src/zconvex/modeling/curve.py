"""An expression that depends on one linear form t, as a function of t whose curvature is known.

Curvature follows the rules of composition (Boyd and Vandenberghe, "Convex Optimization", section 3.2.4), which hold
for Z-convex inner functions too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise

from zconvex.exact.interval import Interval
from zconvex.exact.rationals import ONE, Rational, SparseRow, quotient
from zconvex.modeling import segments as piecewise
from zconvex.modeling.expression import Expression
from zconvex.modeling.node import Op, parts
from zconvex.modeling.segments import Segment, Segments
from zconvex.problem.atom import Atom, Kind


@dataclass(frozen=True)
class Curve:
    convex: bool = False
    concave: bool = False
    least: Rational | None = None
    """A bound on its values, as is `most`."""
    most: Rational | None = None
    segments: Segments | None = None
    """Where it is piecewise affine."""
    atoms: Sequence[Atom] | None = None
    """Where the core can evaluate it."""

    @property
    def is_nonnegative(self) -> bool:
        return self.least is not None and self.least >= 0

    @property
    def is_nonpositive(self) -> bool:
        return self.most is not None and self.most <= 0

    @property
    def line(self) -> Segment | None:
        return self.segments[0] if self.segments is not None and len(self.segments) == 1 else None


def line_along(row: SparseRow, form: SparseRow) -> tuple[Rational, Rational]:
    """The slope and shift of an affine row that is parallel to the form."""
    index, coefficient = next(iter(form.items()), (None, 1))
    return (0 if index is None else quotient(row.get(index, 0), coefficient)), row.get(ONE, 0)


def curve_of(expression: Expression, form: SparseRow, interval: Interval) -> Curve:
    """Every affine row in the expression must be parallel to the form, whose value t stays within the interval."""
    row, others = parts(expression)
    summands = [_scaled(_composed(node, form, interval), weight) for weight, node in others]
    if row or not others:
        summands.append(_piecewise([Segment(*interval, *line_along(row, form))]))
    return reduce(_sum, summands)


def _composed(node: Expression, form: SparseRow, interval: Interval) -> Curve:
    inner = [curve_of(argument, form, interval) for argument in node._arguments]
    first = inner[0]
    match node._op:
        case Op.ABS:
            return _absolute(first)
        case Op.MAXIMUM:
            return reduce(_maximum, inner)
        case Op.EXP:
            return Curve(convex=first.convex, least=0, atoms=_atoms(first, Kind.EXPONENTIAL, None))
        case Op.LOG:
            is_concave = first.concave and first.is_nonnegative and bool(first.least)
            return Curve(concave=is_concave, atoms=_atom_on_line(first, Kind.LOGARITHM, None))
        case Op.POWER:
            return _power(first, node._detail)
        case Op.PRODUCT:
            return _product(node, inner, form, interval)
    function = node._detail
    is_known = first.line is not None and all(atom.kind != Kind.CALLABLE for atom in function._atoms)
    is_known &= all(isinstance(x, int) for x in (first.line or ())[2:])
    return Curve(convex=is_known and function._convex, concave=is_known and function._concave)


def _piecewise(segments: Segments) -> Curve:
    bends = [after - before for before, after in pairwise(piecewise.differences(segments))]
    atoms = [Atom(Kind.LINEAR, None, 1, x.slope, x.shift, x.first, x.last) for x in _open_ended(segments)]
    convex, concave = all(bend >= 0 for bend in bends), all(bend <= 0 for bend in bends)
    return Curve(convex, concave, *piecewise.extremes(segments), segments, atoms)


def _open_ended(segments: Segments) -> Segments:
    first, *rest = segments
    *front, last = first._replace(first=None), *rest
    return [*front, last._replace(last=None)]


def _atoms(inner: Curve, kind: Kind, exponent: Rational | None) -> list[Atom] | None:
    """An exponential, or a power of what is not negative, on each segment of the inner curve."""
    if inner.segments is None:
        return None
    atoms = []
    for first, last, slope, shift in _open_ended(inner.segments):
        if slope:
            atoms.append(Atom(kind, exponent, 1, slope, shift, first, last))
        elif isinstance(exponent, int) and shift:
            atoms.append(Atom(Kind.LINEAR, None, 1, 0, shift**exponent, first, last))
        elif shift:
            return None
        elif kind == Kind.EXPONENTIAL:
            atoms.append(Atom(Kind.LINEAR, None, 1, 0, 1, first, last))
    return atoms


def _atom_on_line(inner: Curve, kind: Kind, exponent: Rational | None) -> list[Atom] | None:
    line = inner.line
    return [Atom(kind, exponent, 1, line.slope, line.shift)] if line and line.slope else None


def _scaled(curve: Curve, factor: Rational) -> Curve:
    if factor == 1:
        return curve
    if curve.segments is not None:
        return _piecewise(piecewise.scaled(curve.segments, factor))
    least, most = (None if end is None else factor * end for end in (curve.least, curve.most))
    shape = (curve.convex, curve.concave, least, most) if factor > 0 else (curve.concave, curve.convex, most, least)
    atoms = None if curve.atoms is None else [atom.substituted(factor, 1, 0) for atom in curve.atoms]
    return Curve(*shape, None, atoms)


def _sum(left: Curve, right: Curve) -> Curve:
    if left.segments is not None and right.segments is not None:
        return _piecewise(piecewise.added(left.segments, right.segments))
    return Curve(
        left.convex and right.convex,
        left.concave and right.concave,
        None if left.least is None or right.least is None else left.least + right.least,
        None if left.most is None or right.most is None else left.most + right.most,
    )


def _maximum(left: Curve, right: Curve) -> Curve:
    if left.segments is not None and right.segments is not None:
        return _piecewise(piecewise.larger(left.segments, right.segments))
    least = max((curve.least for curve in (left, right) if curve.least is not None), default=None)
    return Curve(left.convex and right.convex, least=least)


def _absolute(curve: Curve) -> Curve:
    if curve.is_nonnegative:
        return curve
    negated = _scaled(curve, -1)
    if curve.is_nonpositive:
        return negated
    result = _maximum(curve, negated)
    return result if result.is_nonnegative else replace(result, least=0)


def _power(base: Curve, exponent: Rational) -> Curve:
    is_whole = isinstance(exponent, int)
    if is_whole and exponent % 2 and base.is_nonpositive and not base.is_nonnegative:
        return _scaled(_power(_scaled(base, -1), exponent), -1)
    if is_whole and not exponent % 2:
        base = _absolute(base)
    if not base.is_nonnegative:
        return Curve()
    if exponent > 1:
        return Curve(convex=base.convex, least=0, atoms=_atoms(base, Kind.POWER, exponent))
    atoms = _atom_on_line(base, *((Kind.RECIPROCAL, None) if exponent == -1 else (Kind.POWER, exponent)))
    if exponent > 0:
        return Curve(concave=base.concave, least=0, atoms=atoms)
    return Curve(convex=base.concave and bool(base.least), least=0, atoms=atoms)


def _product(node: Expression, inner: list[Curve], form: SparseRow, interval: Interval) -> Curve:
    left, right = (curve.line for curve in inner)
    if left and right:
        return Curve(convex=left.slope * right.slope >= 0, concave=left.slope * right.slope <= 0)
    for line, other, factor in ((left, inner[1], node._arguments[1]), (right, inner[0], node._arguments[0])):
        if line and not line.slope and line.shift:
            return _scaled(other, line.shift)
        argument = curve_of(factor._arguments[0], form, interval) if line and factor._op is Op.LOG else None
        if line and argument and argument.is_nonnegative and (u := argument.line) and u.slope and line.slope:
            weight = quotient(line.slope, u.slope)
            if line.shift == weight * u.shift:
                entropy = Atom(Kind.ENTROPY, None, 1, u.slope, u.shift)
                return _scaled(Curve(convex=True, atoms=[entropy]), weight)
    return Curve()
