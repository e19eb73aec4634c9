"""CPLEX's LP format, as CPLEX, Gurobi, SCIP, HiGHS, Pyomo and people write it."""

import logging
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from zconvex.errors import InputError
from zconvex.exact.decimals import Numbers, exact_limit
from zconvex.exact.rationals import Rational, SparseRow, quotient
from zconvex.formats.lp_sections import Section, Span, sections
from zconvex.problem.constraints import Constraint
from zconvex.problem.draft import Draft
from zconvex.runtime.text import FilePath, error_at

COMMENT = "\\"

_NUMBER = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+"
# Gurobi's names have indices in brackets, as in x[1,-2].
_NOT_IN_NAMES = r"\0- +\-*^<>=:\[\]"
_NAME = rf"[^0-9.,/{_NOT_IN_NAMES}][^{_NOT_IN_NAMES}]*+(?:\[[^\0- \[\]*^<>=]*+\][^{_NOT_IN_NAMES}]*+)*+"
_LIMIT = rf"[+-]?+\s*+(?:{_NUMBER}|(?i:inf(?:inity)?)(?![^\s<>=]))"
_RELATION = r"<=|=<|>=|=>|==|[<>=]"
_TERM = re.compile(
    rf"\s*+([+-][\s+-]*+)?+(?:({_NUMBER})\s*+(?:\*\s*+(?={_NAME}))?+)?+"
    rf"(?:({_NAME})(?:\s*+(?:\*\s*+({_NAME})|\^\s*+({_NUMBER})))?+|(\[))?+"
)
_FACTOR = re.compile(rf"[^\S\n]++({_NAME})")
_CLOSE = re.compile(rf"\s*+\](?:\s*+/\s*+({_NUMBER}))?")
_LABEL = re.compile(r"\s*+([^\s:<>=]++)[^\S\n]*+:")
_LEFT_LIMIT = re.compile(rf"\s*+({_LIMIT})\s*+({_RELATION})")
_RIGHT_LIMIT = re.compile(rf"\s*+({_RELATION})\s*+({_LIMIT})")
_BOUND = re.compile(
    rf"\s*+(?:({_LIMIT})\s*+({_RELATION})\s*+)?({_NAME})"
    rf"(?:[^\S\n]++((?i:free))(?!\S)|\s*+({_RELATION})\s*+({_LIMIT})(?!\S))?"
)
_LINE_END = re.compile(r"[^\S\n]*+(?:\n|\Z)")
_WORD = re.compile(r"\S+")
_WHOLE_NAME = re.compile(_NAME)
_NOT_NUMBERS = {"nan", "inf", "infinity"}
_UNSUPPORTED = {
    Section.OBJECTIVES: "several objectives",
    Section.GENERAL_CONSTRAINTS: "general constraints",
    Section.SEMI_CONTINUOUS: "semi-continuous variables",
    Section.SPECIAL_ORDERED_SETS: "SOS constraints (special ordered sets)",
    Section.PIECEWISE_LINEAR: "piecewise-linear sections",
}

_log = logging.getLogger(__name__)


class _Products(NamedTuple):
    firsts: list[int]
    seconds: list[int]
    values: list[Rational]


class _Sum:
    def __init__(self) -> None:
        self.row: SparseRow = {}
        self.constant: Rational = 0
        self.products = _Products([], [], [])
        self.brackets: list[tuple[Rational, _Products]] = []


class _Variables(dict[str, int]):
    def __init__(self, draft: Draft) -> None:
        self._draft = draft

    def __missing__(self, name: str) -> int:
        if name.lower() in _NOT_NUMBERS:
            raise InputError(f"{name!r} is neither a finite number nor a name that a variable may have")
        self[name] = index = self._draft.add_variable(name)
        return index


def parse_lp(text: str, path: FilePath) -> Draft:
    if not text.isascii():
        text = re.sub(r"[^\S\n ]", " ", text)
    reader = _Reader("\n" + re.sub(r"\\.*", "", text))
    try:
        reader.read()
    except InputError as error:
        raise error_at(path, reader.line(), str(error)) from None
    for name in reader.names_with_negative_upper_bound_alone()[:1]:
        _log.warning("%s: %s has a negative upper bound, and the default lower bound of 0", path, name)
    return reader.draft


class _Reader:
    """Errors are raised with `_at` standing before their place."""

    def __init__(self, text: str) -> None:
        self.draft = Draft()
        self._text = text
        self._at, self._end = 0, len(text)
        self._numbers = Numbers()
        self._variables = _Variables(self.draft)
        self._binaries: list[int] = []
        self._bounded_below: set[int] = set()

    def line(self) -> int:
        word = _WORD.search(self._text, self._at, self._end)
        return max(1, self._text.count("\n", 0, word.start() if word else len(self._text[: self._at].rstrip())))

    def names_with_negative_upper_bound_alone(self) -> list[str]:
        negative = (j for j, upper in enumerate(self.draft.upper) if upper is not None and upper < 0)
        return [self.draft.names[j] for j in negative if j not in self._bounded_below]

    def read(self) -> None:
        spans = sections(self._text)
        goals = (Section.MINIMIZE, Section.MAXIMIZE, Section.OBJECTIVES)
        has_end = any(span.section == Section.END for span in spans)
        if not has_end and self._text.rstrip().endswith(";"):
            raise InputError("this looks like lp_solve's LP format, but only CPLEX's LP format is read")
        if not spans or spans[0].section not in goals or self._text[: spans[0].keyword].strip():
            raise self._expected("Minimize or Maximize, with which an LP file starts")
        if not has_end:
            self._at = self._end
            raise InputError("the file stops here with no End, so it may be cut off")
        for span in spans:
            self._at, self._end = span.start, span.end
            self._section(span, is_first=span is spans[0])
        for variable in self._binaries:
            self.draft.make_binary(variable)

    def _section(self, span: Span, is_first: bool) -> None:
        match span.section:
            case Section.MINIMIZE | Section.MAXIMIZE:
                if not is_first:
                    self._at = span.keyword
                    raise InputError("a second objective starts here, and several objectives are not supported")
                self.draft.maximize = span.section == Section.MAXIMIZE
                self._objective()
            case Section.CONSTRAINTS:
                while self._has_more():
                    self._constraint()
            case Section.BOUNDS:
                while self._has_more():
                    self._bound()
            case Section.INTEGERS:
                for variable in self._listed_variables():
                    self.draft.is_integer[variable] = True
            case Section.BINARIES:
                self._binaries += self._listed_variables()
            case Section.END:
                self._end = len(self._text)
                if self._has_more():
                    raise self._expected("nothing after End")
            case _:
                if self._has_more():
                    raise InputError(f"{_UNSUPPORTED[span.section]} are not supported: {self._ahead()}")

    def _objective(self) -> None:
        self._take(_LABEL)
        objective = self._sum()
        if self._has_more():
            raise self._expected("+ or - and a term of the objective, or the next section")
        self.draft.linear, self.draft.constant = objective.row, objective.constant
        if len(objective.brackets) == 1:  # As a rule it holds all products, which are then halved at once.
            factor, products = objective.brackets.pop()
            self.draft.add_products(*products, factor)
        for factor, products in objective.brackets:
            objective.products.firsts.extend(products.firsts)
            objective.products.seconds.extend(products.seconds)
            objective.products.values.extend(factor * value for value in products.values)
        self.draft.add_products(*objective.products)

    def _constraint(self) -> None:
        start = self._at
        label = self._take(_LABEL)
        name = f"constraint {label[1] if label else len(self.draft.constraints) + 1}"
        # In "0 >= -1", which some writers give for an empty row, the first number is the sum.
        left = _LEFT_LIMIT.match(self._text, self._at, self._end)
        if left and self._is_lone_number(left.end()):
            left = None
        self._at = left.end() if left else self._at
        body = self._sum()
        right = self._take(_RIGHT_LIMIT)
        if right is None and (left is None or not (body.row or body.brackets) or not self._is_between_constraints()):
            raise self._expected(f"+ or -, or else <=, >= or = and a number, in {name}")
        if self._ahead().startswith(("'->", "'<->")):
            raise InputError(f"{name} is an indicator constraint, and those are not supported")
        if not self._is_between_constraints():
            raise self._expected(f"the end of {name}, whose right-hand side must be one number")
        if any(body.products.values) or any(any(products.values) for _, products in body.brackets):
            self._at = start
            raise InputError(f"{name} is quadratic, and quadratic constraints are not supported")
        end, self._at = self._at, start
        limits = _limits(*(left.groups() if left else (None, None)), *(right.groups() if right else (None, None)))
        lower, upper = (None if limit is None else limit - body.constant for limit in map(limits.get, (-1, 1)))
        self.draft.constraints.append(Constraint(body.row, lower, upper, name))
        self._at = end

    def _is_lone_number(self, position: int) -> bool:
        term = _TERM.match(self._text, position, self._end)
        return bool(term and term[2] and (not term[3] or "\n" in self._text[term.end(2) : term.start(3)]))

    def _is_between_constraints(self) -> bool:
        return any(pattern.match(self._text, self._at, self._end) for pattern in (_LINE_END, _LABEL))

    def _bound(self) -> None:
        bound = _BOUND.match(self._text, self._at, self._end)
        if bound is None or not (bound[1] or bound[4] or bound[5]):
            raise self._expected("a bound such as '0 <= x <= 9', 'x >= -inf' or 'x free'")
        left, left_relation, name, is_free, right_relation, right = bound.groups()
        if left and is_free:
            raise InputError(f"{name} is both bounded and free")
        limits = {-1: None, 1: None} if is_free else _limits(left, left_relation, right_relation, right)
        variable = self._variables[name]
        if -1 in limits:
            self.draft.lower[variable] = limits[-1]
            self._bounded_below.add(variable)
        if 1 in limits:
            self.draft.upper[variable] = limits[1]
        self._at = bound.end()

    def _listed_variables(self) -> list[int]:
        variables = []
        for word in _WORD.finditer(self._text, self._at, self._end):
            if word[0] not in self._variables:
                self._at = word.start()
                if not _WHOLE_NAME.fullmatch(word[0]) or word[0].endswith((",", ";")):
                    raise self._expected("variables' names with blanks between them")
            variables.append(self._variables[word[0]])
        return variables

    def _sum(self, *, in_brackets: bool = False) -> _Sum:
        """Reads terms for as long as there are any."""
        result = _Sum()
        row, (firsts, seconds, values) = result.row, result.products
        text, end, numbers, variables = self._text, self._end, self._numbers, self._variables
        start = self._at
        while term := _TERM.match(text, self._at, end):
            signs, number, name, other, exponent, bracket = term.groups()
            if not signs and (self._at != start or not (number or name or bracket)):
                break
            value = numbers[number] if number else 1
            if signs and signs.count("-") % 2:
                value = -value
            if in_brackets and name and not (other or exponent):  # Early versions of SCIP left out the *.
                term = _FACTOR.match(text, term.end(), end) or term
                other = term[1] if term.re is _FACTOR else None
            if other or exponent:
                if exponent and numbers[exponent] != 2:
                    raise InputError(f"{name} has the exponent {exponent}, but an LP file can hold only squares")
                firsts.append(variables[name])
                seconds.append(variables[other or name])
                values.append(value)
            elif in_brackets:
                raise self._expected("a square or a product of two variables, as brackets hold nothing else")
            elif name:
                variable = variables[name]
                row[variable] = row[variable] + value if variable in row else value
            elif bracket:
                self._at = term.end()
                result.brackets.append(self._bracket(value))
                continue
            elif number:
                result.constant += value
            else:
                self._at = term.end()
                raise self._expected("a number or a variable after the sign")
            self._at = term.end()
        return result

    def _bracket(self, factor: Rational) -> tuple[Rational, _Products]:
        products = self._sum(in_brackets=True).products
        close = self._take(_CLOSE)
        if close is None:
            raise self._expected("+, - or ]")
        divisor = self._numbers[close[1] or "1"]
        if not divisor:
            self._at = close.start()
            raise InputError("the bracket is divided by 0")
        return quotient(factor, divisor), products

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self._text, self._at, self._end)
        if found:
            self._at = found.end()
        return found

    def _has_more(self) -> bool:
        return _WORD.search(self._text, self._at, self._end) is not None

    def _ahead(self) -> str:
        word = _WORD.search(self._text, self._at, self._end)
        if word is None:
            return "nothing more"
        return repr(self._text[word.start() : min(word.start() + 30, self._end)].partition("\n")[0].rstrip())

    def _expected(self, wanted: str) -> InputError:
        hint = " (decimals are written with a point)" if re.match(r"',[0-9]", self._ahead()) else ""
        return InputError(f"expected {wanted}, but found {self._ahead()}{hint}")


@lru_cache(maxsize=1024)
def _limits(
    left: str | None, left_relation: str | None, right_relation: str | None, right: str | None
) -> Mapping[int, Rational | None]:
    """The lower (key -1) and upper (key 1) limits that "left relation ... relation right" sets."""
    limits: dict[int, Rational | None] = {}
    for token, relation, direction in ((left, left_relation, -1), (right, right_relation, 1)):
        if token and relation:
            side = direction * (("<" in relation) - (">" in relation))
            sides = (side,) if side else (-1, 1)
            if not limits.keys().isdisjoint(sides):
                raise InputError(f"{left_relation} and {right_relation} do not make a range")
            limits.update(dict.fromkeys(sides, exact_limit("".join(token.split()), side)))
    return limits
