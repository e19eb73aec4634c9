"""Solution files: lines of a name and a value as other solvers have them, CSV, and the JSON of `zconvex solve`."""

import csv
import io
import json
import math
import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import chain
from pathlib import PurePath
from typing import Any, TypeAlias

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.decimals import exact_number, number_text
from zconvex.exact.rationals import Number, Rational, to_float
from zconvex.problem.mixed.statement import MixedStatement
from zconvex.problem.statement import Statement
from zconvex.result.record import Record
from zconvex.runtime.atomic import atomic_write
from zconvex.runtime.csv_files import cell_number, csv_rows, is_heading, safe_cell
from zconvex.runtime.text import FilePath, error_at, read_text

_Entry: TypeAlias = tuple[int | None, str, Rational]
"""A line, a name and a value."""

_INTEGRALITY_TOLERANCE = Fraction(1, 10**6)
_WRITTEN_DIGITS = 17
# SCIP's and MIPLIB's files start so, and leave out the variables that are 0.
_SPARSE_HEADING = re.compile(r"^\s*(?:solution status:|objective value:|=obj=)", re.IGNORECASE | re.MULTILINE)
_SCIP_REMARK = re.compile(r"\(obj:[^()]*\)\s*$")


def json_number(value: Number | None) -> int | float | None:
    """JSON has no fractions and no infinity."""
    if value is None or isinstance(value, int):
        return value
    if math.isfinite(rounded := to_float(value)):
        return rounded
    return None if isinstance(value, float) else round(value)


def json_fields(result: Any) -> dict[str, Any]:
    """Of anything that has the fields of a `Result`."""
    return {
        "status": result.status,
        "objective": json_number(result.objective),
        "bound": json_number(result.bound),
        "gap": json_number(result.gap),
        "proof": result.proof,
        "method": result.method,
        "seconds": result.seconds,
        "stopped": result.stopped,
    }


def json_point(result: Record) -> dict[str, Any]:
    values = list((result.values or {}).items())
    count = 0 if result.x is None else len(result.x)
    mixed = result._statement if isinstance(result._statement, MixedStatement) else None
    if mixed is not None and values:
        count = int(mixed.is_integer.sum())
        values = [values[j] for j in np.argsort(~mixed.is_integer, kind="stable").tolist()]
    fields: dict[str, Any] = {} if mixed is None else {"feasibility_tolerance": result.feasibility_tolerance}
    fields["x"] = None if result.x is None else dict(values[:count])
    if values[count:]:
        fields["continuous"] = {name: json_number(value) for name, value in values[count:]}
    if result.ray is not None:
        fields["ray"] = dict(result._named(result.ray.tolist()))
    return fields


def write_solution(path: FilePath, result: Record) -> None:
    """As JSON or CSV if the name ends so, and otherwise as lines of a name and a value."""
    if (values := result.values) is None:
        raise InputError(f"there is no point to write, as the status is {result.status}")
    suffix = PurePath(path).suffix.lower()
    cells = [(name, number_text(value, _WRITTEN_DIGITS) if value % 1 else int(value)) for name, value in values.items()]
    text = io.StringIO()
    if suffix == ".json":
        text.write(json.dumps({**json_fields(result), **json_point(result)}) + "\n")
    elif suffix == ".csv":
        csv.writer(text).writerows([("variable", "value"), *((safe_cell(name), value) for name, value in cells)])
    else:
        objective = number_text(result.objective, _WRITTEN_DIGITS)
        text.write(f"# Status = {result.status}\n# Objective value = {objective}\n")
        text.writelines(f"{name} {value}\n" for name, value in cells)
    with atomic_write(path) as file:
        file.write(text.getvalue().encode())


def read_solution(path: FilePath, statement: Statement | MixedStatement) -> list[Any]:
    """The value of each variable. It is not checked against the constraints."""
    text = read_text(path, comment="#")
    indices = {statement.name(j): j for j in range(statement.n)}
    is_mixed = isinstance(statement, MixedStatement)
    derived = {variable.name for variable in statement.derived} if isinstance(statement, Statement) else set()
    reals = set(np.flatnonzero(~statement.is_integer).tolist()) if isinstance(statement, MixedStatement) else set()
    spellings = (safe_cell, partial(unicodedata.normalize, "NFC"), str)
    known = {spell(name): name for spell in spellings for name in (*indices, *derived)}
    suffix = PurePath(str(path).lower().removesuffix(".gz")).suffix
    if suffix == ".json" or text.lstrip().startswith(('{"', "{\n", "{ ")):
        entries = _json_entries(path, text, is_mixed)
    else:
        entries = _csv_entries(path, known) if suffix in (".csv", ".tsv") else _line_entries(path, text, known)
    point: dict[int, Rational] = {}
    for line, spelled, value in entries:
        if spelled not in known:
            raise error_at(path, line, f"the problem has no variable named {spelled[:60]!r}")
        if (name := known[spelled]) in derived:
            continue
        if indices[name] not in reals and abs(Fraction(value - round(value))) > _INTEGRALITY_TOLERANCE:
            raise error_at(path, line, f"{name} is {number_text(value)}, not an integer")
        if indices[name] in point:
            raise error_at(path, line, f"{name} is given twice")
        point[indices[name]] = value if indices[name] in reals else round(value)
    if len(point) < statement.n and not _SPARSE_HEADING.search(text):
        missing = next(name for name, j in indices.items() if j not in point)
        raise error_at(path, None, f"it has values for {len(point)} of {statement.n} variables, and none for {missing}")
    return [point.get(j, 0) for j in range(statement.n)]


def _json_entries(path: FilePath, text: str, with_continuous: bool) -> Iterator[_Entry]:
    try:
        document = json.loads(text, parse_float=exact_number, parse_int=exact_number, object_pairs_hook=tuple)
    except json.JSONDecodeError as error:
        raise error_at(path, error.lineno, f"it is not JSON: {error.msg}") from None
    except (InputError, RecursionError) as error:
        raise error_at(path, None, str(error)) from None
    if isinstance(document, tuple) and not isinstance(inner := dict(document).get("x", 0), int | Fraction):
        others = dict(document).get("continuous") if with_continuous else None
        document = inner + others if isinstance(inner, tuple) and isinstance(others, tuple) else inner
    if not isinstance(document, tuple):
        raise error_at(path, None, 'it holds no object from names to values, at its top or under "x"')
    for name, value in document:
        if type(value) not in (int, Fraction):
            raise error_at(path, None, f"the value of {name[:60]!r} is not a finite number")
        yield None, name, value


def _csv_entries(path: FilePath, known: dict[str, str]) -> Iterator[_Entry]:
    delimiter, rows = csv_rows(path)
    width, name, value = 2, 0, 1
    for line, cells in rows:
        titles = [cell.lower() for cell in cells]
        if cells[0] in known or not is_heading(cells):
            rows = chain([(line, cells)], rows)
            break
        if {"variable", "value"} <= set(titles):
            width, name, value = len(titles), titles.index("variable"), titles.index("value")
    for line, cells in rows:
        try:
            if not max(name, value) < len(cells) <= width:
                raise InputError(f"expected a name and a value, but found {len(cells)} cells")
            yield line, cells[name], cell_number(cells[value], delimiter)
        except InputError as error:
            raise error_at(path, line, str(error)) from None


def _line_entries(path: FilePath, text: str, known: dict[str, str]) -> Iterator[_Entry]:
    for line, content in enumerate(text.split("\n"), 1):
        fields = _SCIP_REMARK.sub("", content).strip().rsplit(maxsplit=1)
        if not fields or (fields[0] not in known and (fields[0].startswith("#") or _SPARSE_HEADING.match(content))):
            continue
        try:
            if len(fields) != 2:
                raise InputError(f"expected a name and a value, but found {content.strip()[:40]!r}")
            yield line, fields[0] if fields[0] in known else fields[0].rstrip("=: \t"), exact_number(fields[1])
        except InputError as error:
            raise error_at(path, line, str(error)) from None
