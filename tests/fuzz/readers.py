"""Fuzzes the readers with atheris: any outcome but a value or an `InputError` is a fault.

python tests/fuzz/readers.py KIND [libFuzzer's flags, such as -max_total_time=60]

KIND is what follows "sample." in the name of a file in seeds/.
"""

import contextlib
import logging
import shutil
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["zconvex"], enable_loader_override=False):
    import zconvex as zc
    from zconvex.formats.reading import read
    from zconvex.result.solution_file import read_solution
    from zconvex.runtime.csv_files import read_csv_matrix

TWO_VARIABLES = zc.Problem(names=["x", "y"])._statement
READERS = {
    **dict.fromkeys(["lp", "mps", "qplib", "nl", "binary.nl", "mixed.lp", "mixed.mps"], read),
    **dict.fromkeys(["sol", "json"], lambda path: read_solution(path, TWO_VARIABLES)),
    "edges": lambda path: read(path, edges="maxcut"),
    "csv": read_csv_matrix,
}


def main(kind, *flags):
    logging.disable()
    folder = Path(tempfile.gettempdir()) / f"zconvex-fuzz-{kind}"
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    shutil.copy(Path(__file__).parent / "seeds" / f"sample.{kind}", folder / "corpus")

    def read_once(data):
        (path := folder / f"input.{kind}").write_bytes(data)
        with contextlib.suppress(zc.InputError):
            READERS[kind](path)

    atheris.Setup(
        [sys.argv[0], str(folder / "corpus"), f"-artifact_prefix={folder}/", "-timeout=20", *flags], read_once
    )
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
