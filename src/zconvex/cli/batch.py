"""`zconvex batch`: a program for each row of a CSV file, with the answers streamed to another."""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import zconvex as zc
from zconvex.cli.bar import progress_bar, show_lift
from zconvex.cli.long_runs import add_limit_options
from zconvex.errors import InputError
from zconvex.runtime.atomic import atomic_write, check_destination
from zconvex.runtime.budget import Budget, OutOfTime
from zconvex.runtime.text import error_at, read_lines

_ROWS_AT_ONCE = 512


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zconvex batch",
        description="Solve a problem once for each row of a CSV file. A column titled with an equation's name replaces "
        "its right-hand side, one with a variable's name its linear cost, and one titled constant the objective's "
        "constant. A column titled id is copied, and so is a column of remarks in words.",
        epilog="The answers have the columns id, status, objective, one for each variable, and the remarks.",
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", help="an LP, MPS or QPLIB file")
    parser.add_argument("programs", metavar="PROGRAMS", help="a CSV file with a row of titles")
    parser.add_argument("--output", "-o", metavar="FILE", help="where the answers go (default: standard output)")
    parser.add_argument("--test-set", metavar="FILE", help="use a stored test set (default: list one first)")
    add_limit_options(parser)
    return parser


def main(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(arguments)
    budget = Budget(options.time_limit, options.threads)
    if options.output is not None:
        check_destination(options.output, [options.file, options.programs, options.test_set])

    from zconvex.formats.programs_csv import ProgramReader, answer_rows, title_row
    from zconvex.problem.problem import statement_of
    from zconvex.solver.batch.many import runner_for
    from zconvex.solver.batch.programs import STATUSES, Answers

    problem = zc.read(options.file)
    statement = statement_of(problem, f"{options.file}: a batch")
    reader = ProgramReader(options.programs, statement)
    test_set = None if options.test_set is None else zc.TestSet.load(options.test_set)
    shown = not options.quiet and sys.stderr.isatty() and not (options.output is None and sys.stdout.isatty())
    counts: Counter[int] = Counter()
    with (
        progress_bar(shown) as bar,
        nullcontext(sys.stdout.buffer) if options.output is None else atomic_write(options.output) as file,
    ):
        try:
            runner = runner_for(problem, reader.sample(), test_set, budget, progress=partial(show_lift, bar))
        except OutOfTime:
            runner = None
        except InputError as error:
            raise error_at(options.file, None, str(error)) from None
        total = _row_count(options.programs) if shown else None
        file.write(title_row(statement, reader.note_titles).encode())
        for chunk in reader.chunks(_ROWS_AT_ONCE):
            answers = runner.solve(chunk.programs, budget) if runner else Answers.unknown(len(chunk.labels), problem.n)
            if budget.interrupted:
                raise KeyboardInterrupt
            file.write(answer_rows(chunk, answers).encode())
            counts.update(answers.outcomes.tolist())
            bar(counts.total(), total, f"{counts.total():,} programs")
    if options.output is not None and not options.quiet:
        outcomes = ", ".join(f"{count:,} {STATUSES[outcome]}" for outcome, count in counts.most_common())
        print(f"{outcomes or 'No programs'} in {budget.elapsed():.2f} s")
    return 0


def _row_count(path: str) -> int | None:
    """Roughly. A pipe can be read only once."""
    return sum(not line.isspace() for line in read_lines(path)) - 1 if Path(path).is_file() else None
