"""The sections of an LP file."""

import re
from collections.abc import Iterator
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from zconvex._core.formats import LpSection as Section

# Gurobi's level of laziness. Before a term on the same line, a number is that term's coefficient instead.
_LEVEL = r"(?:[ \t]+-?[0-9]+(?=[^\S\n]*[\n:]|[^\S\n]+[^\s:<>=]+[^\S\n]*:))?"
# The ways to spell each section's keyword. The first that matches counts.
_SPELLINGS = {
    Section.OBJECTIVES: r"(?:min|max)[a-z]*[ \t]+multi-objectives",
    Section.MINIMIZE: r"minimi[sz]e|minimum|min",
    Section.MAXIMIZE: r"maximi[sz]e|maximum|max",
    Section.CONSTRAINTS: rf"subject\s+to|such\s+that|s\.t\.?|st\.?|(?:lazy\s+constraints|user\s+cuts){_LEVEL}",
    Section.BOUNDS: r"bounds?",
    Section.GENERAL_CONSTRAINTS: r"general[ \t]+constr(?:aint)?s?|gencons",
    Section.INTEGERS: r"generals?|gen|integers?|int",
    Section.BINARIES: r"binary|binaries|bin",
    Section.SEMI_INTEGER: r"semi-integers?",
    Section.SEMI_CONTINUOUS: r"semi-continuous|semis?",
    Section.SPECIAL_ORDERED_SETS: r"sos[12]?",
    Section.PIECEWISE_LINEAR: r"pwl(?:obj)?",
    Section.END: r"end",
}


class Span(NamedTuple):
    """A section, and the bytes of UTF-8 at which its keyword starts and its content starts and ends."""

    section: Section
    keyword: int
    start: int
    end: int


_KEYWORDS = "|".join(f"(?P<{section.name}>{spellings})" for section, spellings in _SPELLINGS.items())
# A word before a colon is a label, unless the line ends there and it cannot be one.
_HEADER = re.compile(
    rf"\n(?P<indent>[^\S\n]*+)(?=[bceglmipsu])(?:{_KEYWORDS})(?![^\s:])(?P<colon>[^\S\n]*:)?+(?![^\S\n]*[<>=*^])",
    re.IGNORECASE | re.ASCII,
)


def sections(text: str) -> list[Span]:
    """The sections of a text that has no comments and starts with a line end."""
    headers = list(_headers(text))
    ends = [following.start() for _, following in headers[1:]] + [len(text)]
    marks = [(header.end("indent"), header.end(), end) for (_, header), end in zip(headers, ends, strict=False)]
    places = sorted({0, *chain.from_iterable(marks)})
    sizes = (len(text[start:end].encode()) for start, end in pairwise(places))
    offsets = dict(zip(places, accumulate(sizes, initial=0), strict=True))
    return [Span(section, *map(offsets.__getitem__, mark)) for (section, _), mark in zip(headers, marks, strict=True)]


def _headers(text: str) -> Iterator[tuple[Section, re.Match[str]]]:
    """A keyword starts its line. One that is indented further than the first may be a variable's name instead."""
    margin = None
    is_variable: dict[str, bool] = {}
    for header in _HEADER.finditer(text):
        section = next(section for section in _SPELLINGS if header[section.name])
        word = header[section.name]
        if margin is None:
            margin = len(header["indent"])
        elif len(word.split()) > 1:
            pass  # Neither a label nor a name has a blank in it.
        elif header["colon"]:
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
