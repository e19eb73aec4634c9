"""Tables of numbers as spreadsheets save them."""

import csv
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import chain, islice

from zconvex.errors import InputError
from zconvex.exact.decimals import exact_number
from zconvex.runtime.text import FilePath, error_at, read_lines

_MOST_HEADING_LINES = 20
_DELIMITERS = ("\t", ";", "|", ",")
_BLANKS = " "
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_NUMERIC = re.compile(r"""[\s"'(+-]*[.,]?[0-9][0-9\s.,;|"'\u2019()eE+/%-]*""")
_MISSING_VALUE = re.compile(r"[+-]?(nan|inf|infinity|n/?a|null|none|true|false|#\S+[!?]|#n/a|=.*|)", re.IGNORECASE)
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([.,'\u2019\s])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+")
_DECORATED = re.compile(r"\W*+([0-9](?:.*[0-9])?)\W*+")
_FORMULA_STARTS = tuple("=+-@\t\r\n")


def read_csv_matrix(path: FilePath) -> list[list[int | Fraction]]:
    rows = [row for _, row in CsvTable(path)]
    if not rows:
        raise error_at(path, None, "it holds no row of numbers")
    return rows


def safe_cell(name: str) -> str:
    """The name, behind an apostrophe where a spreadsheet would take it for a formula."""
    is_formula = name.startswith(_FORMULA_STARTS) or name.lstrip().startswith(_FORMULA_STARTS)
    return f"'{name}" if is_formula else name


def csv_rows(
    path: FilePath, is_title: Callable[[str], bool] = lambda _: False
) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """The delimiter, and the line number and trimmed cells of each row that is not empty.

    Words in the rows may hold any punctuation, so a delimiter that sets off a known title is preferred.
    """
    lines = ((number, line) for number, line in enumerate(read_lines(path), 1) if line.strip())
    head = list(islice(lines, _MOST_HEADING_LINES))
    declared = _DECLARED_DELIMITER.fullmatch(head[0][1]) if head else None
    texts = [line for _, line in head]
    marks = [declared[1]] if declared else [_delimiter(texts), *_DELIMITERS]
    fitting = (mark for mark in marks for text in texts for cell in text.split(mark) if is_title(cell.strip('" \t\n')))
    delimiter = next(fitting, marks[0])
    return delimiter, _cells(path, chain(head[bool(declared) :], lines), delimiter)


class CsvTable:
    """Rows of exact numbers, read as they are needed, below any rows of titles and beside any column of labels.

    Iterating gives each row's line number and values, once.
    """

    def __init__(self, path: FilePath) -> None:
        self._path = path
        self._delimiter, rows = csv_rows(path)
        self.titles: list[str] | None = None
        first = next(rows, None)
        while first is not None and is_heading(first[1]):
            self.titles, first = first[1], next(rows, None)
        self._rows = rows if first is None else chain([first], rows)
        width = len(first[1]) if first else len(self.titles or ())
        if self.titles and (
            len(self.titles) == 1 < width or (self._delimiter == _BLANKS and len(self.titles) != width)
        ):
            if self._delimiter == "," and first is not None and _DECIMAL_COMMA.fullmatch(",".join(first[1])):
                cause = "one title stands over two columns, or over one with decimal commas; give each column a title"
                raise error_at(path, first[0], cause)
            self.titles = None  # It is the title of the whole table.
        self._width = len(self.titles) if self.titles else width
        self._has_labels = bool(self.titles and first and width > 1 and (not self.titles[0] or _is_word(first[1][0])))
        if self.titles and self._has_labels:
            self._labels_are_words = bool(self.titles.pop(0))

    def __iter__(self) -> Iterator[tuple[int, list[int | Fraction]]]:
        for line, cells in self._rows:
            if len(cells) != self._width:
                raise error_at(self._path, line, f"it has {len(cells)} cells, but the rows above have {self._width}")
            if self._has_labels and self._labels_are_words and not _is_word(cells[0]):
                raise error_at(self._path, line, "the first column holds both labels and numbers")
            values = []
            for column, cell in enumerate(cells[self._has_labels :], 1 + self._has_labels):
                try:
                    values.append(cell_number(cell, self._delimiter))
                except InputError as error:
                    raise error_at(self._path, line, f"in column {column}, {error}") from None
            yield line, values


def cell_number(cell: str, delimiter: str) -> int | Fraction:
    """A number with a decimal point or comma, and perhaps marks between thousands.

    1,234 has a decimal comma between semicolons, and 1.234 a decimal point elsewhere. The other two cases are refused.
    """
    if not cell:
        raise InputError("the cell is empty")
    if grouped := _GROUPED.fullmatch(cell):
        whole, mark, decimals = grouped.groups("")
        if decimals or mark not in ".," or whole.count(mark) > 1:
            return exact_number(f"{whole.replace(mark, '')}.{decimals}")
        if mark != ("," if delimiter == ";" else "."):
            raise InputError(f"{cell} is ambiguous: write {cell.replace(mark, '')} or {cell}0")
    return exact_number(cell.replace(",", ".") if cell.count(",") == 1 and "." not in cell else cell)


def is_amount(cell: str) -> bool:
    """Whether a person would call the cell a number, as they would $5, (3), 40% or 1/2. A date is not one."""
    parts = _DECORATED.fullmatch(cell)
    return parts is not None and all(_is_number(part.strip()) for part in parts[1].split("/", 1))


def _is_number(cell: str) -> bool:
    try:
        cell_number(cell, ";" if "," in cell else ",")
    except InputError:
        return False
    return True


def _delimiter(head: list[str]) -> str:
    """As the first line of plain numbers has it, or else the last line at hand."""
    line = next((line for line in head if _NUMERIC.fullmatch(line)), head[-1] if head else "")
    unquoted = re.sub(r'"[^"]*"', "q", line).strip()
    unpadded = re.sub(r"\s*([;|,])\s*", r"\1", unquoted)
    if re.search(r"[0-9] +[+-]?[0-9]", unpadded) and not re.search(r"[\t;|]", unpadded) and _NUMERIC.fullmatch(line):
        return _BLANKS
    return next((mark for mark in _DELIMITERS if mark in unpadded), _BLANKS if " " in unpadded else ",")


def _cells(path: FilePath, lines: Iterator[tuple[int, str]], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    number = 0

    def texts() -> Iterator[str]:
        nonlocal number
        for number, line in lines:  # noqa: B007
            yield " ".join(line.split()) if delimiter == _BLANKS else line

    try:
        for row in csv.reader(texts(), delimiter=delimiter, skipinitialspace=delimiter != _BLANKS):
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield number, cells
    except (csv.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise error_at(path, number or None, f"it is not CSV ({error})") from None


def _is_word(cell: str) -> bool:
    return not _NUMERIC.fullmatch(cell) and not _MISSING_VALUE.fullmatch(cell)


def is_heading(cells: list[str]) -> bool:
    is_numbered_by_pandas = cells == ["", *map(str, range(len(cells) - 1))]
    is_remark = cells[0].startswith("#") and _is_word(cells[0])
    return is_numbered_by_pandas or is_remark or (any(map(_is_word, cells)) and not any(map(_NUMERIC.fullmatch, cells)))
