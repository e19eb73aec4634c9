"""Expressions as they would be typed, cut short where they are long."""

from zconvex.exact.decimals import number_text
from zconvex.exact.rationals import ONE, Rational
from zconvex.modeling.node import Node, Op, parts, total_of

_MOST_TERMS = 8
_DEEPEST = 4


def text(expression: Node, depth: int = 0) -> str:
    if depth > _DEEPEST:
        return "..."
    if expression._op is Op.TOTAL and (sample := total_of(expression).sample()) is not None:
        return f"sum({text(sample, depth + 1)}, ...)"
    if expression._op in (Op.AFFINE, Op.SUM, Op.TOTAL):
        return _sum_text(expression, depth)
    arguments = [text(argument, depth + 1) for argument in expression._arguments[:_MOST_TERMS]]
    match expression._op:
        case Op.PRODUCT:
            return "*".join(map(_as_factor, arguments))
        case Op.POWER:
            return f"{_as_factor(arguments[0], is_base=True)}**{number_text(expression._detail, 6)}"
        case Op.FUNCTION:
            return f"{expression._detail}({arguments[0]})"
        case _:
            return f"{expression._op.name.lower()}({', '.join(arguments)})"


def _sum_text(expression: Node, depth: int) -> str:
    row, others = parts(expression, keep_totals=True)
    others = [pair for pair in others if pair[0]]
    totals = [total_of(other) for _, other in others if other._op is Op.TOTAL]
    if totals and all(total.sample() is None for total in totals):
        row, others = parts(expression)
    names = [] if expression._owner is None else expression._owner.names
    variables = sorted(row.keys() - {ONE})
    terms = [(weight, _summand_text(other, depth)) for weight, other in others[:_MOST_TERMS]]
    terms += [(row[j], names[j]) for j in variables[:_MOST_TERMS]]
    terms += [(row[ONE], "")] if ONE in row else []
    shown = "".join(f" {'-' if weight < 0 else '+'} {_multiple(weight, term)}" for weight, term in terms[:_MOST_TERMS])
    more = " + ..." if len(others) + len(row) > _MOST_TERMS else ""
    return ("-" if shown.startswith(" -") else "") + (shown[3:] or "0") + more


def _summand_text(node: Node, depth: int) -> str:
    return _as_factor(text(node, depth)) if node._op is Op.TOTAL else text(node, depth)


def _multiple(weight: Rational, term: str) -> str:
    size = number_text(max(weight, -weight), 6)
    return size if not term else term if weight in (1, -1) else f"{size}*{term}"


def _as_factor(term: str, is_base: bool = False) -> str:
    depth = 0
    for character in term:
        depth += (character in "([") - (character in ")]")
        if not depth and (character in " -" or (is_base and character == "*")):
            return f"({term})"
    return term
