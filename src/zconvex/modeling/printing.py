"""Expressions as they would be typed, cut short where they are long."""

from zconvex.exact.decimals import number_text
from zconvex.exact.rationals import Rational
from zconvex.modeling.expression import Expression, Op, parts
from zconvex.problem.draft import ONE

_MOST_TERMS = 8
_DEEPEST = 4


def text(expression: Expression, depth: int = 0) -> str:
    if depth > _DEEPEST:
        return "..."
    if expression._op in (Op.AFFINE, Op.SUM):
        return _sum_text(expression, depth)
    arguments = [text(argument, depth + 1) for argument in expression._arguments[:_MOST_TERMS]]
    match expression._op:
        case Op.PRODUCT:
            return "*".join(map(_as_factor, arguments))
        case Op.POWER:
            return f"{_as_factor(arguments[0], is_base=True)}**{number_text(expression._data, 6)}"
        case Op.FUNCTION:
            return f"{expression._data}({arguments[0]})"
        case _:
            return f"{expression._op.name.lower()}({', '.join(arguments)})"


def _sum_text(expression: Expression, depth: int) -> str:
    row, others = parts(expression)
    names = expression._owner.names if expression._owner else []
    variables = sorted(row.keys() - {ONE})
    terms = [(weight, text(other, depth)) for weight, other in others[:_MOST_TERMS]]
    terms += [(row[j], names[j]) for j in variables[:_MOST_TERMS]]
    terms += [(row[ONE], "")] if ONE in row else []
    shown = "".join(f" {'-' if weight < 0 else '+'} {_multiple(weight, term)}" for weight, term in terms[:_MOST_TERMS])
    more = " + ..." if len(others) + len(row) > _MOST_TERMS else ""
    return ("-" if shown.startswith(" -") else "") + (shown[3:] or "0") + more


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
