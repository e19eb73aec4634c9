"""The one place that opens, unpacks and decodes text files."""

import codecs
import gzip
import io
import logging
import os
import re
import unicodedata
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TextIO, TypeAlias

from zconvex.errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]

LARGEST_TEXT = 2**28
"""Characters in a file that is read whole, or that is unpacked."""
LONGEST_LINE = 2**24
"""Characters in a line of a file that is read as a stream."""

_Source: TypeAlias = io.BufferedReader | gzip.GzipFile
_LONGEST_BINARY_START = 1000
_GZIP = b"\x1f\x8b"
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"\xd0\xcf\x11\xe0": "a spreadsheet",
    b"BZh91AY": "packed with bzip2",
    b"\xfd7zXZ": "packed with xz",
    b"\x28\xb5\x2f\xfd": "packed with zstd",
    _GZIP: "packed with gzip twice",
}
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Starts with the mark of UTF-16, so it comes first.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_TYPOGRAPHY = {"\ufeff": "", "\u200b": "", "\N{MINUS SIGN}": "-"}
_DOS_END = "\x1a"
_UNDECODED = re.compile("[\udc80-\udcff]")
# In Windows-1252 the bytes from A0 are accented letters and signs, which stand alone or in pairs among plain ones.
_NOT_WESTERN = re.compile("[\udc81-\udc90\udc98-\udc9f]|[\udc80-\udcff]{3}")

_log = logging.getLogger(__name__)


def read_text(path: FilePath, *, comment: str | None = None) -> str:
    """The whole text, with "\\n" for line ends. What follows `comment` on a line may be in any code page."""
    with _unpacked(path) as (source, _):
        return _whole_text(path, source, comment)


def read_text_or_bytes(path: FilePath, binary_start: re.Pattern[bytes], *, comment: str | None = None) -> str | bytes:
    """The bytes of a file that starts so, and otherwise its text. It is opened once, as it may be a pipe."""
    with _unpacked(path) as (source, _):
        if not binary_start.match(source.peek(_LONGEST_BINARY_START)):
            return _whole_text(path, source, comment)
        data = source.read(LARGEST_TEXT + 1)
    if len(data) > LARGEST_TEXT:
        raise _too_large(path)
    return data


def _whole_text(path: FilePath, source: _Source, comment: str | None) -> str:
    with _decoded(path, source) as stream:
        text = stream.read(LARGEST_TEXT + 1)
    if len(text) > LARGEST_TEXT:
        raise _too_large(path)
    return _Cleaner(path, comment)(text, 1).rstrip(_DOS_END)


def read_lines(path: FilePath, *, comment: str | None = None) -> Iterator[str]:
    """The lines as they are needed, each with its "\\n" if it has one. Only a packed file has a limit on its size."""
    cleaned = _Cleaner(path, comment)
    with _unpacked(path) as (source, packed), _decoded(path, source) as stream:
        size = 0
        for number, line in enumerate(iter(lambda: stream.readline(LONGEST_LINE + 1), ""), 1):
            size += len(line)
            if len(line) > LONGEST_LINE:
                raise error_at(path, number, f"the line is longer than the limit of {LONGEST_LINE:,} characters")
            if packed and size > LARGEST_TEXT:
                raise _too_large(path)
            if line := cleaned(line, number).rstrip(_DOS_END):
                yield line


def error_at(path: FilePath, line: int | None, cause: str) -> InputError:
    """The error for a place in a file."""
    return InputError(f"{os.fspath(path)}{'' if line is None else f', line {line}'}: {cause}")


def _too_large(path: FilePath) -> InputError:
    return error_at(path, None, f"its text is larger than the limit of {LARGEST_TEXT >> 20} MiB")


def _decoded(path: FilePath, source: _Source) -> TextIO:
    """Bytes that are not UTF-8 come as lone surrogates."""
    head = source.peek(64)[:64]
    for magic, kind in _NOT_TEXT.items():
        if head.startswith(magic):
            raise error_at(path, None, f"it is {kind}; only text is read, plain or packed with gzip")
    encoding = _encoding(head)
    return io.TextIOWrapper(source, encoding, "surrogateescape" if encoding == "utf-8" else "strict")


@contextmanager
def _unpacked(path: FilePath) -> Iterator[tuple[_Source, bool]]:
    """The bytes, and whether they were packed."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"a file is given by its path, not by {path!r:.60}")
    try:
        with ExitStack() as files:
            source: _Source = files.enter_context(open(path, "rb"))
            if packed := source.peek(2).startswith(_GZIP):
                source = files.enter_context(gzip.GzipFile(fileobj=source))
            yield source, packed
    except EOFError:
        raise error_at(path, None, "the gzip file is cut off") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise error_at(path, None, f"the gzip file is damaged ({error})") from None
    except UnicodeDecodeError as error:
        raise error_at(path, None, f"it starts as {error.encoding.upper()}, but is cut off or damaged") from None
    except OSError as error:
        raise error_at(path, None, f"cannot be read: {error.strerror}") from None


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each plain character.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and not min(even, odd):
        return "utf-16-be" if even else "utf-16-le"
    return "utf-8"


class _Cleaner:
    """Refuses binary data, decodes what is not UTF-8, and undoes a word processor's typography."""

    def __init__(self, path: FilePath, comment: str | None) -> None:
        self._path, self._comment = path, comment
        self._has_warned = False

    def __call__(self, text: str, first_line: int) -> str:
        if "\0" in text:
            line = first_line + text.count("\n", 0, text.index("\0"))
            raise error_at(self._path, line, "it holds a zero byte, so it is not a text file, or is damaged")
        if text.isascii():
            return text
        if _UNDECODED.search(text):
            text = "\n".join(self._decoded(line, number) for number, line in enumerate(text.split("\n"), first_line))
        for typeset, plain in _TYPOGRAPHY.items():
            text = text.replace(typeset, plain)
        return unicodedata.normalize("NFC", text)

    def _decoded(self, line: str, number: int) -> str:
        content = line if self._comment is None else line.partition(self._comment)[0]
        if _NOT_WESTERN.search(content):
            raise error_at(self._path, number, "the text is not UTF-8, and its code page is unknown; save it as UTF-8")
        if not self._has_warned and _UNDECODED.search(content):
            _log.warning("%s, line %d: the text is not UTF-8, and is read as Windows-1252", self._path, number)
            self._has_warned = True
        return _UNDECODED.sub(lambda byte: _western(ord(byte[0]) - 0xDC00), line)


def _western(byte: int) -> str:
    return bytes([byte]).decode("cp1252", "ignore") or chr(byte)
