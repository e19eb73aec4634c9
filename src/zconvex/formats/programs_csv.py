"""The CSV files of `zconvex batch`: a program in each row, and an answer in each row."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from zconvex.errors import InputError
from zconvex.exact.decimals import number_text
from zconvex.exact.integers import exact_array
from zconvex.exact.rationals import Rational
from zconvex.problem.statement import Statement
from zconvex.runtime.csv_files import cell_number, csv_rows, is_amount, is_heading, safe_cell
from zconvex.runtime.text import FilePath, error_at
from zconvex.solver.batch.programs import STATUSES, Answers, Programs, has_point
from zconvex.solver.batch.table import Table

_MOST_HEADING_ROWS = 20
_ROWS_CHECKED_AHEAD = 100
_WRITTEN_DIGITS = 17
_ANSWER_TITLES = ("id", "status", "objective")
_NOTE = "note:"
_PLAIN_INTEGERS = re.compile(r"-?[0-9]{1,18}(?:\0-?[0-9]{1,18})*")

_Place = tuple[str, int]
"""What a column replaces: "b", "linear", "constant", "id" or "note", and the index within it."""


class Chunk(NamedTuple):
    programs: Programs
    labels: list[str]
    notes: list[list[str]]
    added_constants: list[Rational]


class ProgramReader:
    """Each column's title is that of an equation (for its right-hand side), of a variable (for its linear cost),
    `constant` or `id`. `b:` or `linear:` before a name settles any doubt. A column with any other title is
    copied as notes, unless it holds a number: then the title may be misspelt, and must start with `note:`."""

    def __init__(self, path: FilePath, statement: Statement) -> None:
        self._path, self._constant = path, statement.constant
        self._defaults: dict[str, Sequence[Rational]] = {
            "b": [row.lower or 0 for row in statement.equations],
            "linear": statement.linear.tolist(),
        }
        meanings = _meanings(statement)
        folded = {title.casefold() for title in meanings}
        self._delimiter, self._rows = csv_rows(path, lambda cell: cell.casefold() in folded)
        self._title_line, self._titles = self._read_titles(meanings)
        self._places = self._places_of_titles(meanings)
        self._label = self._places.index(("id", 0)) if ("id", 0) in self._places else None
        self._note_columns = [column for kind, column in self._places if kind == "note"]
        self._number_columns = [column for column, (kind, _) in enumerate(self._places) if kind not in ("id", "note")]
        self._numbers = [self._places[column] for column in self._number_columns]
        self._count = 0
        # A misspelt title is reported now, and not after the test set has been listed.
        ahead = list(islice(self._rows, _ROWS_CHECKED_AHEAD))
        for line, cells in ahead:
            self._notes(line, cells)
        self._rows = chain(ahead, self._rows)

    @property
    def note_titles(self) -> list[str]:
        """As the answers have them, where they must not repeat a title of the answers' own."""
        titles = (self._titles[column] for column in self._note_columns)
        return [_NOTE + title if title.casefold() in _ANSWER_TITLES else safe_cell(title) for title in titles]

    def sample(self) -> Programs:
        """No programs, with the tables that all will have."""
        return self._chunk([]).programs

    def chunks(self, size: int) -> Iterator[Chunk]:
        while rows := list(islice(self._rows, size)):
            yield self._chunk(rows)

    def _read_titles(self, meanings: dict[str, set[_Place]]) -> tuple[int | None, list[str]]:
        """The first row that names something of the problem. Headings above it are passed over."""
        line, titles = None, []
        for number, cells in islice(self._rows, _MOST_HEADING_ROWS):
            is_known = any(_spelling(cell, meanings) in meanings for cell in cells if cell)
            if not (is_known or is_heading(cells)):
                break
            line, titles = number, cells
            if is_known:
                break
        if not titles:
            raise error_at(self._path, None, "it needs a first row that names the equations or variables to vary")
        return line, titles

    def _places_of_titles(self, meanings: dict[str, set[_Place]]) -> list[_Place]:
        line = self._title_line
        places: list[_Place] = []
        for column, title in enumerate(self._titles):
            place, *others = meanings.get(_spelling(title, meanings) if title or column else "id") or [("note", column)]
            if others:
                raise error_at(self._path, line, f"the title {title!r} is ambiguous: put b: or linear: before it")
            if place in places:
                raise error_at(self._path, line, f"the title {title!r} repeats column {places.index(place) + 1}")
            places.append(place)
        if not any(kind in self._defaults for kind, _ in places):
            unknown = "".join([f": {self._unknown_title(column)}" for kind, column in places if kind == "note"][:1])
            raise error_at(self._path, line, f"no column is titled with the name of an equation or a variable{unknown}")
        return places

    def _unknown_title(self, column: int) -> str:
        title = self._titles[column][:60]
        return f"column {column + 1} is titled {title!r}, but the problem has no such equation or variable"

    def _chunk(self, rows: list[tuple[int, list[str]]]) -> Chunk:
        labels = [
            str(self._count + number) if self._label is None else safe_cell("".join(cells[self._label :][:1]))
            for number, (_, cells) in enumerate(rows, 1)
        ]
        self._count += len(rows)
        values = [self._values(line, cells) for line, cells in rows]
        tables = {}
        for kind, defaults in self._defaults.items():
            given = {index: column for column, (other, index) in enumerate(self._numbers) if other == kind}
            if given:
                sources = [given.get(index, len(self._numbers) + index) for index in range(len(defaults))]
                filled = [list(map([*row, *defaults].__getitem__, sources)) for row in values]
                tables[kind] = _table(filled, len(sources))
        added: list[Rational] = [0] * len(rows)
        if ("constant", 0) in self._numbers:
            added = [row[self._numbers.index(("constant", 0))] - self._constant for row in values]
        return Chunk(Programs(len(rows), **tables), labels, [self._notes(line, cells) for line, cells in rows], added)

    def _notes(self, line: int, cells: list[str]) -> list[str]:
        notes = []
        for column in self._note_columns:
            note = cells[column] if column < len(cells) else ""
            if is_amount(note) and not self._titles[column].casefold().startswith(_NOTE):
                advice = f"correct the title, or put {_NOTE} before it to have the column copied"
                cause = f"{self._unknown_title(column)}, and line {line} has the number {note[:40]} there; {advice}"
                raise error_at(self._path, self._title_line, cause)
            notes.append(safe_cell(note))
        return notes

    def _values(self, line: int, cells: list[str]) -> Sequence[Rational]:
        width = len(self._places)
        if not self._number_columns[-1] < len(cells) <= width:  # Text at the end of a row may be left out.
            raise error_at(self._path, line, f"it has {len(cells)} cells, but there are {width} titles")
        numbers = [cells[column] for column in self._number_columns]
        if _PLAIN_INTEGERS.fullmatch("\0".join(numbers)):
            return list(map(int, numbers))
        values = []
        for column in self._number_columns:
            try:
                values.append(cell_number(cells[column], self._delimiter))
            except InputError as error:
                raise error_at(self._path, line, f"in column {column + 1}, {error}") from None
        return values


def title_row(statement: Statement, note_titles: list[str]) -> str:
    return _as_csv([[*_ANSWER_TITLES, *(safe_cell(statement.name(j)) for j in range(statement.n)), *note_titles]])


def answer_rows(chunk: Chunk, answers: Answers) -> str:
    rows: list[list[Any]] = []
    for label, notes, added, outcome, found, value, x in zip(
        chunk.labels,
        chunk.notes,
        chunk.added_constants,
        answers.outcomes.tolist(),
        has_point(answers.outcomes).tolist(),
        answers.objective.tolist(),
        answers.x.tolist(),
        strict=True,
    ):
        numbers = [_written(value + added), *x] if found else [""] * (1 + len(x))
        rows.append([label, STATUSES[outcome], *numbers, *notes])
    return _as_csv(rows)


def _written(value: Rational) -> Any:
    return number_text(value, _WRITTEN_DIGITS) if value % 1 else int(value)


def _as_csv(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _table(rows: list[list[Any]], width: int) -> Table:
    is_whole = all(set(map(type, row)) == {int} for row in rows)
    return Table(exact_array(rows, width)) if is_whole else Table.of_rows(rows, width)


def _meanings(statement: Statement) -> dict[str, set[_Place]]:
    names = {
        "b": [row.name.removeprefix("constraint ") for row in statement.equations],
        "linear": [statement.name(index) for index in range(statement.n)],
    }
    meanings: dict[str, set[_Place]] = {"id": {("id", 0)}, "constant": {("constant", 0)}}
    for kind, group in names.items():
        for index, name in enumerate(group):
            for title in (name, safe_cell(name), f"{kind}:{name}"):
                meanings.setdefault(title, set()).add((kind, index))
    return meanings


def _spelling(title: str, meanings: dict[str, set[_Place]]) -> str:
    """The title as the problem spells it, where only capitals differ and only one name fits."""
    if title in meanings:
        return title
    fitting = [name for name in meanings if name.casefold() == title.casefold()]
    return fitting[0] if len(fitting) == 1 else title
