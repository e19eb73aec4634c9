"""QAPLIB's files: an instance is n and two or three n-by-n matrices; a solution is n, a cost and a permutation."""

import gzip
import logging
import math
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from zconvex.errors import InputError
from zconvex.exact.decimals import exact_number
from zconvex.exact.inputs import as_array, has_fractional_floats, rationals
from zconvex.exact.integers import integer_array
from zconvex.exact.rationals import Number, Rational, to_float
from zconvex.methods.assignment.instance import Instance, checked_permutation
from zconvex.methods.assignment.matrices import LARGEST_SIZE
from zconvex.runtime.atomic import atomic_write
from zconvex.runtime.text import FilePath, error_at, read_lines

_SHORT_INTEGERS = re.compile(r"(?:\s*+-?[0-9]{1,18}+(?!\S))*+\s*+")
_LONGEST_HEADER = 3
_log = logging.getLogger(__name__)


class Matrices(NamedTuple):
    """The first arguments of `zconvex.qap`: of int64, or of exact Python numbers where that cannot hold them."""

    flow: NDArray[Any]
    distance: NDArray[Any]
    linear: NDArray[Any] | None


class Solution(NamedTuple):
    permutation: NDArray[np.int64]
    """From 0."""
    stated_cost: Rational


def read(path: FilePath) -> Matrices:
    """Reads a .dat file. A third matrix, if there is one, holds linear costs."""
    lines = _numbered_rows(path)
    line, first_row = next(lines, (1, []))
    n = _size(path, line, first_row)
    # Some files note a known value, or n again, beside n.
    entries = [] if len(first_row) <= _LONGEST_HEADER and n >= _LONGEST_HEADER else first_row[1:]
    most = 3 * n * n
    for line, row in lines:
        entries += row
        if len(entries) > most:
            raise error_at(path, line, f"there are more entries than the {most:,} of three matrices of size {n}")
    if len(entries) not in (2 * n * n, most):
        cause = "it is cut off, or n is wrong" if len(entries) < 2 * n * n else "n or the number of entries is wrong"
        expected = f"two matrices of size {n} have {2 * n * n:,}, and three {most:,}"
        raise error_at(path, line, f"the file ends after {len(entries):,} entries, but {expected}: {cause}")
    flow, distance, *linear = (_matrix(entries[first : first + n * n], n) for first in range(0, len(entries), n * n))
    return Matrices(flow, distance, linear[0] if linear else None)


def read_solution(path: FilePath, flow: Any = None, distance: Any = None, linear: Any = None) -> Solution:
    """Reads a .sln file, which may count from 0 or from 1.

    Some of QAPLIB's hold the inverse permutation. Given the matrices, that is seen from the stated cost and undone.
    """
    rows = _numbered_rows(path, commas=True)
    line, header = next(rows, (1, []))
    n = _size(path, line, header)
    numbers = [(line, value) for value in header[1:]]
    for line, row in rows:
        numbers += [(line, value) for value in row]
        if len(numbers) > n + 1:
            break
    if len(numbers) != n + 1:
        count = "more" if len(numbers) > n + 1 else f"only {len(numbers)}"
        raise error_at(
            path, line, f"after the size there must be a cost and {n} locations, but there are {count} numbers"
        )
    (_, stated), *places = numbers
    base = 0 if any(value == 0 for _, value in places) else 1
    seen: set[Rational] = set()
    for line, value in places:
        if not (isinstance(value, int) and base <= value < n + base):
            raise error_at(path, line, f"a location must be a whole number from {base} to {n - 1 + base}")
        if value in seen:
            raise error_at(path, line, f"the location {value} stands twice")
        seen.add(value)
    permutation = np.array([value - base for _, value in places], dtype=np.int64)
    if flow is None and distance is None and linear is None:
        return Solution(permutation, stated)
    instance = Instance.checked(flow, distance, linear)
    if instance.size != n:
        raise error_at(path, None, f"it is a solution of size {n}, but the instance has size {instance.size}")
    inverse = np.argsort(permutation)
    if instance.cost(permutation.tolist()) != stated and instance.cost(inverse.tolist()) == stated:
        _log.info("%s holds the inverse permutation", path)
        return Solution(inverse, stated)
    return Solution(permutation, stated)


def evaluate(permutation: Any, flow: Any, distance: Any, linear: Any = None) -> Number:
    """The cost of a permutation from 0, computed exactly. It is rounded at the end if the data are floats."""
    instance = Instance.checked(flow, distance, linear)
    cost = instance.cost(checked_permutation(permutation, instance.size, "permutation"))
    inexact = has_fractional_floats(*(matrix for matrix in (flow, distance, linear) if matrix is not None))
    return to_float(cost) if inexact else cost


def write(path: FilePath, flow: Any, distance: Any, linear: Any = None) -> None:
    """Writes a .dat file, packed if the name ends in .gz."""
    n = Instance.checked(flow, distance, linear).size
    if not n:
        raise InputError("a QAPLIB file needs at least one facility")
    lines = [str(n)]
    for name, matrix in (("flow", flow), ("distance", distance), ("linear", linear)):
        if matrix is not None:
            lines += ["", *(" ".join(_decimals(row, name)) for row in as_array(matrix, name))]
    _write_lines(path, lines)


def write_solution(path: FilePath, permutation: Any, cost: Number) -> None:
    """Writes a permutation from 0 as a .sln file, which counts from 1."""
    locations = checked_permutation(permutation, as_array(permutation, "permutation").size, "permutation")
    (stated,) = _decimals(np.array([cost], dtype=object), "cost")
    _write_lines(path, [f"{len(locations)} {stated}", " ".join(str(location + 1) for location in locations)])


def _numbered_rows(path: FilePath, *, commas: bool = False) -> Iterator[tuple[int, list[Rational]]]:
    """The numbers of each line that has any. With `commas`, these may part the numbers after the first line."""
    has_begun = False
    for line, text in enumerate(read_lines(path, comment="#"), 1):
        text = text.partition("#")[0]
        tokens = (text.replace(",", " ") if commas and has_begun else text).split()
        if not tokens:
            continue
        has_begun = True
        try:
            yield line, list(map(int if _SHORT_INTEGERS.fullmatch(text) else exact_number, tokens))
        except InputError as error:
            raise error_at(path, line, str(error)) from None


def _size(path: FilePath, line: int, header: list[Rational]) -> int:
    if not header:
        raise error_at(path, line, "the file is empty")
    if not isinstance(header[0], int) or header[0] < 1:
        raise error_at(path, line, "the file must start with the size n, a positive whole number")
    if header[0] > LARGEST_SIZE:
        raise error_at(path, line, f"the size n is past the limit of {LARGEST_SIZE}")
    return header[0]


def _matrix(entries: list[Rational], n: int) -> NDArray[Any]:
    whole = set(map(type, entries)) == {int}
    return (integer_array(entries) if whole else np.array(entries, dtype=object)).reshape(n, n)


def _decimals(values: NDArray[Any], name: str) -> Iterator[str]:
    for value in rationals(values, name):
        places = 0
        while 10**places % value.denominator:
            places += 1
            if places > math.log2(value.denominator):
                raise InputError(f"{name} holds {value}, which has no exact decimal; scale it, or give floats")
        digits = str(abs(value.numerator) * 10**places // value.denominator).rjust(places + 1, "0")
        yield "-" * (value < 0) + (f"{digits[:-places]}.{digits[-places:]}" if places else digits)


def _write_lines(path: FilePath, lines: Iterable[str]) -> None:
    data = "".join(f"{line}\n" for line in lines).encode()
    with atomic_write(path) as file:
        file.write(gzip.compress(data, mtime=0) if os.fspath(path).lower().endswith(".gz") else data)
