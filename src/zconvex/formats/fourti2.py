"""4ti2's files: the numbers of rows and of columns, then the entries. Line breaks carry no meaning."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.decimals import LONGEST_NUMBER, exact_number
from zconvex.exact.integers import IntegerArray, exact_array, magnitude
from zconvex.lattice.linear_system import BOTH_SIGNS, FREE, MOST_COLUMNS, NOT_NEGATIVE, NOT_POSITIVE, RELATIONS
from zconvex.lattice.system import LinearSystem
from zconvex.runtime.atomic import atomic_write
from zconvex.runtime.text import FilePath, error_at, read_text

Entry = TypeVar("Entry")

MOST_EMPTY_ROWS = 10**6

_SIGNS = {
    **dict.fromkeys(["0", "f", "free"], FREE),
    **dict.fromkeys(["1", "+1", "+", "h", "hilbert"], NOT_NEGATIVE),
    **dict.fromkeys(["-1", "-"], NOT_POSITIVE),
    **dict.fromkeys(["2", "g", "graver"], BOTH_SIGNS),
}
_PLAIN_INTEGER = re.compile(rf"[+-]?[0-9]{{1,{LONGEST_NUMBER}}}")
_ZERO_OR_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}\.000")
_COMMENT = re.compile("#.*")
_WORD = re.compile(r"(?!nan$|inf$)[^\W\d]", re.IGNORECASE)
_ENTRIES_PER_WRITE = 2**20
_WIDEST_TABLE = 2**12


def read_matrix(path: FilePath) -> IntegerArray:
    rows, columns, entries = _read(path, _integer)
    return exact_array([entries], len(entries)).reshape(rows, columns)


def read_bounds(path: FilePath, n: int) -> list[int | None]:
    """One row of integers, with * for no bound."""
    return _read_row(path, n, "column", lambda token: None if token == "*" else _integer(token))


def write_matrix(path: FilePath, matrix: IntegerArray) -> None:
    with atomic_write(path) as file:
        file.writelines(matrix_text(matrix))


def matrix_text(matrix: IntegerArray) -> Iterator[bytes]:
    rows, columns = matrix.shape
    step = max(1, _ENTRIES_PER_WRITE // max(1, columns))
    yield f"{rows} {columns}\n".encode()
    for start in range(0, rows, step):
        yield _lines(matrix[start : start + step])


class Project:
    """The files PROJECT.mat, PROJECT.sign and so on. PROJECT.mat may stand for PROJECT."""

    def __init__(self, name: str) -> None:
        self.name = name
        if not (self.find("mat") or self.find("lat")) and _exists(name):
            self.name = re.sub(r"\.[ml]at(\.gz)?$", "", name, flags=re.IGNORECASE)

    def path(self, extension: str) -> Path:
        return Path(f"{self.name}.{extension}")

    def find(self, extension: str) -> Path | None:
        spellings = (extension, extension.upper(), extension.title(), f"{extension}.gz")
        return next(filter(_exists, map(self.path, spellings)), None)

    def read_system(self, default_sign: int) -> LinearSystem:
        """As in 4ti2, a file of bounds replaces what the signs say of its side, and a bound that excludes 0 is none."""
        mat, lat, rel, rhs, sign, lb, ub = map(self.find, ("mat", "lat", "rel", "rhs", "sign", "lb", "ub"))
        source = mat or lat
        if source is None:
            raise InputError(f"there is neither a file {self.path('mat')} nor {self.path('lat')}")
        if lat and (other := mat or rel or rhs):
            raise error_at(lat, None, f"a lattice cannot be given together with {other}")
        matrix = read_matrix(source)
        m, n = matrix.shape
        relations = _read_row(rel, m, "row", _one_of(RELATIONS, "a relation (<, = or >)")) if rel else [0] * m
        signs = _read_row(sign, n, "column", _one_of(_SIGNS, "a sign (0, 1, -1 or 2)")) if sign else [default_sign] * n
        lower = read_bounds(lb, n) if lb else [0 if kind == NOT_NEGATIVE else None for kind in signs]
        upper = read_bounds(ub, n) if ub else [0 if kind == NOT_POSITIVE else None for kind in signs]
        return LinearSystem(
            matrix,
            lat is not None,
            relations,
            _read_row(rhs, m, "row", _integer) if rhs else [0] * m,
            [None if bound is None or bound > 0 else bound for bound in lower],
            [None if bound is None or bound < 0 else bound for bound in upper],
            [kind == FREE for kind in signs],
        )


def _exists(path: FilePath) -> bool:
    try:
        return Path(path).exists()
    except (OSError, ValueError):
        return False


def _read_row(path: FilePath, length: int, per: str, convert: Callable[[str], Entry]) -> list[Entry]:
    rows, columns, entries = _read(path, convert, max(length, MOST_COLUMNS))
    if len(entries) != length or min(rows, columns) > 1:
        cause = f"it is {rows} by {columns}, but must be 1 by {length}: an entry for each {per} of the matrix"
        raise error_at(path, None, cause)
    return entries


def _read(
    path: FilePath, convert: Callable[[str], Entry], most_columns: int = MOST_COLUMNS
) -> tuple[int, int, list[Entry]]:
    text = _COMMENT.sub("", read_text(path, comment="#"))
    tokens = text.split()

    def error(index: int, cause: str) -> InputError:
        token = next(islice(re.finditer(r"\S+", text), index, None))
        return error_at(path, 1 + text.count("\n", 0, token.start()), cause)

    for index, token in enumerate(tokens[:2]):
        if not re.fullmatch(r"\+?[0-9]{1,18}", token):
            raise error(index, f"it must start with the numbers of rows and of columns, not with {token[:40]!r}")
    if len(tokens) < 2:
        raise error_at(path, None, "it must start with the numbers of rows and of columns, but ends before them")
    rows, columns = int(tokens[0]), int(tokens[1])
    if columns > most_columns:
        raise error(1, f"{columns} columns are more than the limit of {most_columns}")
    if not columns and rows > MOST_EMPTY_ROWS:
        raise error(0, f"{rows} empty rows are more than the limit of {MOST_EMPTY_ROWS}")
    end = 2 + rows * columns
    values = {}
    for token in dict.fromkeys(islice(tokens, 2, min(end, len(tokens)))):
        try:
            values[token] = convert(token)
        except InputError as cause:
            raise error(tokens.index(token, 2), str(cause)) from None
    if len(tokens) < end:
        raise error(len(tokens) - 1, f"it ends after {len(tokens) - 2} of its {rows} by {columns} entries")
    # 4ti2 ignores whatever follows. Names of variables often do, but one more entry shows a wrong count.
    if len(tokens) > end and not _WORD.match(tokens[end]):
        raise error(end, f"it goes on with {tokens[end][:40]!r} after its {rows} by {columns} entries")
    return rows, columns, [values[token] for token in islice(tokens, 2, end)]


def _integer(token: str) -> int:
    if _PLAIN_INTEGER.fullmatch(token):
        return int(token)
    if _ZERO_OR_THOUSANDS.fullmatch(token):
        raise InputError(f"{token} is ambiguous: write {token[:-4]} or {token.replace('.', '')}")
    value = exact_number(token)
    if not isinstance(value, int):
        raise InputError(f"{token[:40]} is not an integer")
    return value


def _one_of(meanings: Mapping[str, int], kind: str) -> Callable[[str], int]:
    def convert(token: str) -> int:
        if token.lower() not in meanings:
            raise InputError(f"{token[:40]!r} is not {kind}")
        return meanings[token.lower()]

    return convert


def _lines(matrix: IntegerArray) -> bytes:
    size = magnitude(matrix)
    if size > _WIDEST_TABLE or 2 * size >= matrix.size:
        from flint import fmpz  # Python itself refuses to print more than 4300 digits.

        text = "".join(" ".join(str(fmpz(entry)) for entry in row) + "\n" for row in matrix.tolist())
        return text.encode()
    # Each entry is looked up as bytes, padded with zeros that are then dropped.
    words = np.array([f"{value}{end}".encode() for end in " \n" for value in range(-size, size + 1)])
    places = matrix.astype(np.intp) + size
    places[:, -1] += 2 * size + 1
    return words[places].tobytes().replace(b"\0", b"")
