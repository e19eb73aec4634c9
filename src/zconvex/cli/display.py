"""What the solving commands show: progress on standard error, and the result on standard output."""

import io
import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from zconvex.result.solution_file import json_fields
from zconvex.result.text import progress_line
from zconvex.runtime.outcome import Progress

_REFRESHES_PER_SECOND = 4


@contextmanager
def live_progress(enabled: bool) -> Iterator[Callable[[Progress], None] | None]:
    """A `progress` callback that keeps one line of the terminal up to date, or None if there is no terminal."""
    if not (enabled and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    start = time.monotonic()
    latest = Progress(0.0, None, None)

    def update(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    def line() -> Text:
        text = progress_line(latest._replace(seconds=time.monotonic() - start))
        return Text.assemble(text, ("   Ctrl-C stops with the best so far", "dim"), no_wrap=True, overflow="ellipsis")

    with Live(
        console=Console(stderr=True),
        get_renderable=line,
        refresh_per_second=_REFRESHES_PER_SECOND,
        transient=True,
        redirect_stdout=False,
    ):
        yield update


def print_json(result: Any, **more: Any) -> None:
    """The fields that every result has, and `more`."""
    print(json.dumps({**json_fields(result), **more}, allow_nan=False))


def print_text(text: str) -> None:
    """Names may hold letters that the terminal's encoding lacks."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    print(text)
