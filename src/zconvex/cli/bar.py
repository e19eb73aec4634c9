"""A progress bar on standard error, at a terminal only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zconvex.lattice.engine import LiftProgress

Bar = Callable[[float, float | None, str], None]
"""Takes what is done, out of how much if that is known, and a remark."""


@contextmanager
def progress_bar(enabled: bool) -> Iterator[Bar]:
    if not (enabled and sys.stderr.isatty()):
        yield lambda done, total, remark: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TimeElapsedColumn(), BarColumn(30), TextColumn("{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda done, total, remark: bar.update(task, completed=done, total=total, description=remark)


def show_lift(bar: Bar, progress: "LiftProgress") -> None:
    done = progress.lifted + progress.paired / (progress.vectors + 1)
    bar(done, progress.columns, lift_line(progress))


def lift_line(progress: "LiftProgress") -> str:
    column = min(progress.lifted + 1, progress.columns)
    return f"column {column} of {progress.columns}, {progress.vectors:,} vectors"
