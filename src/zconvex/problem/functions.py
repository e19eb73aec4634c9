"""The built-in functions, which `zconvex.functions` makes public."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

from zconvex.errors import InputError
from zconvex.exact.inputs import rational
from zconvex.exact.interval import contains, intersection, is_empty
from zconvex.exact.rationals import Number, Rational, quotient, total
from zconvex.problem.atom import Atom, Kind
from zconvex.problem.function import Function, as_function
from zconvex.problem.observed import bulge, observed_value

_LARGEST_EXPONENT = 1000

square = Function("square", (Atom(Kind.POWER, 2),))
absolute = Function("absolute", (Atom(Kind.POWER, 1),))
exp = Function("exp", (Atom(Kind.EXPONENTIAL),))
xlogx = Function("xlogx", (Atom(Kind.ENTROPY),), _lower=0)
reciprocal = Function("reciprocal", (Atom(Kind.RECIPROCAL),), _lower=1)
negative_log = Function("negative_log", (Atom(Kind.LOGARITHM, weight=-1),), _lower=1)
logistic = Function("logistic", (Atom(Kind.LOGISTIC),))


def power(exponent: float) -> Function:
    """|t| ** exponent, for an exponent from 1 to 1000. Exact where the exponent is whole."""
    exact = rational(exponent, "the exponent")
    if not 1 <= exact <= _LARGEST_EXPONENT:
        raise InputError(f"the exponent must be from 1 (below, |t|^p is not convex) to 1000, not {exponent}")
    return Function(f"power({exponent})", (Atom(Kind.POWER, exact),))


def power_of_positive(exponent: Rational) -> Function:
    """t ** exponent for t >= 0, or for t > 0 if the exponent is negative. It is concave between 0 and 1."""
    is_root = 0 < exponent < 1
    return Function(f"power({exponent})", (Atom(Kind.POWER, exponent),), int(exponent < 0), None, not is_root, is_root)


def exponential(rate: float) -> Function:
    """e ** (rate * t)."""
    exact = rational(rate, "the rate")
    if exact == 0:
        return piecewise_linear([(0, 1), (1, 1)])
    return Function(f"exponential({rate})", (Atom(Kind.EXPONENTIAL, scale=exact),))


def huber(width: float = 1) -> Function:
    """t ** 2 for |t| <= width, and 2 * width * |t| - width ** 2 beyond, as in CVXPY. Exact."""
    exact = rational(width, "the width")
    if exact < 0:
        raise InputError(f"the width of huber must be at least 0, not {width}")
    return Function(f"huber({width})", (Atom(Kind.HUBER, exact),))


def piecewise_linear(points: Iterable[tuple[float, float]]) -> Function:
    """The line through the points (t, value), in order of t, with its first and last piece continued for ever."""
    try:
        pairs = [(t, value) for t, value in points]
    except (TypeError, ValueError):
        raise InputError("piecewise_linear takes a list of points (t, value)") from None
    corners = [(rational(t, "a point's t"), rational(value, "a point's value")) for t, value in pairs]
    if len(corners) < 2 or any(left[0] >= right[0] for left, right in pairwise(corners)):
        raise InputError("piecewise_linear needs two or more points, with t strictly increasing")
    atoms = []
    for index, ((start, value), (end, next_value)) in enumerate(pairwise(corners)):
        slope = quotient(next_value - value, end - start)
        first, last = (start // 1 + 1 if index else None), (end // 1 if index < len(corners) - 2 else None)
        atoms.append(Atom(Kind.LINEAR, None, 1, slope, value - slope * start, first, last))
    bends = [right.scale - left.scale for left, right in pairwise(atoms)]
    convex, concave = all(bend >= 0 for bend in bends), all(bend <= 0 for bend in bends)
    if not (convex or concave):
        corner = pairs[1 + next(index for index, bend in enumerate(bends) if bend < 0)][0]
        raise InputError(f"piecewise_linear is not convex: its slope falls at t = {corner}")
    kept = tuple(atom for atom in atoms if not is_empty(atom.first, atom.last))
    lines = tuple((atom.scale, atom.shift) for atom in atoms)
    return Function("piecewise_linear", kept, _convex=convex, _concave=concave, _lines=lines)


def branches(left: Function | Callable[[int], Any], right: Function | Callable[[int], Any], at: int = 0) -> Function:
    """left(t) for t <= at, and right(t) for t > at. `branches(exponential(-1), exp)` is e ** |t|."""
    below, above = as_function(left, "the left branch"), as_function(right, "the right branch")
    joint = rational(at, "at")
    if not isinstance(joint, int):
        raise InputError(f"branches must meet at an integer, not at {at}")
    if not (contains(below._lower, below._upper, joint) and contains(above._lower, above._upper, joint + 1)):
        raise InputError(f"the left branch must be defined at {joint}, and the right one at {joint + 1}")
    atoms = []
    for branch, side in ((below, (None, joint)), (above, (joint + 1, None))):
        for atom in branch._atoms:
            first, last = intersection((atom.first, atom.last), side)
            if not is_empty(first, last):
                atoms.append(atom._replace(first=first, last=last))
    name = f"branches({below}, {above}, at={at})"

    near = [t for t in range(joint - 1, joint + 3) if contains(below._lower, above._upper, t)]
    values = [(t, _value(atoms, t)) for t in near]
    bulges = [bulge(*values[start : start + 3]) for start in range(len(values) - 2)]
    convex = below._convex and above._convex and all(sign <= 0 for sign in bulges)
    concave = below._concave and above._concave and all(sign >= 0 for sign in bulges)
    if not (convex or concave):
        seen = ", ".join(f"f({t}) = {value}" for t, value in values)
        raise InputError(f"{name} is not convex: {seen if 1 in bulges else 'one branch is concave'}")
    return Function(name, tuple(atoms), below._lower, above._upper, convex, concave)


def _value(atoms: list[Atom], t: int) -> Number:
    return total(observed_value(atom, t) for atom in atoms)
