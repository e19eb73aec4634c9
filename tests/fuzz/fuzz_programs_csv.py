"""The CSV file of `zconvex batch` is solved or refused with an InputError. Run with atheris."""

import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["zconvex.formats"]):
    import zconvex as zc
    from zconvex.formats.programs_csv import ProgramReader, answer_rows
    from zconvex.runtime.budget import Budget
    from zconvex.solver.batch.many import runner_for

HEADS = [b"", b"x,y\n", b"id;b:row 0 of A;x\n", b"constant\tlinear:y\tid\n", b",x\n1,"]
problem = zc.Problem.quadratic([[1, 0], [0, 2]], A=[[1, 2]], b=[9], names=["x", "y"])
test_set = zc.TestSet.for_problem(problem)


def check(data):
    path.write_bytes(HEADS[data[0] % len(HEADS)] + data[1:] if data else b"")
    with suppress(zc.InputError):
        reader = ProgramReader(path, problem._statement)
        for chunk in reader.chunks(4):
            answers = runner_for(problem, reader.sample(), test_set, Budget()).solve(chunk.programs, Budget(None, 1))
            answer_rows(chunk, answers).encode()


with tempfile.TemporaryDirectory() as name:
    path = Path(name) / "p.csv"
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
