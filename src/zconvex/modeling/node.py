"""The structure of a formula, without the operators that build one."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar, cast

from zconvex.errors import InputError
from zconvex.exact.rationals import Rational, SparseRow, simplified
from zconvex.problem.draft import add_multiple
from zconvex.problem.names import Names


class Op(Enum):
    """What an expression is of its arguments, and what its `_detail` holds."""

    AFFINE = auto()
    """A row, with its constant under ONE. No arguments."""
    SUM = auto()
    """The arguments' weights."""
    TOTAL = auto()
    """A long sum over an array. It is laid out as a sum of one argument, which its `Total` builds when asked."""
    PRODUCT = auto()
    POWER = auto()
    """The exponent."""
    ABS = auto()
    EXP = auto()
    LOG = auto()
    MAXIMUM = auto()
    FUNCTION = auto()
    """A `Function`."""


# Looking up an enum's member is slow, and these are in every operation.
_AFFINE, _SUM, _TOTAL = Op.AFFINE, Op.SUM, Op.TOTAL


class Owner(Protocol):
    """Whose variables a formula is in."""

    @property
    def names(self) -> Names: ...


class Node:
    __slots__ = ("_arguments", "_detail", "_has_floats", "_op", "_owner")

    def __init__(self, op: Op, data: Any, arguments: Sequence[Self] = (), owner: Owner | None = None) -> None:
        self._op, self._detail = op, data
        self._arguments: Sequence[Self] = arguments
        self._has_floats = False
        for argument in arguments:
            self._has_floats |= argument._has_floats
            if argument._owner is not None:
                if owner is not None and owner is not argument._owner:
                    raise InputError("an expression holds variables of two different models")
                owner = argument._owner
        self._owner: Owner | None = owner


class Total(Protocol):
    """What the `_arguments` of a total can tell without building the sum."""

    def exact_value(self, point: Sequence[Any]) -> Rational | None:
        """None if only the built sum can tell."""

    def sample(self) -> Node | None:
        """The first summand, if there are too many to build for the sake of printing."""


def total_of(node: Node) -> Total:
    return cast(Total, node._arguments)


AnyNode = TypeVar("AnyNode", bound=Node)


class Parts(NamedTuple, Generic[AnyNode]):
    """An expression as an affine row plus a weighted sum of expressions that are not sums."""

    row: SparseRow
    others: list[tuple[Rational, AnyNode]]


def parts(expression: AnyNode, *, keep_totals: bool = False) -> Parts[AnyNode]:
    """In time linear in the number of distinct nodes, however deep the sums are and however often they are shared.

    The row must not be changed. With `keep_totals`, totals stay among the others, and so does what has the weight 0,
    since a total may hold it too.
    """
    opened = _SUM if keep_totals else _TOTAL
    if expression._op is not _SUM and expression._op is not opened:
        return Parts(expression._detail, []) if expression._op is _AFFINE else Parts({}, [(1, expression)])
    uses: dict[int, int] = {}
    others = []
    stack = [expression]
    while stack:
        node = stack.pop()
        if node._op is not _AFFINE:
            uses[id(node)] = count = uses.get(id(node), 0) + 1
            if count == 1 and (node._op is _SUM or node._op is opened):
                stack += reversed(node._arguments)
            elif count == 1:
                others.append(node)
    # A sum passes its weight down once all the sums that use it have.
    row: SparseRow = {}
    weights: dict[int, Rational] = {id(expression): 1}
    stack = [expression]
    while stack:
        node = stack.pop()
        factor = weights[id(node)]
        for weight, argument in zip(node._detail, node._arguments, strict=True):
            key, share = id(argument), weight if factor == 1 else factor * weight
            if argument._op is _AFFINE:
                add_multiple(row, share, argument._detail)
                continue
            weights[key] = weights[key] + share if key in weights else share
            uses[key] -= 1
            if (argument._op is _SUM or argument._op is opened) and not uses[key]:
                stack.append(argument)
    return Parts(row, [(simplified(weights[id(x)]), x) for x in others if keep_totals or weights[id(x)]])
