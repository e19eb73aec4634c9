"""The sections of an LP file."""

import re
from collections.abc import Iterator
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

# Gurobi's level of laziness. Before a term on the same line, a number is that term's coefficient instead.
_LEVEL = r"(?:[ \t]+-?[0-9]+(?=[^\S\n]*[\n:]|[^\S\n]+[^\s:<>=]+[^\S\n]*:))?"


class Section(Enum):
    """Each with the ways to spell its keyword. The first that matches counts."""

    OBJECTIVES = r"(?:min|max)[a-z]*[ \t]+multi-objectives"
    MINIMIZE = r"minimi[sz]e|minimum|min"
    MAXIMIZE = r"maximi[sz]e|maximum|max"
    CONSTRAINTS = rf"subject\s+to|such\s+that|s\.t\.?|st\.?|(?:lazy\s+constraints|user\s+cuts){_LEVEL}"
    BOUNDS = r"bounds?"
    GENERAL_CONSTRAINTS = r"general[ \t]+constr(?:aint)?s?|gencons"
    INTEGERS = r"generals?|gen|integers?|int"
    BINARIES = r"binary|binaries|bin"
    SEMI_CONTINUOUS = r"semi-continuous|semi-integers?|semis?"
    SPECIAL_ORDERED_SETS = r"sos[12]?"
    PIECEWISE_LINEAR = r"pwl(?:obj)?"
    END = r"end"


class Span(NamedTuple):
    """A section, where its keyword starts, and where its content starts and ends."""

    section: Section
    keyword: int
    start: int
    end: int


_KEYWORDS = "|".join(f"(?P<{section.name}>{section.value})" for section in Section)
# A word before a colon is a label, unless the line ends there and it cannot be one.
_HEADER = re.compile(
    rf"\n(?P<indent>[^\S\n]*+)(?=[bceglmipsu])(?:{_KEYWORDS})(?![^\s:])(?P<colon>[^\S\n]*:)?+(?![^\S\n]*[<>=*^])",
    re.IGNORECASE | re.ASCII,
)


def sections(text: str) -> list[Span]:
    """The sections of a text that has no comments and starts with a line end."""
    headers = list(_headers(text))
    ends = [following.start() for (_, _), (_, following) in pairwise(headers)] + [len(text)]
    return [
        Span(section, header.end("indent"), header.end(), end)
        for (section, header), end in zip(headers, ends, strict=False)
    ]


def _headers(text: str) -> Iterator[tuple[Section, re.Match[str]]]:
    """A keyword starts its line. One that is indented further than the first may be a variable's name instead."""
    margin = None
    is_variable: dict[str, bool] = {}
    for header in _HEADER.finditer(text):
        section = next(section for section in Section if header[section.name])
        word = header[section.name]
        if margin is None:
            margin = len(header["indent"])
        elif header["colon"] and len(word.split()) == 1:
            if len(header["indent"]) > margin or not text.startswith("\n", header.end()) or _is_sense(section):
                continue
        elif len(header["indent"]) > margin:
            if word not in is_variable:
                escaped = re.escape(word)
                in_a_sum = rf"[-+*:0-9][ \t]*{escaped}(?![^\s<>=^*+-])|\s{escaped}[ \t]*[-+<>=^*]"
                is_variable[word] = re.search(in_a_sum, text) is not None
            if is_variable[word]:
                continue
        yield section, header


def _is_sense(section: Section) -> bool:
    return section in (Section.MINIMIZE, Section.MAXIMIZE)
