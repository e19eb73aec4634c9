"""The format of QPLIB (Furini et al., "QPLIB: a library of quadratic programming instances")."""

import re
import sys
from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any, Generic, TypeVar

from zconvex.errors import InputError
from zconvex.exact.decimals import Numbers, exact_number
from zconvex.exact.rationals import Rational, SparseRow, quotient
from zconvex.problem.constraints import Constraint
from zconvex.problem.draft import Draft
from zconvex.runtime.text import FilePath, error_at

COMMENT = "#"
PROBLEM_TYPE = re.compile(r"[LDCQ][CBMIG][NBLDCQ]", re.IGNORECASE)
MOST_DECLARED = 2_000_000
"""Variables, and constraints. Defaults let a short file declare any number of them."""

_COMMENT_MARKS = "!%#"
_BETWEEN_LINES = "\0"
_INTEGER, _BINARY = 1, 2
_T = TypeVar("_T")


class _Memory(dict[str, _T], Generic[_T]):
    def __init__(self, convert: Callable[[str], _T]) -> None:
        self._convert = convert

    def __missing__(self, token: str) -> _T:
        self[token] = value = self._convert(token)
        return value


def _whole(token: str, least: int, most: int, meaning: str) -> int:
    value = exact_number(token)
    if not (isinstance(value, int) and least <= value <= most):
        raise InputError(f"{meaning} must be a whole number from {least} to {most:,}, not {token[:40]}")
    return value


def _indices(count: int, noun: str) -> Mapping[str, int]:
    return _Memory(lambda token: _whole(token, 1, count, f"the index of a {noun}") - 1)


class _Lines:
    """The lines that are not comments. Each starts with its values, and the rest is a remark."""

    def __init__(self, text: str) -> None:
        self._all = text.split("\n")
        self._lines = [line for line in map(str.strip, self._all) if line[:1] not in _COMMENT_MARKS]
        self._taken = 0

    def number(self) -> int:
        """Of the line taken last."""
        numbers = (number for number, line in enumerate(self._all, 1) if line.strip()[:1] not in _COMMENT_MARKS)
        return next(islice(numbers, max(0, self._taken - 1), None), 1)

    def fields(self, count: int, meaning: str) -> list[str]:
        if self._taken == len(self._lines):
            raise InputError(f"the file stops here, before {meaning}, so it is cut off or a count above is wrong")
        self._taken += 1
        line = self._lines[self._taken - 1]
        fields = line.split()
        if fields[-1] != line or count > 1:
            fields = re.split(r"\s[!%#]|#", line)[0].split()
        # A remark needs no mark, but one that starts with a number is a sign that the lines are out of step.
        if len(fields) < count or (len(fields) > count and re.match(r"[+-]?\.?[0-9]", fields[count])):
            values = "one value" if count == 1 else f"{count} values"
            raise InputError(f"expected {meaning} ({values}), but found {line[:40]!r}; is a count above wrong?")
        return fields[:count]

    def value(self, meaning: str) -> str:
        return self.fields(1, meaning)[0]

    def count(self, meaning: str, most: int) -> int:
        return _whole(self.value(f"the number of {meaning}"), 0, most, f"the number of {meaning}")

    def skip_title(self) -> None:
        self._taken = min(1, len(self._lines))

    def table(self, meaning: str, *kinds: Mapping[str, Any]) -> list[list[Any]]:
        """A count, then as many lines. Returns their columns, each converted by its kind."""
        count = self.count(meaning, sys.maxsize)
        if count > (left := len(self._lines) - self._taken):
            raise InputError(f"{count:,} {meaning} are promised, but {left:,} lines follow, so the file may be cut off")
        step = len(kinds) + 1
        tokens = f" {_BETWEEN_LINES} ".join(self._lines[self._taken : self._taken + count]).split()
        if len(tokens) == count * step - 1 and tokens[step - 1 :: step].count(_BETWEEN_LINES) == count - 1:
            try:
                columns = [list(map(kind.__getitem__, tokens[place::step])) for place, kind in enumerate(kinds)]
            except InputError:
                pass  # Going line by line finds the place.
            else:
                self._taken += count
                return columns
        columns = [[] for _ in kinds]
        for _ in range(count):
            fields = self.fields(len(kinds), f"one of the {meaning}")
            for column, kind, token in zip(columns, kinds, fields, strict=True):
                column.append(kind[token])
        return columns

    def vector(self, meaning: str, length: int, noun: str, kind: Mapping[str, _T]) -> list[_T]:
        """A default, then a table of the exceptions."""
        values = [kind[self.value(f"the default of the {meaning}")]] * length
        indices, exceptions = self.table(meaning, _indices(length, noun), kind)
        if len(set(indices)) < len(indices):
            raise InputError(f"the {meaning} that end here list a {noun} twice")
        for index, value in zip(indices, exceptions, strict=True):
            values[index] = value
        return values

    def expect_end(self) -> None:
        if self._taken < len(self._lines):
            self._taken += 1
            raise InputError("the problem is complete before this line; is a count above wrong?")


def parse_qplib(text: str, path: FilePath) -> Draft:
    lines = _Lines(text)
    try:
        return _read(lines)
    except InputError as error:
        raise error_at(path, lines.number(), str(error)) from None


def _read(lines: _Lines) -> Draft:
    lines.skip_title()
    kinds = lines.value("the problem's type").upper()
    if not PROBLEM_TYPE.fullmatch(kinds):
        raise InputError(f"{kinds[:40]!r} is not a type of QPLIB, such as QBL")
    objective_kind, variable_kind, constraint_kind = tuple(kinds)
    sense = lines.value("minimize or maximize").lower()
    if not re.fullmatch("(min|max)imi[sz]e", sense):
        raise InputError(f"expected minimize or maximize, but found {sense[:40]!r}")
    has_rows = constraint_kind not in "NB"
    n = lines.count("variables", MOST_DECLARED)
    m = lines.count("constraints", MOST_DECLARED) if has_rows else 0

    draft = Draft(maximize=sense.startswith("max"))
    numbers, variables, constraints = Numbers(), _indices(n, "variable"), _indices(m, "constraint")
    if objective_kind != "L":
        firsts, seconds, values = lines.table("quadratic terms of the objective", variables, variables, numbers)
        draft.add_products(firsts, seconds, values, quotient(1, 2))
    costs = lines.vector("linear terms of the objective", n, "variable", numbers)
    draft.linear = {j: cost for j, cost in enumerate(costs) if cost}
    draft.constant = numbers[lines.value("the objective's constant")]
    if constraint_kind in "DCQ":
        owners = lines.table("quadratic terms of the constraints", constraints, variables, variables, numbers)[0]
        if owners:
            raise InputError(f"constraint {owners[-1] + 1} is quadratic, and quadratic constraints are not supported")
    entries = lines.table("linear terms of the constraints", constraints, variables, numbers) if has_rows else []

    below, above = _limit_kinds(lines.value("the value for infinity"))
    least = lines.vector("left-hand sides", m, "constraint", below) if has_rows else []
    most = lines.vector("right-hand sides", m, "constraint", above) if has_rows else []
    _read_variables(lines, draft, n, variable_kind, below, above)

    ignored = _Memory(exact_number)
    lines.vector("starting values", n, "variable", ignored)
    if has_rows:
        lines.vector("starting duals of the constraints", m, "constraint", ignored)
    lines.vector("starting duals of the bounds", n, "variable", ignored)
    given = dict(zip(*lines.table("variables' names", variables, _Memory(str)), strict=True))
    draft.names = [given.get(j) or f"x{j + 1}" for j in range(n)]
    if given and len(set(draft.names)) < n:
        raise InputError("two variables have the same name")
    labels = dict(zip(*lines.table("constraints' names", constraints, _Memory(str)), strict=True))
    lines.expect_end()

    rows: list[SparseRow] = [{} for _ in range(m)]
    for i, j, value in zip(*entries, strict=True):
        rows[i][j] = rows[i][j] + value if j in rows[i] else value
    draft.constraints = [Constraint(rows[i], least[i], most[i], f"constraint {labels.get(i, i + 1)}") for i in range(m)]
    return draft


def _limit_kinds(spelled_infinity: str) -> list[Mapping[str, Rational | None]]:
    """The readers of lower and upper limits."""
    infinity = None if spelled_infinity.lower().lstrip("+") in ("inf", "infinity") else exact_number(spelled_infinity)
    if infinity is not None and infinity <= 0:
        raise InputError(f"the value for infinity must be positive, not {spelled_infinity}")

    def kind(side: int) -> Mapping[str, Rational | None]:
        def limit(token: str) -> Rational | None:
            if re.fullmatch(("-" if side < 0 else r"\+?") + "inf(inity)?", token.lower()):
                return None
            value = exact_number(token)
            return None if infinity is not None and side * value >= infinity else value

        return _Memory(limit)

    return [kind(-1), kind(1)]


def _read_variables(
    lines: _Lines,
    draft: Draft,
    n: int,
    kind: str,
    below: Mapping[str, Rational | None],
    above: Mapping[str, Rational | None],
) -> None:
    if kind == "B":
        draft.lower, draft.upper = [0] * n, [1] * n
    else:
        draft.lower = lines.vector("lower bounds", n, "variable", below)
        draft.upper = lines.vector("upper bounds", n, "variable", above)
    draft.is_integer = [kind != "C"] * n
    if kind in "MG":
        codes = _Memory(lambda token: _whole(token, 0, _BINARY, "a variable's type"))
        for j, code in enumerate(lines.vector("variables' types", n, "variable", codes)):
            draft.is_integer[j] = code == _INTEGER
            if code == _BINARY:
                draft.make_binary(j)
