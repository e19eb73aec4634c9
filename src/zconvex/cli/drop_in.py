"""What `zconvex graver`, `hilbert` and `zsolve` share: from a project's input files to its output files."""

import argparse
import math
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from zconvex.cli.bar import lift_line, progress_bar, show_lift
from zconvex.cli.fourti2_flags import parse_flags
from zconvex.cli.long_runs import LIMIT_STATUS
from zconvex.runtime.atomic import atomic_write
from zconvex.runtime.budget import Budget
from zconvex.runtime.outcome import StopReason
from zconvex.runtime.text import error_at

if TYPE_CHECKING:
    from zconvex.exact.integers import IntegerArray
    from zconvex.formats.fourti2 import Project
    from zconvex.lattice.engine import LiftProgress
    from zconvex.lattice.system import LinearSystem, MinimalSolutions

_DEFAULT_BACKUP_SECONDS = 60.0


class DropIn(NamedTuple):
    name: str
    description: str
    default_sign: int
    inputs: Sequence[str]
    """Extensions of the optional files that it reads."""
    outputs: "dict[str, Callable[[MinimalSolutions], IntegerArray]]"
    """What it writes, by extension, beside PROJECT.zfree."""


def run(command: DropIn, arguments: Sequence[str]) -> int:
    inputs, outputs = (", ".join(f".{end}" for end in ends) for ends in (command.inputs, command.outputs))
    files = f"Reads PROJECT.mat or .lat, and {inputs} if they exist. Writes {outputs}, and .zfree if it is not empty."
    options = parse_flags(command.name, command.description, files, arguments)
    budget = Budget(options.time_limit, options.threads)

    from zconvex.formats.fourti2 import Project, write_matrix

    project = Project(options.project)
    for extension in ("rhs", "rel", "lb"):
        if extension not in command.inputs and (path := project.find(extension)):
            raise error_at(path, None, f"{command.name} takes no .{extension} file; zsolve does")
    system = project.read_system(command.default_sign)
    _prepare_files(project, [*command.outputs, "zfree"], options.resume)
    found = _solve(system, project, options, budget)
    if found.stopped != StopReason.FINISHED:
        backup = project.path("backup")
        advice = f"; -r goes on from {backup}" if backup.exists() else ""
        print(f"zconvex {command.name}: stopped at the {found.stopped}, with no result{advice}", file=sys.stderr)
        return LIMIT_STATUS

    results = {"zfree": found.free} if len(found.free) else {}
    results |= {"maxnorm": _longest(found)} if options.maxnorm else {}
    results |= {extension: part(found) for extension, part in command.outputs.items()}
    for extension, matrix in results.items():
        write_matrix(project.path(extension), matrix)
    if not options.quiet:
        counts = ", ".join(f"{len(matrix)} in .{extension}" for extension, matrix in results.items())
        print(f"Vectors written: {counts}. Time: {budget.elapsed():.2f} s")
    return 0


def _prepare_files(project: "Project", outputs: Sequence[str], resume: bool) -> None:
    """An earlier run's results must not pass for this one's. Its backup is set aside unless it is asked for."""
    backup = project.path("backup")
    if resume and not backup.exists():
        raise error_at(backup, None, "there is no such backup to resume from")
    try:
        for extension in outputs:
            if (path := project.path(extension)).is_file() and (extension == "zfree" or not path.is_symlink()):
                path.unlink()
        if not resume:
            with suppress(FileNotFoundError):
                backup.replace(project.path("backup~"))
    except OSError as error:
        raise error_at(error.filename, None, f"cannot be replaced: {error.strerror}") from None


def _solve(
    system: "LinearSystem", project: "Project", options: argparse.Namespace, budget: Budget
) -> "MinimalSolutions":
    from zconvex.lattice.linear_system import minimal_solutions

    printed = _Diary(0 if options.quiet else options.verbose, lambda lines: print(lines[-1], flush=True))
    logged = _Diary(options.log, lambda lines: _write_lines(project.path("log"), lines))
    default_interval = _DEFAULT_BACKUP_SECONDS if options.resume else math.inf
    with progress_bar(not options.quiet and not options.verbose and options.update != 0) as bar:

        def report(progress: "LiftProgress") -> None:
            show_lift(bar, progress)
            printed.note(progress)
            logged.note(progress)

        for diary in (printed, logged):
            diary.add("{} by {} {}".format(*system.matrix.shape, "lattice" if system.is_lattice else "matrix"))
        found = minimal_solutions(
            system,
            budget,
            symmetry=not options.no_symmetry,
            memory_limit=options.memory_limit,
            progress=report,
            checkpoint=project.path("backup"),
            checkpoint_interval=default_interval if options.backup is None else options.backup,
        )
    logged.add(f"{budget.elapsed():.2f} s: {found.stopped}")
    return found


class _Diary:
    """At level 1, a line for each column that lasts long enough to be seen. Above it, one a second too."""

    def __init__(self, level: int | None, publish: Callable[[list[str]], None]) -> None:
        self._level, self._publish = level or 0, publish
        self._lines: list[str] = []
        self._last = (-1, 0)

    def add(self, line: str) -> None:
        if self._level:
            self._lines.append(line)
            self._publish(self._lines)

    def note(self, progress: "LiftProgress") -> None:
        if (moment := (progress.lifted, int(progress.seconds) if self._level > 1 else 0)) != self._last:
            self._last = moment
            self.add(f"{progress.seconds:.2f} s: {lift_line(progress)}")


def _write_lines(path: Path, lines: list[str]) -> None:
    with atomic_write(path) as file:
        file.write("".join(f"{line}\n" for line in lines).encode())


def _longest(found: "MinimalSolutions") -> "IntegerArray":
    import numpy as np

    from zconvex.lattice.queries import norms

    vectors = np.concatenate([found.inhomogeneous, found.pairs, -found.pairs[found.is_reversible]])
    sizes = norms(vectors)
    return np.compress(sizes == sizes.max(initial=1), vectors, axis=0)
