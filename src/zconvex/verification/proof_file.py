"""Proof files. docs/proofs.md describes the format."""

import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from zconvex.exact.forms import Form
from zconvex.exact.rationals import Rational
from zconvex.runtime.atomic import atomic_write
from zconvex.runtime.budget import check_time
from zconvex.runtime.text import FilePath, error_at, read_lines

VERSION = 1
MOST_PRICES = 20_000_000
LONGEST_SHIFT = 12_000
"""In bits. Python reads no integer that is much longer from text."""
_NAME = "zconvex proof"

Prices: TypeAlias = Sequence[float] | NDArray[np.float64]


class Row(NamedTuple):
    """Its prices are for 2^shift of its value."""

    form: Form
    shift: int


class End(NamedTuple):
    """Of the interval of a variable or, counting on from those, of a row. `way` is 1 for the upper end, or -1."""

    coordinate: int
    way: int
    value: int


class Node(NamedTuple):
    prices: Prices
    split: End | None


@dataclass
class Proof:
    fingerprint: str
    rows: list[Row] = field(default_factory=list)
    squares: list[tuple[Rational, Form]] = field(default_factory=list)
    walls: list[End] = field(default_factory=list)
    against_walls: list[Prices] = field(default_factory=list)
    nodes: list[Node] = field(default_factory=list)


def write_proof(proof: Proof, path: FilePath) -> None:
    digest = hashlib.sha256()
    with atomic_write(path) as file:
        for record in _records(proof):
            line = json.dumps(record, separators=(",", ":"), allow_nan=False).encode()
            digest.update(line)
            file.write(line + b"\n")
        file.write(json.dumps(["end", digest.hexdigest()]).encode() + b"\n")


def _records(proof: Proof) -> Iterator[list[Any]]:
    def short(prices: Prices) -> list[float]:
        return [price or 0 for price in np.nan_to_num(prices, posinf=0, neginf=0).tolist()]

    yield [_NAME, VERSION, proof.fingerprint]
    yield from (["row", row.form, row.shift] for row in proof.rows)
    yield from (["square", form, weight.numerator, weight.denominator] for weight, form in proof.squares)
    yield from (["wall", *wall] for wall in proof.walls)
    yield from (["prices", short(prices)] for prices in proof.against_walls)
    for prices, split in proof.nodes:
        yield ["leaf", short(prices)] if split is None else ["split", short(prices), *split]


def read_proof(path: FilePath, fingerprint: str, n: int) -> Proof:
    """Of the problem with this fingerprint and n variables. All that it returns is well-formed, but may be false."""
    lines = ((number, text) for number, line in enumerate(read_lines(path), 1) if (text := line.strip()))
    first = next(lines, (1, ""))[1]
    _check_heading(path, first, fingerprint)
    proof, digest = Proof(fingerprint), hashlib.sha256(first.encode())
    for number, line in lines:
        check_time()
        try:
            kind, *fields = json.loads(line)
            if kind == "end":
                is_whole = fields == [digest.hexdigest()] and next(lines, None) is None
                break
            _add(proof, kind, fields, n)
        except (ValueError, TypeError, OverflowError, RecursionError):
            raise error_at(
                path, number, "this is no line of a proof; the file is cut off or has been altered"
            ) from None
        if (len(proof.nodes) + len(proof.against_walls)) * (len(proof.rows) + 4) > 2 * MOST_PRICES:
            raise error_at(path, number, f"it holds more than the limit of {MOST_PRICES:,} prices")
        digest.update(line.encode())
    else:
        raise error_at(path, None, "the proof is cut off")
    if not is_whole:
        raise error_at(path, None, "the proof has been altered: its checksum is wrong")
    return proof


def _check_heading(path: FilePath, line: str, fingerprint: str) -> None:
    try:
        name, version, *rest = json.loads(line)
    except (ValueError, TypeError, RecursionError):
        name = None
    if name != _NAME:
        raise error_at(path, None, "it is not a proof file of zconvex")
    if version != VERSION:
        raise error_at(path, None, f"the proof has format version {version!r:.20}, and this zconvex reads {VERSION}")
    if rest != [fingerprint]:
        raise error_at(path, None, "the proof is for another problem")


def _add(proof: Proof, kind: Any, fields: list[Any], n: int) -> None:
    def end(coordinate: Any, way: Any, value: Any) -> End:
        _demand(0 <= _whole(coordinate) < n + len(proof.rows) and _whole(way) in (1, -1))
        return End(coordinate, way, _whole(value))

    def prices(values: Any) -> Prices:
        _demand(len(values) == len(proof.rows) and all(type(x) in (int, float) and math.isfinite(x) for x in values))
        return np.array(values, dtype=np.float64)

    match [kind, *fields]:
        case ["row", form, shift] if not (proof.nodes or proof.against_walls) and 0 <= _whole(shift) <= LONGEST_SHIFT:
            proof.rows.append(Row(_form(form, n), shift))
        case ["square", form, top, bottom] if _whole(top) > 0 and _whole(bottom) > 0:
            proof.squares.append((Fraction(top, bottom), _form(form, n)))
        case ["wall", *rest]:
            proof.walls.append(end(*rest))
        case ["prices", values]:
            proof.against_walls.append(prices(values))
        case ["leaf", values]:
            proof.nodes.append(Node(prices(values), None))
        case ["split", values, *rest]:
            proof.nodes.append(Node(prices(values), end(*rest)))
        case _:
            raise ValueError


def _form(pairs: Any, n: int) -> Form:
    form = tuple((_whole(j), _whole(coefficient)) for j, coefficient in pairs)
    variables = [j for j, coefficient in form if coefficient and 0 <= j < n]
    _demand(len(variables) == len(form) > 0 and variables == sorted(set(variables)))
    return form


def _whole(value: Any) -> int:
    _demand(type(value) is int)
    return int(value)


def _demand(condition: bool) -> None:
    if not condition:
        raise ValueError
