"""QAPLIB's files are read or refused with an InputError. Run with atheris: python fuzz_qaplib.py -max_total_time=60"""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["zconvex"]):
    from zconvex.errors import InputError
    from zconvex.formats import qaplib

INSTANCE, SOLUTION = b"2\n0 1\n2 0\n0 3.5\n4 0\n", b"2 11\n2 1\n"


def check(data):
    kept, rest = data[0] if data else 0, data[1:]
    path.write_bytes(INSTANCE[: kept % 24] + rest)
    with suppress(InputError):
        matrices = qaplib.read(path)
        qaplib.write(path, *matrices)
        assert repr(qaplib.read(path)) == repr(matrices)
    path.write_bytes(SOLUTION[: kept % 10] + rest)
    with suppress(InputError):
        permutation, _ = qaplib.read_solution(path, [[0, 1], [2, 0]], [[0, 3.5], [4, 0]])
        assert sorted(permutation) == [0, 1]


with tempfile.TemporaryDirectory() as name:
    path = Path(name) / "file"
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
