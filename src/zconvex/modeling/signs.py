"""Whether an expression keeps one sign, as far as the bounds and single constraints show."""

from functools import cached_property

from zconvex.exact.forms import Form, primitive
from zconvex.exact.limits import Limits
from zconvex.exact.rationals import ONE, Rational, SparseRow, quotient
from zconvex.modeling.expression import Expression
from zconvex.modeling.node import Op, parts
from zconvex.problem.atom import Kind
from zconvex.problem.constraints import Constraints

_NEVER_NEGATIVE = (Kind.POWER, Kind.EXPONENTIAL, Kind.RECIPROCAL, Kind.LOGISTIC, Kind.HUBER)


class Signs:
    def __init__(self, bounds: Limits, constraints: Constraints) -> None:
        self._bounds, self._constraints = bounds, constraints
        self._known: dict[int, tuple[Expression, int]] = {}

    def of(self, expression: Expression) -> int:
        """1 if it is never negative, -1 if it is never positive, and otherwise 0."""
        row, others = parts(expression)
        signs = {(1 if weight > 0 else -1) * self._of_node(node) for weight, node in others}
        return next((sign for sign in (1, -1) if signs <= {sign} and self._keeps(row, sign)), 0)

    def _of_node(self, node: Expression) -> int:
        if id(node) not in self._known:
            self._known[id(node)] = node, self._by_rule(node)
        return self._known[id(node)][1]

    def _by_rule(self, node: Expression) -> int:
        match node._op:
            case Op.ABS | Op.EXP:
                return 1
            case Op.POWER:
                return self.of(node._arguments[0]) if isinstance(node._detail, int) and node._detail % 2 else 1
            case Op.PRODUCT:
                left, right = node._arguments
                return self.of(left) * self.of(right)
            case Op.MAXIMUM:
                return max(map(self.of, node._arguments))
            case Op.FUNCTION if all(atom.kind in _NEVER_NEGATIVE for atom in node._detail._atoms):
                signs = {1 if atom.weight > 0 else -1 for atom in node._detail._atoms}
                return signs.pop() if len(signs) == 1 else 0
        return 0

    def _keeps(self, row: SparseRow, sign: int) -> bool:
        """Whether sign * row is never negative."""
        constant, form = sign * row.get(ONE, 0), {j: sign * value for j, value in row.items() if j != ONE}
        ends = [(self._bounds.lower if value > 0 else self._bounds.upper)[j] for j, value in form.items()]
        if None not in ends and constant + sum(x * end for x, end in zip(form.values(), ends, strict=True)) >= 0:
            return True
        if len(form) < 2:
            return False
        key, scale = primitive(form)
        return any(constant + scale * end >= 0 for end in self._ends.get((key, scale > 0), ()))

    @cached_property
    def _ends(self) -> dict[tuple[Form, bool], list[Rational]]:
        """The lower (True) and upper limits that constraints put on primitive forms."""
        ends: dict[tuple[Form, bool], list[Rational]] = {}
        for row, lower, upper, _ in self._constraints:
            if len(row) > 1:
                key, scale = primitive(row)
                for limit, is_lower in ((lower, scale > 0), (upper, scale < 0)):
                    if limit is not None:
                        ends.setdefault((key, is_lower), []).append(quotient(limit, scale))
        return ends
