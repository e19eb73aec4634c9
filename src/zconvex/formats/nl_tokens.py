"""The tokens of an NL file. Its text form and its binary form have the same ones in the same order."""

import math
import re
import struct
from functools import lru_cache
from typing import Protocol

from zconvex.errors import InputError
from zconvex.exact.decimals import exact_number
from zconvex.exact.intended import intended
from zconvex.exact.rationals import Rational, to_float
from zconvex.runtime.text import FilePath, error_at

_AFTER_FIRST_LETTER = r"[0-9]*+(?:[ \t]++[0-9.e+-]++)*+[ \t]*+(?:#.*+)?\n[ \t]*+[0-9]++[ \t]++[0-9]++[ \t]++[0-9]"
TEXT_NL_START = re.compile(f"g{_AFTER_FIRST_LETTER}")
BINARY_NL_START = re.compile(f"b{_AFTER_FIRST_LETTER}".encode())
HEADER_LINES = 10
CUT_OFF = "the file stops here before the model is complete, so it may be cut off"


class Tokens(Protocol):
    def is_at_end(self) -> bool: ...
    def key(self) -> str:
        """The character that starts a record."""

    def start_record(self) -> None:
        """For a record that has no key."""

    def count(self) -> int: ...
    def number(self, key: str = "n") -> Rational:
        """After the key n it is a double, after l a long and after s a short."""

    def name(self) -> str: ...
    def pass_over(self, key: str) -> None:
        """A number that is not used, and so may be anything."""

    def error(self, path: FilePath, cause: str) -> InputError: ...


class TextTokens:
    """A record is a line, and what follows its last token is a comment."""

    def __init__(self, text: str) -> None:
        self._lines = text.rstrip().split("\n")
        self.size = len(self._lines)
        self._taken = 0
        self._fields: list[str] = []
        """Those that are left, from the last."""

    def is_at_end(self) -> bool:
        return self._taken == self.size

    def start_record(self) -> None:
        if self._taken == self.size:
            raise InputError(CUT_OFF)
        self._fields = self._lines[self._taken].partition("#")[0].split()
        self._fields.reverse()
        self._taken += 1

    def pass_over_lines(self, count: int) -> None:
        for _ in range(count):
            self.start_record()

    def counts(self, least: int) -> list[int]:
        """A whole line of the header."""
        self.start_record()
        return [self.count() for _ in range(max(least, len(self._fields)))]

    def key(self) -> str:
        self.start_record()
        first = self.name()
        if len(first) > 1:
            self._fields.append(first[1:])
        return first[0]

    def name(self) -> str:
        if not self._fields:
            raise InputError("the line has too few fields")
        return self._fields.pop()

    def count(self) -> int:
        token = self.name()
        if not (token.isascii() and token.isdigit() and len(token) < 19):
            raise InputError(f"expected a count or an index, but found {token[:40]!r}")
        return int(token)

    def number(self, key: str = "n") -> Rational:
        return _from_text(self.name())

    def pass_over(self, key: str) -> None:
        self.name()

    def error(self, path: FilePath, cause: str) -> InputError:
        return error_at(path, self._taken, cause)


class BinaryTokens:
    def __init__(self, data: bytes, start: int, is_big_endian: bool) -> None:
        self._data, self._place, self.size = data, start, len(data)
        order = ">" if is_big_endian else "<"
        self._layouts = {key: struct.Struct(order + code) for key, code in zip("nls", "dih", strict=True)}

    def is_at_end(self) -> bool:
        return self._place == self.size

    def start_record(self) -> None:
        """Nothing marks one."""

    def key(self) -> str:
        return chr(self._data[self._advance(1)])

    def name(self) -> str:
        start = self._advance(self.count())
        return self._data[start : self._place].decode(errors="replace")

    def count(self) -> int:
        if (value := int(self._raw("l"))) < 0:
            raise InputError(f"expected a count or an index, but found {value}")
        return value

    def number(self, key: str = "n") -> Rational:
        return _from_float(self._raw(key))

    def pass_over(self, key: str) -> None:
        self._raw(key)

    def error(self, path: FilePath, cause: str) -> InputError:
        return error_at(path, None, f"at byte {self._place:,}: {cause}")

    def _raw(self, key: str) -> float:
        layout = self._layouts[key]
        value: float = layout.unpack_from(self._data, self._advance(layout.size))[0]
        return value

    def _advance(self, length: int) -> int:
        if self._place + length > self.size:
            raise InputError(CUT_OFF)
        self._place += length
        return self._place - length


@lru_cache(maxsize=4096)
def _from_text(token: str) -> Rational:
    """The file holds floats, so 0.3333333333333333 is 1/3."""
    exact = exact_number(token)
    return exact if isinstance(exact, int) or math.isinf(to_float(exact)) else intended(float(exact), "a number")


@lru_cache(maxsize=4096)
def _from_float(value: float) -> Rational:
    return intended(value, "a number")
