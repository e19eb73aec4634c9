"""The formulas of an NL file, which stand in prefix order. They are read and built without recursion."""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from zconvex.errors import InputError
from zconvex.formats.nl_tokens import Tokens
from zconvex.modeling import algebraic
from zconvex.modeling.expression import Expression, constant, maximum, minimum, weighted_sum

DEEPEST_NESTING = 100
"""Of functions and products. Sums may nest to any depth."""

Steps: TypeAlias = list[Any]
"""In postfix order: constants as expressions, variables as their indices, and operations with their arities."""

_UNARY = {15: "abs", 39: "sqrt", 42: "log10", 43: "log", 44: "exp", 45: "cosh"}
_OPERATIONS: dict[int, tuple[Callable[..., Expression], int | None]] = {
    0: (operator.add, 2),
    1: (operator.sub, 2),
    2: (operator.mul, 2),
    3: (operator.truediv, 2),
    5: (operator.pow, 2),
    6: (lambda x, y: maximum(x - y, constant(0)), 2),
    76: (operator.pow, 2),
    78: (operator.pow, 2),
    16: (operator.neg, 1),
    77: (lambda x: x**2, 1),
    **{code: (algebraic.UNARY[name], 1) for code, name in _UNARY.items()},
    11: (minimum, None),
    12: (maximum, None),
    54: (lambda *terms: weighted_sum([1] * len(terms), terms), None),
}
_SUMS = (0, 1, 16, 54)
_REFUSED = {13: "floor", 14: "ceil", 35: "if", 37: "tanh", 38: "tan", 40: "sinh", 41: "sin", 46: "cos"}


def read_formula(tokens: Tokens, checked_variable: Callable[[int], int]) -> Steps:
    steps: Steps = []
    # For each open operation: its step, how many operands it lacks, and how deep it stands.
    open_operations: list[list[Any]] = []
    while True:
        key = tokens.key()
        if key == "o":
            if (code := tokens.count()) not in _OPERATIONS:
                raise InputError(f"the operation {_REFUSED.get(code, f'o{code}')} is outside zconvex's class")
            operation, arity = _OPERATIONS[code]
            if arity is None:
                tokens.start_record()
                arity = max(1, tokens.count())
            depth = (open_operations[-1][2] if open_operations else 0) + (code not in _SUMS)
            if depth > DEEPEST_NESTING:
                raise InputError(f"functions and products are nested beyond the limit of {DEEPEST_NESTING}")
            open_operations.append([(operation, arity), arity, depth])
            continue
        if key not in "vnsl":
            raise InputError(f"expected an operation, a variable or a number, but found {key!r}")
        steps.append(checked_variable(tokens.count()) if key == "v" else constant(tokens.number(key)))
        while open_operations and open_operations[-1][1] == 1:
            steps.append(open_operations.pop()[0])
        if not open_operations:
            return steps
        open_operations[-1][1] -= 1


def built(steps: Steps, value_of: Callable[[int], Expression]) -> Expression:
    stack: list[Expression] = []
    for step in steps:
        if type(step) is tuple:
            operation, arity = step
            stack[-arity:] = [operation(*stack[-arity:])]
        else:
            stack.append(value_of(step) if type(step) is int else step)
    return stack[0]
