"""A stored set with a right checksum is read or refused with an InputError, whatever it holds. Run with atheris."""

import hashlib
import struct
import sys
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["zconvex"]):
    from zconvex.errors import InputError
    from zconvex.testset.stored_set import MAGIC, read_set, write_set

NUMBERS = [0, 1, 2, 1, 2, 3, 4, 8, 9, 4096, 2**16, 2**31, 2**64 - 1]


def check(data):
    source = atheris.FuzzedDataProvider(data)
    n, *shapes = (source.PickValueInList(NUMBERS) for _ in range(9))
    shapes[4] = 2 if source.ConsumeIntInRange(0, 9) else shapes[4]
    length = min(1000, n * sum(rows * size for rows, size in zip(shapes[::2], shapes[1::2], strict=True)))
    is_packed, content = source.ConsumeIntInRange(0, 9), source.ConsumeBytes(1000)
    body = zlib.compress(content[:length].ljust(length, b"\0")) if is_packed else content
    head = MAGIC + struct.pack("<IIQQ8Q", 1, 1, n, len(body), *shapes) + body
    path.write_bytes(head + hashlib.sha256(head).digest())
    with suppress(InputError):
        stored = read_set(path)
        write_set(path, stored)
        assert read_set(path).vectors.tolist() == stored.vectors.tolist()


with tempfile.TemporaryDirectory() as name:
    path = Path(name) / "a.zts"
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
