"""The MPS format, free or in fixed columns, with a quadratic objective in QUADOBJ, QMATRIX or QSECTION."""

import logging
import re
from collections.abc import Callable, Iterator
from typing import TypeAlias

from zconvex.errors import InputError
from zconvex.exact.decimals import Numbers, exact_limit
from zconvex.exact.rationals import Rational, SparseRow, quotient
from zconvex.problem.constraints import Constraint
from zconvex.problem.draft import Draft
from zconvex.runtime.text import FilePath, error_at

COMMENT = "*"

_Handler: TypeAlias = Callable[[list[str]], None]
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_FIXED_LINE = re.compile(r" .{2} .{8}  .{8}  .{12}   .{8}  .{12}")
_FIXED_WIDTH = 61
_NUMBER = re.compile(r"[+-]?(?:[0-9.]+(?:[ed][+-]?[0-9]+)?|inf|infinity)", re.IGNORECASE)
_TITLED_SECTIONS = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION"}
_ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
_SECTION_WITH_LEVEL = re.compile(r"\s*(LAZYCONS|USERCUTS)\s+-?[0-9]+\s*", re.IGNORECASE)
_SENSES = {"MIN": False, "MINIMIZE": False, "MINIMISE": False, "MAX": True, "MAXIMIZE": True, "MAXIMISE": True}
_SIDE_OF_ROW = {"G": -1, "E": 0, "L": 1, "N": None}
_SIDE_OF_BOUND = {"LO": -1, "LI": -1, "FX": 0, "UP": 1, "UI": 1}
_RANGE_OF_BOUND = {"FR": {-1: None, 1: None}, "MI": {-1: None}, "PL": {1: None}, "BV": {}}
_UNSUPPORTED = {
    "SOS": "SOS constraints (special ordered sets)",
    "SETS": "SOS constraints (special ordered sets)",
    "INDICATORS": "indicator constraints",
    "CSECTION": "conic constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear sections",
}

_log = logging.getLogger(__name__)


def parse_mps(text: str, path: FilePath) -> Draft:
    lines = text.split("\n")
    failures = []
    for split in (str.split, _fixed_fields):  # Only fixed columns allow blanks within names.
        reader = _Reader()
        try:
            draft = reader.read(lines, split)
        except InputError as error:
            failures.append((reader.line, str(error)))
            continue
        if names := reader.binary_by_default:
            _log.warning("%s: integer columns with no bounds, such as %s, are 0-1 by MPS's convention", path, names[0])
        if names := reader.only_in_bounds:
            _log.warning("%s: columns that occur only in BOUNDS, such as %s, affect nothing else", path, names[0])
        return draft
    raise error_at(path, *max(failures, key=lambda failure: failure[0]))


def _fixed_fields(line: str) -> list[str]:
    if not line[0].isspace():
        return line.split(maxsplit=1)
    if not _FIXED_LINE.fullmatch(line.rstrip().ljust(_FIXED_WIDTH)):
        return line.split()
    return [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())]


class _Reader:
    def __init__(self) -> None:
        self.line = 1
        self.binary_by_default: list[str] = []
        self.only_in_bounds: list[str] = []
        self._draft = Draft()
        self._numbers = Numbers()
        self._section = self._title = ""
        self._objective: str | None = None
        self._rows: dict[str, SparseRow] = {}
        self._sides: dict[str, int | None] = {}
        self._columns: dict[str, int] = {}
        self._undeclared: set[int] = set()
        self._among_integers = False
        self._rhs: dict[str, Rational | None] = {}
        self._ranges: dict[str, Rational | None] = {}
        self._bounds: dict[int, dict[int, Rational | None]] = {}
        self._bound_lines: dict[int, int] = {}
        self._binaries: list[int] = []
        self._set_names: dict[str, str] = {}
        self._hessians: dict[str, dict[tuple[int, int], Rational]] = {}
        self._entry_lines: dict[tuple[int, int], int] = {}
        self._handlers: dict[str, _Handler] = {
            "NAME": self._stray,
            "ENDATA": self._stray,
            **dict.fromkeys(["OBJSENSE", "OBJSENS"], self._sense),
            "OBJNAME": self._objective_name,
            **dict.fromkeys(_ROW_SECTIONS, self._row),
            "COLUMNS": self._column,
            **dict.fromkeys(["RHS", "RANGES"], self._row_values),
            "BOUNDS": self._bound,
            **dict.fromkeys(["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"], self._quadratic),
            **dict.fromkeys(_UNSUPPORTED, self._unsupported),
        }

    def read(self, lines: list[str], split: Callable[[str], list[str]]) -> Draft:
        handle: _Handler = self._stray
        ended = any(line.strip().upper() == "ENDATA" for line in reversed(lines))
        for number, line in enumerate(lines, 1):
            if not line or line.isspace():
                continue
            self.line = number
            fields = split(line)
            if self._section in _ROW_SECTIONS and (header := _SECTION_WITH_LEVEL.fullmatch(line)):
                fields = [header[1]]  # Gurobi's level of laziness does not change the program.
            if fields[0][0] == COMMENT and (line[0] == COMMENT or fields[0] == COMMENT):
                if line.strip() == "*SENSE:Maximize":  # PuLP says it nowhere else.
                    self._draft.maximize = True
            elif (len(fields) == 1 or not line[0].isspace() or not self._section) and self._starts_section(fields):
                handle = self._handlers[self._section]
            elif ended or not self._section:
                handle(fields)
        if not ended:
            raise InputError("the file stops here with no ENDATA, so it may be cut off")
        self._finish_rows()
        self._finish_columns()
        self._finish_quadratic()
        return self._draft

    def _starts_section(self, fields: list[str]) -> bool:
        keyword = fields[0].upper()
        if keyword not in self._handlers or (len(fields) > 1 and keyword not in _TITLED_SECTIONS):
            return False
        if self._section == "ENDATA" or (keyword == "NAME" and self._rows):
            return False
        self._section, self._title = keyword, " ".join(fields[1:]).strip()
        if self._title and keyword.startswith("OBJ"):
            self._handlers[keyword]([self._title])
        return True

    def _stray(self, fields: list[str]) -> None:
        wanted = "nothing after ENDATA" if self._section == "ENDATA" else "a section of an MPS file, such as ROWS"
        raise InputError(f"expected {wanted}, but found {' '.join(fields)[:40]!r}")

    def _malformed(self, fields: list[str], wanted: str) -> InputError:
        found = repr(" ".join(fields)[:60])
        if len(fields) == 1:
            return InputError(f"{found} is neither a known section nor a whole line of {self._section}")
        return InputError(f"a line of {self._section} holds {wanted}, but this one is {found}")

    def _unsupported(self, fields: list[str]) -> None:
        raise InputError(f"{_UNSUPPORTED[self._section]} are not supported: {' '.join(fields)[:40]!r}")

    def _sense(self, fields: list[str]) -> None:
        if len(fields) != 1 or fields[0].upper() not in _SENSES:
            raise InputError(f"OBJSENSE must be MIN or MAX, not {' '.join(fields)[:40]!r}")
        self._draft.maximize = _SENSES[fields[0].upper()]

    def _objective_name(self, fields: list[str]) -> None:
        self._objective = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind == "N" and len(fields) == 6:
            raise InputError("several objectives are not supported")
        if len(fields) > 2 and fields[2].startswith("$"):
            fields = fields[:2]
        if len(fields) != 2 or kind not in _SIDE_OF_ROW:
            raise self._malformed(fields, "N, E, L or G and a name")
        name = fields[1]
        if name in self._rows:
            raise InputError(f"two rows have the name {name}")
        self._rows[name], self._sides[name] = {}, _SIDE_OF_ROW[kind]
        if kind == "N" and self._objective is None:
            self._objective = name

    def _pairs(self, fields: list[str], start: int) -> Iterator[tuple[str, str]]:
        """The row names and numbers from a field on. A $ in place of a row's name starts a comment."""
        for index in range(start, max(len(fields), start + 1), 2):
            name = fields[index] if index < len(fields) else ""
            if name.startswith("$") and name not in self._rows:
                return
            if index + 1 >= len(fields):
                raise self._malformed(fields, "a name, then pairs of a row and a number")
            if name not in self._rows:
                raise InputError(f"the row {name} is not declared in ROWS")
            yield name, fields[index + 1]

    def _column(self, fields: list[str]) -> None:
        if len(fields) == 3 and fields[1] not in self._rows and fields[1].strip("'\"").upper() == "MARKER":
            marker = fields[2].strip("'\"").upper()
            if marker not in ("INTORG", "INTEND"):
                raise InputError(f"the marker {marker} is not supported: only INTORG and INTEND are, and no SOS")
            self._among_integers = marker == "INTORG"
            return
        column = self._columns.get(fields[0])
        if column is None:
            column = self._columns[fields[0]] = self._draft.add_variable(fields[0], 0, None, self._among_integers)
        elif self._among_integers != self._draft.is_integer[column]:
            raise InputError(f"the column {fields[0]} stands both inside and outside the integer markers")
        for name, number in self._pairs(fields, 1):
            row = self._rows[name]
            if column in row:
                raise InputError(f"the column {fields[0]} has a second entry in the row {name}")
            row[column] = self._numbers[number]

    def _row_values(self, fields: list[str]) -> None:
        has_set_name = len(fields) % 2 == 1 or fields[0] not in self._rows
        if has_set_name and len(fields) > 1:
            self._in_one_set(fields[0])
        values = self._rhs if self._section == "RHS" else self._ranges
        for name, number in self._pairs(fields, int(has_set_name)):
            if name in values:
                raise InputError(f"the row {name} has a second entry in {self._section}")
            if values is self._rhs:
                values[name] = exact_limit(number, self._sides[name] or 0)
            else:
                values[name] = exact_limit(number, 1 if self._sides[name] else 0)

    def _in_one_set(self, name: str) -> None:
        if (first := self._set_names.setdefault(self._section, name)) != name:
            raise InputError(f"{self._section} holds two sets, {first} and {name}; keep the one that is meant")

    def _known_column(self, name: str) -> int:
        if name not in self._columns:
            raise InputError(f"the column {name} is not declared in COLUMNS")
        return self._columns[name]

    def _ends_in_number(self, fields: list[str]) -> bool:
        """Whether a column and a number end a bound, where a set's name and a column might."""
        if len(fields) == 3:
            return fields[1] in self._columns or _NUMBER.fullmatch(fields[2]) is not None
        if len(fields) != 2 or fields[1] in self._columns or not _NUMBER.fullmatch(fields[1]):
            return False
        return fields[0] in self._columns or fields[0] != self._set_names.get("BOUNDS")

    def _bound(self, fields: list[str]) -> None:
        kind, *rest = fields
        kind = kind.upper()
        if kind in ("SC", "SI"):
            raise InputError(f"semi-continuous variables are not supported: {' '.join(fields)[:40]!r}")
        # FR, MI, PL and BV need no number, but some writers give one.
        has_number = kind not in _RANGE_OF_BOUND or self._ends_in_number(rest)
        names = rest[:-1] if has_number else rest
        if len(names) not in (1, 2) or (kind not in _SIDE_OF_BOUND and kind not in _RANGE_OF_BOUND):
            raise self._malformed(fields, "a kind such as UP, LO, FX, FR or BV, a set's name, a column and a number")
        if kind in _SIDE_OF_BOUND and len(names) == 1 and names[0] not in self._columns and rest[-1] in self._columns:
            raise InputError(f"the bound {kind} of {rest[-1]} lacks its number")
        if len(names) == 2:
            self._in_one_set(names[0])
        if names[-1] not in self._columns:  # Writers leave out of COLUMNS what stands in no row.
            self._columns[names[-1]] = self._draft.add_variable(names[-1])
            self._undeclared.add(self._columns[names[-1]])
        column = self._columns[names[-1]]
        limits = self._bounds.setdefault(column, {})
        self._bound_lines[column] = self.line
        if kind in _RANGE_OF_BOUND:
            limits.update(_RANGE_OF_BOUND[kind])
        else:
            side = _SIDE_OF_BOUND[kind]
            limits.update(dict.fromkeys((side,) if side else (-1, 1), exact_limit(rest[-1], side)))
        if kind == "BV":
            self._binaries.append(column)
        if kind in ("LI", "UI"):
            self._draft.is_integer[column] = True

    def _quadratic(self, fields: list[str]) -> None:
        if self._title and self._title != self._objective:
            raise InputError(f"constraint {self._title} is quadratic, and quadratic constraints are not supported")
        if self._section == "QCMATRIX":
            raise InputError("QCMATRIX is for quadratic constraints, which are not supported")
        if len(fields) not in (3, 5):
            raise self._malformed(fields, "two columns and a number")
        entries = self._hessians.setdefault(self._section, {})
        for name, number in zip(fields[1::2], fields[2::2], strict=True):
            place, value = (self._known_column(fields[0]), self._known_column(name)), self._numbers[number]
            entries[place] = entries[place] + value if place in entries else value
            self._entry_lines[place] = self.line

    def _finish_rows(self) -> None:
        if self._objective is not None:
            if self._sides.get(self._objective, 0) is not None:
                raise InputError(f"OBJNAME names {self._objective}, which is not a row of the kind N")
            self._draft.linear = self._rows[self._objective]
            self._draft.constant = -(self._rhs.get(self._objective) or 0)
        for name, side in self._sides.items():
            rhs = self._rhs.get(name, 0)
            if side is None or rhs is None:
                continue
            width = self._ranges.get(name, None if side else 0)
            if side == 0:
                side = -1 if width and width > 0 else 1
            other = None if width is None else rhs - side * max(width, -width)
            lower, upper = (rhs, other) if side < 0 else (other, rhs)
            self._draft.constraints.append(Constraint(self._rows[name], lower, upper, f"constraint {name}"))

    def _finish_columns(self) -> None:
        draft = self._draft
        unused = sorted(self._undeclared.difference(*self._entry_lines)) if self._undeclared else []
        if unused:
            self._refuse_slips(unused)
        for column, limits in self._bounds.items():
            draft.lower[column], draft.upper[column] = limits.get(-1, 0), limits.get(1)
            if -1 not in limits and (limits.get(1) or 0) < 0:
                self.line = self._bound_lines[column]
                raise InputError(
                    f"{draft.names[column]} has a negative upper bound and no lower one, which some solvers read as 0 "
                    "and some as none; add an LO or MI line"
                )
        unbounded = [j for j, whole in enumerate(draft.is_integer) if whole and j not in self._bounds]
        self.binary_by_default = [draft.names[j] for j in unbounded]
        for column in self._binaries + unbounded:
            draft.make_binary(column)
        self.only_in_bounds = [draft.names[j] for j in unused]
        for column in unused:
            self._settle(column)

    def _refuse_slips(self, unused: list[int]) -> None:
        """A line of BOUNDS that was plainly meant for another column must not pass for a new one."""
        without_bounds = {name.casefold(): name for name, j in self._columns.items() if j not in self._bounds}
        for column in unused:
            name, self.line = self._draft.names[column], self._bound_lines[column]
            if name == self._set_names.get("BOUNDS"):
                raise InputError(f"the bound names the set {name}, but no column")
            if meant := without_bounds.get(name.casefold()):
                raise InputError(f"the column {name} is not declared in COLUMNS, and {meant} has no bounds")

    def _settle(self, column: int) -> None:
        """A continuous column that nothing uses is fixed, at the value nearest to 0 that its bounds allow."""
        draft = self._draft
        lower, upper = draft.lower[column], draft.upper[column]
        if lower is not None and upper is not None and lower > upper:
            draft.is_integer[column] = True  # There is no value, and the solver will say so.
        elif not draft.is_integer[column]:
            draft.lower[column] = draft.upper[column] = max(lower or 0, 0) + min(upper or 0, 0)

    def _finish_quadratic(self) -> None:
        """The objective is z'Qz / 2. QMATRIX lists all of Q, and the others one triangle."""
        for section, entries in self._hessians.items():
            for (i, j), value in entries.items():
                mirrored = entries.get((j, i), 0)
                if (section == "QMATRIX" and mirrored != value) or (section == "QSECTION" and i != j and mirrored):
                    self.line = self._entry_lines[i, j]
                    rule = "both triangles of a symmetric matrix" if section == "QMATRIX" else "only one triangle"
                    first, second = self._draft.names[i], self._draft.names[j]
                    raise InputError(
                        f"{section} must list {rule}, but has {value} at ({first}, {second}) "
                        f"and {mirrored} at ({second}, {first})"
                    )
            twice = section != "QMATRIX"
            values = [2 * value if twice and i != j else value for (i, j), value in entries.items()]
            self._draft.add_products([i for i, _ in entries], [j for _, j in entries], values, quotient(1, 2))
