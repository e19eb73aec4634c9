"""`zconvex testset`: computes and stores the test set of a problem file, or of matrices A and C."""

import argparse
import re
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from zconvex.cli.bar import progress_bar, show_lift
from zconvex.cli.fourti2_flags import byte_count
from zconvex.cli.long_runs import LIMIT_STATUS, add_limit_options
from zconvex.errors import InputError
from zconvex.runtime.atomic import check_destination
from zconvex.runtime.budget import Budget
from zconvex.runtime.text import error_at

_CSV = (".csv", ".tsv")
_MATRIX = (".mat", ".txt", *_CSV)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="zconvex testset",
        description="Compute the test set H(A,C) and store it for 'solve', 'batch' and 'verify'. "
        "Matrices are in 4ti2's layout, or CSV if their name ends so.",
        epilog="The exit status is 0 for a complete set, 2 for bad input, and 3 at a limit, when nothing is stored.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("file", metavar="FILE", nargs="?", help="an LP, MPS or QPLIB file, or the matrix A as .mat or .csv")
    add("--forms", metavar="FILE", help="with a matrix A, or alone: the matrix C, a row for each form")
    add("--lower", metavar="L", help="with matrices: bounds on the vectors' entries, a number or a 4ti2 .lb file")
    add("--upper", metavar="U", help="likewise, a number or a .ub file")
    add("--truncate", action="store_true", help="with a problem: serve only bounds no wider than its own")
    add("--convexify", metavar="HOW", help="with a problem: how a non-convex 0-1 objective is made convex")
    add("--output", "-o", metavar="FILE", help="where to store the set (default: the input's name with .zts)")
    add("--print", action="store_true", help="print the vectors in 4ti2's layout, and store them only with -o")
    add("--checkpoint", metavar="FILE", help="save the work there each minute, and resume from it")
    add("--memory-limit", type=byte_count, metavar="SIZE", help="such as 500M or 8G (default: half of all memory)")
    add_limit_options(parser)
    return parser


def main(arguments: Sequence[str]) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    budget = Budget(options.time_limit, options.threads)
    if (source := options.file or options.forms) is None:
        parser.error("give FILE or --forms")
    output = options.output or (None if options.print else re.sub(r"(?i)(\.\w+)?(\.gz)?$", ".zts", source, count=1))
    if output is not None:
        check_destination(output, [options.file, options.forms])

    from zconvex.formats.fourti2 import matrix_text
    from zconvex.testset.testset import computed

    family = _matrices(options) if options.file is None or _suffix(options.file) in _MATRIX else _family(options)
    with progress_bar(not options.quiet) as bar:
        limits = {"memory_limit": options.memory_limit, "checkpoint": options.checkpoint}
        test_set = computed(*family, budget, progress=partial(show_lift, bar), **limits)
    if not test_set.complete:
        limit = "time" if budget.is_spent() else "memory"
        print(f"zconvex testset: stopped at the {limit} limit; the set is incomplete and not stored", file=sys.stderr)
        return LIMIT_STATUS
    if output is not None:
        test_set.save(output)
    if options.print:
        sys.stdout.buffer.writelines(matrix_text(test_set.vectors))
    elif not options.quiet:
        from zconvex.cli.display import print_text

        print_text(f"{len(test_set):,} pairs in {test_set.n} variables, stored in {output}, {budget.elapsed():.2f} s")
    return 0


def _suffix(path: str) -> str:
    return Path(path.lower().removesuffix(".gz")).suffix


def _family(options: argparse.Namespace) -> tuple[Any, Any, Any, Any]:
    from zconvex.formats.reading import read
    from zconvex.testset.family import family_of

    if any(option is not None for option in (options.forms, options.lower, options.upper)):
        raise InputError("--forms, --lower and --upper go with a matrix (.mat or .csv), not with a problem")
    problem = read(options.file)
    try:
        return family_of(problem, options.truncate, options.convexify)
    except InputError as error:
        raise error_at(options.file, None, str(error)) from None


def _matrices(options: argparse.Namespace) -> tuple[Any, Any, Any, Any]:
    from zconvex.formats.fourti2 import read_bounds

    if options.truncate or options.convexify:
        raise InputError("--truncate and --convexify go with a problem; matrices take --lower and --upper")
    A, C = (None if path is None else _matrix(path) for path in (options.file, options.forms))
    n = next(matrix.shape[1] for matrix in (A, C) if matrix is not None)
    if C is not None and C.shape[1] != n:
        raise error_at(options.forms, None, f"it has {C.shape[1]} columns, but {options.file} has {n}")
    lower, upper = (
        None if text is None else int(text) if re.fullmatch(r"[+-]?[0-9]{1,99}", text) else read_bounds(text, n)
        for text in (options.lower, options.upper)
    )
    return A, C, lower, upper


def _matrix(path: str) -> Any:
    from zconvex.formats.fourti2 import read_matrix
    from zconvex.lattice.inputs import integer_matrix
    from zconvex.runtime.csv_files import read_csv_matrix

    return integer_matrix(read_csv_matrix(path), f"{path}: entry ") if _suffix(path) in _CSV else read_matrix(path)
