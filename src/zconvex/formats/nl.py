"""AMPL's NL files, in text and in binary (Gay, "Writing .nl Files"), and the SOL files that answer them."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeAlias

from zconvex.errors import InputError
from zconvex.exact.rationals import Rational, SparseRow, to_float
from zconvex.formats.nl_formulas import Steps, built, read_formula
from zconvex.formats.nl_tokens import BINARY_NL_START, CUT_OFF, HEADER_LINES, BinaryTokens, TextTokens, Tokens
from zconvex.modeling import algebraic
from zconvex.modeling.expression import Expression, constant_value, weighted_sum
from zconvex.modeling.formulas import Formula
from zconvex.modeling.objective import nesting_checked
from zconvex.problem.constraints import Constraint
from zconvex.problem.draft import Draft
from zconvex.problem.problem import AnyStatement
from zconvex.result.result import Result
from zconvex.runtime.atomic import atomic_write
from zconvex.runtime.outcome import Status, StopReason
from zconvex.runtime.text import FilePath, error_at, read_lines, read_text_or_bytes

_Values: TypeAlias = Callable[[int], Expression]
_Range: TypeAlias = tuple[Rational | None, Rational | None]

_BIG_ENDIAN = 2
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


class _Body(NamedTuple):
    """Of a constraint, the objective or a named expression."""

    row: SparseRow
    formulas: list[Steps]


class NlFile:
    def __init__(self, path: FilePath, content: str | bytes | None = None) -> None:
        self._path = Path(path)
        self._draft = Draft(has_floats=True)
        self._bodies: dict[tuple[str, int], _Body] = {}
        """By "C", "O" or "V" and the index."""
        self._uses: dict[int, list[int]] = {}
        """The variables and named expressions that each named expression holds."""
        self._mentioned: list[int] = []
        self._limits: list[_Range] = []
        self._has_gradient = False
        content = read_text_or_bytes(path, BINARY_NL_START, comment="#") if content is None else content
        head = b"" if isinstance(content, str) else b"\n".join(content.split(b"\n", HEADER_LINES)[:HEADER_LINES])
        header = TextTokens(content if isinstance(content, str) else head.decode(errors="replace"))
        self._tokens: Tokens = header
        try:
            arithmetic = self._read_header(header, header.size if isinstance(content, str) else len(content))
            if isinstance(content, bytes):
                self._tokens = BinaryTokens(content, min(len(head) + 1, len(content)), arithmetic == _BIG_ENDIAN)
            while not self._tokens.is_at_end():
                self._read_segment()
            # The gradient comes last. SCIP counts entries of the Jacobian that it does not write.
            lacks_entries = self._entries["G"] or (self._entries["J"] and not self._has_gradient)
            if len(self._limits) != self._rows or not self._has_bounds or lacks_entries:
                raise InputError(CUT_OFF)
        except InputError as error:
            raise self._tokens.error(path, str(error)) from None

    def statement(self, tolerance: Rational | None = None) -> AnyStatement:
        draft = self._draft
        formulas: list[Formula] = []
        draft.names = self._labels(".col", "v", len(draft.names))
        names = self._labels(".row", "c", self._rows)
        plain = self._with_named_expressions(lambda j: algebraic.variable(draft, j))
        try:
            with nesting_checked():
                for i, (lower, upper) in enumerate(self._limits):
                    row, steps = self._bodies.get(("C", i), ({}, []))
                    name = f"constraint {names[i]}"
                    if any(constant_value(built(x, plain)) != 0 for x in steps):
                        algebraic.add_constraint(
                            draft, formulas, Formula(self._built("C", i, plain), lower, upper, name)
                        )
                    else:
                        draft.constraints.append(Constraint(row, lower, upper, name))
                return algebraic.statement_for(
                    draft, formulas, lambda values: self._built("O", 0, self._with_named_expressions(values)), tolerance
                )
        except InputError as error:
            raise error_at(self._path, None, str(error)) from None

    def write_solution(self, result: Result) -> None:
        point = [] if result.x is None else algebraic.all_values(self._draft, result)
        lines = [f"zconvex, {result.status} ({result.stopped})", "", "Options", 3, 1, 1, 0]
        lines += [self._rows, 0, len(self._draft.names), len(point), *map(to_float, point)]
        otherwise = _LIMIT_WITHOUT_POINT_CODE if result.stopped in _LIMITS else _FAILURE_CODE
        lines.append(f"objno 0 {_RESULT_CODES.get(result.status, otherwise)}")
        with atomic_write(self._beside(".sol")) as file:
            file.write("".join(f"{line}\n" for line in lines).encode())

    def _beside(self, suffix: str) -> Path:
        path = self._path
        return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).with_suffix(suffix)

    def _labels(self, suffix: str, letter: str, count: int) -> list[str]:
        path = self._beside(suffix)
        labels = [line.strip() for line in read_lines(path)][:count] if path.is_file() else []
        return labels if len(set(labels)) == count else [f"{letter}{index}" for index in range(count)]

    def _with_named_expressions(self, values: _Values) -> _Values:
        known: dict[int, Expression] = {}

        def value(index: int) -> Expression:
            # What a named expression holds is built first, so that a long chain of them needs no recursion.
            stack = [] if index in known else [index]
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
        row, formulas = self._bodies.get((kind, index), ({}, []))
        summands = [*(built(steps, values) for steps in formulas), *map(values, row)]
        return weighted_sum([1] * len(formulas) + list(row.values()), summands)

    def _read_header(self, header: TextTokens, size: int) -> int:
        """Returns the code of the byte order."""
        if header.key() not in "gb":
            raise InputError("it is not an NL file")
        n, self._rows, objectives = header.counts(3)[:3]
        header.pass_over_lines(2)
        in_constraints, in_objectives, in_both = header.counts(3)[:3]
        arithmetic = [*header.counts(2), 0][2]
        binaries, integers, *nonlinear_integers = header.counts(5)[:5]
        self._entries = dict(zip("JG", header.counts(2), strict=False))
        header.pass_over_lines(2)
        if objectives > 1:
            raise InputError("several objectives are not supported")
        if n + self._rows > size or max(in_both, in_constraints, in_objectives) > n:
            raise InputError("the header promises more than the file holds, so it may be cut off")
        self._counts = {"C": self._rows, "O": objectives}
        for _ in range(n):
            self._draft.add_variable("")
        self._has_bounds = n == 0
        # Each group of variables ends with its integer ones.
        ends = (in_both, in_constraints, max(in_constraints, in_objectives), n)
        for end, count in zip(ends, [*nonlinear_integers, binaries + integers], strict=True):
            for j in range(max(0, end - count), end):
                self._draft.is_integer[j] = True
        return arithmetic

    def _read_segment(self) -> None:
        tokens, draft = self._tokens, self._draft
        kind = tokens.key()
        if kind in "CO":
            body = self._body(kind)
            draft.maximize |= kind == "O" and tokens.count() == 1
            body.formulas.append(read_formula(tokens, self._variable))
        elif kind in "JG":
            body, count = self._body("C" if kind == "J" else "O"), tokens.count()
            self._entries[kind] -= count
            self._has_gradient |= kind == "G" and count > 0
            self._read_row(count, body.row, self._plain_variable)
        elif kind == "V":
            self._read_named_expression()
        elif kind == "r":
            self._limits = [self._range() for _ in range(self._rows)]
        elif kind == "b":
            for j in range(len(draft.names)):
                draft.lower[j], draft.upper[j] = self._range()
            self._has_bounds = True
        elif kind in "xdkS":
            self._pass_over(kind)
        else:
            raise InputError(f"{_UNSUPPORTED_SEGMENTS.get(kind, f'segments of the kind {kind!r}')} are not supported")

    def _body(self, kind: str) -> _Body:
        if (index := self._tokens.count()) >= self._counts[kind]:
            raise InputError(f"there is no {'constraint' if kind == 'C' else 'objective'} {index}")
        return self._bodies.setdefault((kind, index), _Body({}, []))

    def _read_named_expression(self) -> None:
        tokens = self._tokens
        if (index := tokens.count()) in self._uses or index < len(self._draft.names):
            raise InputError(f"the expression {index} is defined twice")
        count, body = tokens.count(), _Body({}, [])
        tokens.count()  # Where it is used.
        self._mentioned.clear()
        self._read_row(count, body.row, self._variable)
        body.formulas.append(read_formula(tokens, self._variable))
        self._bodies["V", index], self._uses[index] = body, list(self._mentioned)

    def _read_row(self, count: int, row: SparseRow, checked: Callable[[int], int]) -> None:
        tokens = self._tokens
        for _ in range(count):
            tokens.start_record()
            j, value = checked(tokens.count()), tokens.number()
            if value := value + row.pop(j) if j in row else value:
                row[j] = value

    def _pass_over(self, kind: str) -> None:
        """Starting values, the columns' lengths, and suffixes."""
        tokens = self._tokens
        is_real = kind != "S" or tokens.count() & 4
        count = tokens.count()
        if kind == "S" and tokens.name() in algebraic.SOS_SUFFIXES:
            raise InputError("SOS constraints (special ordered sets) are not supported")
        for _ in range(count):
            tokens.start_record()
            tokens.count()
            if kind != "k":
                tokens.pass_over("n" if is_real else "l")

    def _range(self) -> _Range:
        kind = self._tokens.key()
        if kind not in "01234":
            raise InputError("complementarity is not supported" if kind == "5" else "expected a range")
        lower = self._tokens.number() if kind in "024" else None
        return lower, self._tokens.number() if kind in "01" else lower if kind == "4" else None

    def _plain_variable(self, index: int) -> int:
        if index >= len(self._draft.names):
            raise InputError(f"there is no variable {index}")
        return index

    def _variable(self, index: int) -> int:
        self._mentioned.append(index if index in self._uses else self._plain_variable(index))
        return index
