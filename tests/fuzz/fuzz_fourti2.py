"""4ti2's files are read or refused with an InputError. Run with atheris: python fuzz_fourti2.py -max_total_time=60"""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["zconvex"]):
    from zconvex.errors import InputError
    from zconvex.formats.fourti2 import Project, read_matrix, write_matrix

GOOD = {"mat": b"1 2\n1 -2", "rhs": b"1 1 3", "rel": b"1 1 <", "sign": b"1 2 1 2", "lb": b"1 2 * -1", "ub": b"1 2 4 *"}


def check(data):
    extension = list(GOOD)[data[0] % len(GOOD)] if data else "mat"
    path = folder / f"p.{extension}"
    path.write_bytes(GOOD[extension][: data[1] % 12] + data[2:] if len(data) > 1 else b"")
    with suppress(InputError):
        matrix = Project(str(folder / "p")).read_system(0).matrix
        write_matrix(folder / "copy", matrix)
        assert read_matrix(folder / "copy").tolist() == matrix.tolist()
    path.write_bytes(GOOD[extension])


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    for extension, content in GOOD.items():
        (folder / f"p.{extension}").write_bytes(content)
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
