"""Files are written whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from zconvex.errors import InputError
from zconvex.runtime.text import FilePath, error_at


@contextmanager
def atomic_write(path: FilePath) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` when the block ends without an exception."""
    try:
        if Path(path).exists() and not Path(path).is_file():  # A device or a pipe must not be replaced.
            with open(path, "wb") as stream:
                yield stream
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
        try:
            with open(draft, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be written: {error.strerror}") from error


def check_destination(destination: FilePath, inputs: Iterable[str | None] = ()) -> None:
    """Before the work, whose time would otherwise be lost."""
    if not isinstance(destination, str | os.PathLike) or "\0" in str(destination):
        raise InputError(f"a file is given by its path, not by {destination!r:.60}")
    path = Path(destination)
    try:
        if path.is_dir() or not path.parent.is_dir():
            cause = "it is a folder" if path.is_dir() else "its folder does not exist"
            raise error_at(path, None, f"cannot be written: {cause}")
        if path.is_file() and any(Path(name).exists() and path.samefile(name) for name in filter(None, inputs)):
            raise error_at(path, None, "the output would overwrite an input")
    except OSError as error:
        raise error_at(path, None, f"cannot be written: {error.strerror}") from None
