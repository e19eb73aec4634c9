"""Checkpoint files of a completion.

A file holds a signature, a format version, the SHA-256 digest of the question asked, the engine's state as
cpp/lattice/archive.cpp writes it, and the CRC-32 of that state.
"""

import os
import struct
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from zconvex._core.lattice import Engine
from zconvex.errors import InputError

VERSION = 1
_SIGNATURE = b"zconvex checkpoint\n"
_HEAD = struct.Struct(f"<{len(_SIGNATURE)}sI32s")
_TAIL = struct.Struct("<I")

Question = tuple[bool, Sequence[Sequence[int]], Sequence[int | None], Sequence[int | None]]
"""Whether the lattice is the kernel of the rows, the rows, and the lower and upper bounds."""


class Checkpoint:
    def __init__(self, path: str | os.PathLike[str], interval: float, question: Question) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"checkpoint must be the path of a file, not {path!r}")
        if not (isinstance(interval, int | float | np.number) and interval >= 0):
            raise InputError(f"checkpoint_interval must be a number of seconds, 0 or more, not {interval!r}")
        self.path = Path(path)
        self.interval = float(interval)
        self._question = question

    def restore(self, engine: Engine) -> None:
        """Takes up the state in the file, if there is a file."""
        try:
            if self.path.exists() and not self.path.is_file():
                raise InputError(f"{self.path}: a checkpoint must be an ordinary file")
            content = self.path.read_bytes()
        except FileNotFoundError:
            if not self.path.parent.is_dir():
                raise InputError(f"{self.path}: cannot be written: there is no such folder") from None
            return
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from error
        if not content.startswith(_SIGNATURE):
            raise InputError(f"{self.path}: is not a checkpoint of zconvex")
        damaged = InputError(f"{self.path}: the checkpoint is damaged or cut off")
        if len(content) < _HEAD.size + _TAIL.size:
            raise damaged
        _, version, digest = _HEAD.unpack_from(content)
        if version != VERSION:
            raise InputError(f"{self.path}: the checkpoint has format version {version}, and only {VERSION} is read")
        state = memoryview(content)[_HEAD.size : -_TAIL.size]
        if _TAIL.pack(zlib.crc32(state)) != content[-_TAIL.size :]:
            raise damaged
        if digest != self._digest():
            raise InputError(f"{self.path}: the checkpoint belongs to another matrix or other bounds")
        try:
            engine.load(np.frombuffer(state, dtype=np.uint8))
        except ValueError:
            raise damaged from None

    def save(self, engine: Engine) -> None:
        from zconvex.runtime.atomic import atomic_write

        checksum = 0
        with atomic_write(self.path) as file:

            def write(chunk: bytes) -> None:
                nonlocal checksum
                checksum = zlib.crc32(chunk, checksum)
                file.write(chunk)

            file.write(_HEAD.pack(_SIGNATURE, VERSION, self._digest()))
            engine.save(write)
            file.write(_TAIL.pack(checksum))

    def remove(self) -> None:
        try:
            self.path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be removed: {error.strerror}") from error

    def _digest(self) -> bytes:
        from hashlib import sha256

        kernel, rows, lower, upper = self._question
        digest = sha256(b"kernel" if kernel else b"span")
        for row in (lower, upper, *rows):
            digest.update((" ".join("*" if entry is None else hex(entry) for entry in row) + "\n").encode())
        return digest.digest()
