"""The file of a stored test set. docs/batches.md gives its layout."""

import hashlib
import os
import struct
import zlib
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from zconvex.errors import InputError
from zconvex.exact.integers import IntegerArray, exact_array, exact_product, magnitude
from zconvex.lattice.queries import are_within, negated
from zconvex.runtime.atomic import atomic_write
from zconvex.runtime.text import FilePath, error_at

MAGIC = b"\x89ZTS\r\n\x1a\n"
VERSION = 1
MOST_COLUMNS = 4096
MOST_ROWS = 2**16
"""Of A and of C."""
LARGEST_CONTENT = 2**31
"""Bytes in memory, at 8 for an entry that fits 64 bits."""

_HEADER = struct.Struct("<8sIIQQ8Q")
_DIGEST_SIZE = hashlib.sha256().digest_size
_NATIVE_SIZES = (1, 2, 4, 8)
_LONGEST_ENTRY = 2**12
_PYTHON_INTEGER_COST = 512  # It takes about 50 bytes, and 50 times as long to read.
_ENTRIES_CHECKED_AT_ONCE = 2**20


class StoredSet(NamedTuple):
    A: IntegerArray
    C: IntegerArray
    lower: Sequence[int | None]
    upper: Sequence[int | None]
    vectors: IntegerArray
    complete: bool


def write_set(path: FilePath, stored: StoredSet) -> None:
    n = len(stored.lower)
    # A lower bound is at most 0 and an upper one at least 0, so 1 and -1 are free to mean none.
    bounds = [[none if end is None else end for end in ends] for ends, none in ((stored.lower, 1), (stored.upper, -1))]
    matrices = [stored.A, stored.C, exact_array(bounds, n), stored.vectors]
    shapes = [(len(matrix), _entry_size(matrix)) for matrix in matrices]
    try:
        _check_shapes(n, shapes)
    except InputError as error:
        raise error_at(path, None, f"the test set cannot be stored: {error}") from None
    packer = zlib.compressobj(level=4)
    pieces = [packer.compress(_to_bytes(matrix, size)) for matrix, (_, size) in zip(matrices, shapes, strict=True)]
    body = b"".join([*pieces, packer.flush()])
    header = _HEADER.pack(MAGIC, VERSION, stored.complete, n, len(body), *chain(*shapes))
    with atomic_write(path) as file:
        file.writelines([header, body, hashlib.sha256(header + body).digest()])


def read_set(path: FilePath) -> StoredSet:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"a file is given by its path, not by {path!r:.60}")
    try:
        with open(path, "rb") as file:
            header = file.read(_HEADER.size)
            size = _body_size(header) + _DIGEST_SIZE
            rest = bytearray()
            while len(rest) <= size and (piece := file.read(2**16)):
                rest += piece
        if len(rest) != size:
            raise InputError(f"it is {'cut off' if len(rest) < size else 'too long'}, or its header is damaged")
        body, digest = memoryview(rest)[:-_DIGEST_SIZE], hashlib.sha256(header)
        digest.update(body)
        if digest.digest() != rest[-_DIGEST_SIZE:]:
            raise InputError("it is damaged: its checksum is wrong")
        return _unpacked(header, body)
    except OSError as error:
        raise error_at(path, None, f"cannot be read: {error.strerror}") from None
    except InputError as error:
        raise error_at(path, None, str(error)) from None


def _body_size(header: bytes) -> int:
    if not header or not MAGIC.startswith(header[: len(MAGIC)]):
        raise InputError("it is not a stored test set" if header else "it is empty")
    if len(header) < _HEADER.size:
        raise InputError("it is cut off")
    _, version, _, _, size, *_ = _HEADER.unpack(header)
    if version != VERSION:
        raise InputError(f"it has format version {version}, not {VERSION}: it is from a newer zconvex, or damaged")
    if size > LARGEST_CONTENT + 2**24:
        raise InputError(f"it is damaged, or larger than the limit of {LARGEST_CONTENT >> 30} GiB")
    return int(size)


def _check_shapes(n: int, shapes: Sequence[tuple[int, int]]) -> None:
    (equations, _), (forms, _), (bounds, _), (vectors, _) = shapes
    if bounds != 2 or (vectors and not n) or not all(size in _NATIVE_SIZES or size > 8 for _, size in shapes):
        raise InputError("its header is malformed")
    if n > MOST_COLUMNS or max(equations, forms) > MOST_ROWS:
        raise InputError(f"it is past the limits of {MOST_COLUMNS} variables and {MOST_ROWS} rows of A or C")
    if any(size > _LONGEST_ENTRY for _, size in shapes):
        raise InputError(f"its entries are longer than the limit of {_LONGEST_ENTRY} bytes")
    if n * sum(rows * (8 if size <= 8 else size + _PYTHON_INTEGER_COST) for rows, size in shapes) > LARGEST_CONTENT:
        raise InputError(f"unpacked, it is larger than the limit of {LARGEST_CONTENT >> 30} GiB")


def _unpacked(header: bytes, body: memoryview) -> StoredSet:
    """A checksum shows accidents only, so nothing in the content is trusted."""
    _, _, complete, n, _, *numbers = _HEADER.unpack(header)
    shapes = list(zip(numbers[::2], numbers[1::2], strict=True))
    _check_shapes(n, shapes)
    lengths = [rows * n * size for rows, size in shapes]
    unpacker = zlib.decompressobj()
    try:
        content = memoryview(unpacker.decompress(body, sum(lengths) + 1))
    except zlib.error as error:
        raise InputError(f"its content cannot be unpacked ({error})") from None
    if complete > 1 or len(content) != sum(lengths) or not unpacker.eof or unpacker.unused_data:
        raise InputError("its content does not match its header")
    matrices = []
    for (rows, size), length in zip(shapes, lengths, strict=True):
        matrices.append(_from_bytes(content[:length], size).reshape(rows, n))
        content = content[length:]
    A, C, bounds = (exact_array(matrix, n) for matrix in matrices[:3])
    least, most = bounds.tolist()
    if max(least, default=0) > 1 or min(most, default=0) < -1:
        raise InputError("its truncation excludes 0")
    lower, upper = tuple(None if end == 1 else end for end in least), tuple(None if end == -1 else end for end in most)
    step = max(1, _ENTRIES_CHECKED_AT_ONCE // max(1, n, len(A)))
    for start in range(0, len(matrices[3]), step):
        vectors = exact_array(matrices[3][start : start + step], n)
        if not (vectors != 0).any(axis=1).all() or exact_product(vectors, A.T).any():
            raise InputError("it holds a vector that is zero or not in the kernel of its matrix A")
        if not (are_within(vectors, lower, upper) | are_within(vectors, negated(upper), negated(lower))).all():
            raise InputError("it holds a vector outside its truncation")
    return StoredSet(A, C, lower, upper, exact_array(matrices[3], n), bool(complete))


def _entry_size(matrix: IntegerArray) -> int:
    needed = magnitude(matrix).bit_length() // 8 + 1
    return next((size for size in _NATIVE_SIZES if size >= needed), needed)


def _to_bytes(matrix: IntegerArray, size: int) -> bytes:
    if size in _NATIVE_SIZES:
        return matrix.astype(f"<i{size}").tobytes()
    return b"".join(entry.to_bytes(size, "little", signed=True) for entry in matrix.flat)


def _from_bytes(content: memoryview, size: int) -> IntegerArray:
    if size in _NATIVE_SIZES:
        return np.frombuffer(content, dtype=f"<i{size}")
    places = range(0, len(content), size)
    return np.array([int.from_bytes(content[at : at + size], "little", signed=True) for at in places], dtype=object)
