"""AMPL's NL and SOL files (Gay, "Writing .nl Files"), by which Pyomo calls a solver that has no plug-in."""

import math
import operator
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeAlias

from zconvex.errors import InputError
from zconvex.exact.decimals import exact_number
from zconvex.exact.rationals import Rational, to_float
from zconvex.interfaces import _algebraic
from zconvex.interfaces._floats import intended
from zconvex.modeling.expression import Expression, constant, maximum, minimum, weighted_sum
from zconvex.modeling.model import linear_constraint
from zconvex.problem.draft import Draft
from zconvex.problem.statement import Statement
from zconvex.result.result import Result
from zconvex.runtime.atomic import atomic_write
from zconvex.runtime.outcome import Status, StopReason
from zconvex.runtime.text import error_at, read_lines, read_text

_Values: TypeAlias = Callable[[int], Expression]
_Formula: TypeAlias = Callable[[_Values], Expression]
"""Builds an expression, given what to put for each variable."""

_UNARY = {15: "abs", 39: "sqrt", 42: "log10", 43: "log", 44: "exp", 45: "cosh"}
_FIXED_ARITY: dict[int, tuple[int, Callable[..., Expression]]] = {
    **dict(enumerate((2, f) for f in (operator.add, operator.sub, operator.mul, operator.truediv))),
    5: (2, operator.pow),
    16: (1, operator.neg),
    **{code: (1, _algebraic.UNARY[name]) for code, name in _UNARY.items()},
}
_ANY_ARITY: dict[int, Callable[..., Expression]] = {
    11: minimum,
    12: maximum,
    54: lambda *terms: weighted_sum([1] * len(terms), terms),
}
_REFUSED = {13: "floor", 14: "ceil", 35: "if", 37: "tanh", 38: "tan", 40: "sinh", 41: "sin", 46: "cos"}
_UNSUPPORTED_SEGMENTS = {"F": "external functions", "L": "logical constraints"}
_RESULT_CODES = {Status.OPTIMAL: 0, Status.INFEASIBLE: 200, Status.UNBOUNDED: 300, Status.FEASIBLE: 400}
_LIMITS = (
    StopReason.TIME_LIMIT,
    StopReason.ITERATION_LIMIT,
    StopReason.MEMORY_LIMIT,
    StopReason.SIZE_LIMIT,
    StopReason.INTERRUPTED,
)
_LIMIT_WITHOUT_POINT_CODE, _FAILURE_CODE = 470, 500


class NlFile:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lines = [line.partition("#")[0].split() for line in read_text(path, comment="#").rstrip().split("\n")]
        self._taken = 0
        self._draft = Draft(has_floats=True)
        self._formulas: dict[tuple[str, int], list[_Formula]] = {}
        """The summands of each constraint ("C"), objective ("O") and named expression ("V")."""
        self._uses: dict[int, list[int]] = {}
        """The variables and named expressions that each named expression holds."""
        self._mentioned: list[int] = []
        self._limits: list[tuple[Rational | None, Rational | None]] = []
        try:
            self._read_header()
            while self._taken < len(self._lines):
                self._read_segment()
            if len(self._limits) != self._rows or not self._has_bounds or self._entries:
                raise InputError("the file stops here before the model is complete, so it may be cut off")
        except (InputError, RecursionError) as error:
            raise error_at(path, self._taken, str(error)) from None

    def statement(self, tolerance: Rational | None = None) -> Statement:
        draft = self._draft
        draft.names = self._labels(".col", "v", len(draft.names))
        plain = self._with_named_expressions(lambda j: _algebraic.variable(draft, j))
        for i, name in enumerate(self._labels(".row", "c", self._rows)):
            draft.constraints.append(
                linear_constraint(self._built("C", i, plain), *self._limits[i], f"constraint {name}")
            )
        return _algebraic.statement_for(
            draft, lambda values: self._built("O", 0, self._with_named_expressions(values)), tolerance
        )

    def write_solution(self, statement: Statement, result: Result) -> None:
        point = [] if result.x is None else _algebraic.all_values(self._draft, statement, result.x.tolist())
        lines = [f"zconvex, {result.status} ({result.stopped})", "", "Options", 3, 1, 1, 0]
        lines += [self._rows, 0, len(self._draft.names), len(point), *map(to_float, point)]
        otherwise = _LIMIT_WITHOUT_POINT_CODE if result.stopped in _LIMITS else _FAILURE_CODE
        lines.append(f"objno 0 {_RESULT_CODES.get(result.status, otherwise)}")
        with atomic_write(self._path.with_suffix(".sol")) as file:
            file.write("".join(f"{line}\n" for line in lines).encode())

    def _labels(self, suffix: str, letter: str, count: int) -> list[str]:
        path = self._path.with_suffix(suffix)
        labels = [line.strip() for line in read_lines(path)][:count] if path.is_file() else []
        return labels if len(labels) == count else [f"{letter}{index}" for index in range(count)]

    def _with_named_expressions(self, values: _Values) -> _Values:
        known: dict[int, Expression] = {}

        def value(index: int) -> Expression:
            # What a named expression holds is built first, so that a long chain of them needs no recursion.
            stack = [index]
            while stack:
                if (top := stack.pop()) in known:
                    continue
                if missing := [j for j in self._uses.get(top, ()) if j not in known]:
                    stack += [top, *missing]
                else:
                    known[top] = values(top) if top < len(self._draft.names) else self._built("V", top, value)
            return known[index]

        return value

    def _built(self, kind: str, index: int, values: _Values) -> Expression:
        summands = [formula(values) for formula in self._formulas.get((kind, index), [])]
        return weighted_sum([1] * len(summands), summands)

    def _next(self, least: int = 1) -> list[str]:
        if self._taken == len(self._lines):
            raise InputError("the file stops here before the model is complete, so it may be cut off")
        self._taken += 1
        if len(fields := self._lines[self._taken - 1]) < least:
            raise InputError(f"expected {least} fields, but found {len(fields)}")
        return fields

    def _counts(self, least: int) -> list[int]:
        return [_count(field) for field in self._next(least)]

    def _read_header(self) -> None:
        if not self._next()[0].startswith("g"):
            raise InputError("it is not an NL file in text form")
        n, self._rows, objectives = self._counts(3)[:3]
        self._next(), self._next()
        in_constraints, in_objectives, in_both = self._counts(3)[:3]
        self._next()
        binaries, integers, *nonlinear_integers = self._counts(5)[:5]
        self._entries = sum(self._counts(2)[:2])
        self._next(), self._next()
        if objectives > 1:
            raise InputError("several objectives are not supported")
        if n + self._rows > len(self._lines) or max(in_both, in_constraints, in_objectives) > n:
            raise InputError("the header promises more than the file holds, so it may be cut off")
        for _ in range(n):
            self._draft.add_variable("")
        self._has_bounds = n == 0
        # Each group of variables ends with its integer ones.
        ends = (in_both, in_constraints, max(in_constraints, in_objectives), n)
        for end, count in zip(ends, [*nonlinear_integers, binaries + integers], strict=True):
            for j in range(max(0, end - count), end):
                self._draft.is_integer[j] = True

    def _read_segment(self) -> None:
        head, *rest = self._next()
        kind, fields = head[0], [head[1:], *rest, "", ""]
        if kind in "CO":
            self._add(kind, fields[0], self._formula())
            self._draft.maximize |= kind == "O" and fields[1] == "1"
        elif kind in "JG":
            self._entries -= _count(fields[1])
            self._add("C" if kind == "J" else "O", fields[0], self._linear(_count(fields[1])))
        elif kind == "V":
            if (index := _count(fields[0])) in self._uses or index < len(self._draft.names):
                raise InputError(f"the expression {fields[0]} is defined twice")
            self._mentioned.clear()
            self._add("V", fields[0], self._linear(_count(fields[1])), self._formula())
            self._uses[index] = list(self._mentioned)
        elif kind == "r":
            self._limits = [self._range() for _ in range(self._rows)]
        elif kind == "b":
            for j in range(len(self._draft.names)):
                self._draft.lower[j], self._draft.upper[j] = self._range()
            self._has_bounds = True
        elif kind in "xdkS":
            if kind == "S" and fields[2] in ("sosno", "ref"):
                raise InputError("SOS constraints (special ordered sets) are not supported")
            for _ in range(_count(fields[kind == "S"])):
                self._next()
        else:
            raise InputError(f"{_UNSUPPORTED_SEGMENTS.get(kind, f'segments of the kind {kind!r}')} are not supported")

    def _add(self, kind: str, index: str, *formulas: _Formula) -> None:
        self._formulas.setdefault((kind, _count(index)), []).extend(formulas)

    def _range(self) -> tuple[Rational | None, Rational | None]:
        kind, *fields = self._next()
        if len(fields) != {"0": 2, "1": 1, "2": 1, "3": 0, "4": 1}.get(kind):
            raise InputError("complementarity is not supported" if kind == "5" else "expected a range")
        return _number(fields[0]) if kind in "024" else None, _number(fields[-1]) if kind in "014" else None

    def _variable(self, token: str) -> int:
        if (index := _count(token)) >= len(self._draft.names) and ("V", index) not in self._formulas:
            raise InputError(f"there is no variable {index}")
        self._mentioned.append(index)
        return index

    def _linear(self, count: int) -> _Formula:
        entries = [(self._variable((fields := self._next(2))[0]), _number(fields[1])) for _ in range(count)]
        return lambda values: weighted_sum([weight for _, weight in entries], [values(j) for j, _ in entries])

    def _formula(self) -> _Formula:
        token = self._next()[0]
        if token[0] in "nsl":
            value = constant(_number(token[1:]))
            return lambda _: value
        if token[0] == "v":
            index = self._variable(token[1:])
            return lambda values: values(index)
        code = _count(token[1:]) if token[0] == "o" else -1
        if code not in _FIXED_ARITY and code not in _ANY_ARITY:
            raise InputError(f"the operation {_REFUSED.get(code, token[:20])} is outside zconvex's class")
        arity, operation = _FIXED_ARITY.get(code) or (max(1, _count(self._next()[0])), _ANY_ARITY[code])
        arguments: Sequence[_Formula] = [self._formula() for _ in range(arity)]
        return lambda values: operation(*(argument(values) for argument in arguments))


def _count(token: str) -> int:
    value = exact_number(token)
    if not isinstance(value, int) or value < 0:
        raise InputError(f"expected a count or an index, but found {token[:40]}")
    return value


def _number(token: str) -> Rational:
    """The file holds floats, so 0.3333333333333333 is 1/3."""
    exact = exact_number(token)
    return exact if isinstance(exact, int) or math.isinf(to_float(exact)) else intended(float(exact), "a number")
