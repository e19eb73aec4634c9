"""`zconvex.read`: from a file of any format to a problem."""

import re
from itertools import islice
from pathlib import PurePath

from zconvex._core.formats import is_qplib_type
from zconvex.errors import InputError
from zconvex.formats.nl_tokens import BINARY_NL_START, TEXT_NL_START
from zconvex.formats.parsers import parse_edge_list, parse_lp, parse_mps, parse_qplib
from zconvex.problem.continuous import integer_statement
from zconvex.problem.mixed.programs import mixed_statement
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.problem import Problem, problem_from
from zconvex.problem.tolerance import warn_of_near_bounds
from zconvex.runtime.text import FilePath, error_at, read_text, read_text_or_bytes

# Each format's reader, and the mark that starts a comment.
_FORMATS = {".lp": (parse_lp, "\\"), ".mps": (parse_mps, "*"), ".qps": (parse_mps, "*"), ".qplib": (parse_qplib, "#")}
_TWO_COUNTS = re.compile(r"(?:\s*+[#%].*+)*+\s*+[0-9]++[ \t]++[0-9]++[ \t]*+\n")
_FIRST_WORD_OF_A_LINE = re.compile(r"^[^\S\n]*+([^\s\\*!%#]\S*)", re.MULTILINE)


def read(path: FilePath, *, edges: str | None = None) -> Problem:
    """The problem in an LP, MPS, QPLIB or NL file, which may be packed with gzip. Numbers are exact: 0.1 is 1/10.

    With `edges`, it is an edge list as in Biq Mac and the G-set, and stands for a "maxcut" or a "qubo".

    If all continuous variables are fixed, or are defined by equations from integer ones, they are substituted away.
    Whatever is outside zconvex's class raises an `InputError` that names it.
    """
    if edges is not None:
        return _problem(_read_edge_list(path, edges), path)
    suffix = PurePath(str(path).lower().removesuffix(".gz")).suffix
    comment = "#" if suffix == ".nl" else _FORMATS[suffix][1] if suffix in _FORMATS else None
    content = read_text_or_bytes(path, BINARY_NL_START, comment=comment)
    if isinstance(content, str):
        suffix = _suffix_by_content(_checked(content, path)) or suffix
    if isinstance(content, bytes) or suffix == ".nl":
        from zconvex.formats.nl import NlFile

        return problem_from(NlFile(path, content).statement())
    if suffix in _FORMATS:
        return _problem(_FORMATS[suffix][0](content, path), path)
    hint = ""
    if suffix == ".dat":
        hint = "; for a QAPLIB file, use 'zconvex qap'"
    elif _TWO_COUNTS.match(content):
        hint = "; for an edge list, use 'zconvex solve --edges maxcut' or 'qubo', or edges= in Python"
    raise error_at(path, None, f"it is not an LP, MPS, QPLIB or NL file{hint}")


def _problem(program: MixedProgram, path: FilePath) -> Problem:
    try:
        statement = integer_statement(program) or mixed_statement(program)
    except InputError as error:
        raise error_at(path, None, str(error)) from None
    warn_of_near_bounds(program, path)
    return problem_from(statement)


def _read_edge_list(path: FilePath, meaning: str) -> MixedProgram:
    if not (isinstance(meaning, str) and meaning in ("maxcut", "qubo")):
        raise InputError(f"edges must be 'maxcut' or 'qubo', not {meaning!r:.60}")
    return parse_edge_list(_checked(read_text(path, comment="#"), path), path, is_cut=meaning == "maxcut")


def _checked(text: str, path: FilePath) -> str:
    if not text or text.isspace():
        raise error_at(path, None, "the file is empty")
    return text


def _suffix_by_content(text: str) -> str | None:
    if TEXT_NL_START.match(text):
        return ".nl"
    words = [word[1].lower() for word in islice(_FIRST_WORD_OF_A_LINE.finditer(text), 3)] + [""] * 3
    if is_qplib_type(words[1]) and words[2].startswith(("minimi", "maximi")):
        return ".qplib"
    if words[0] in ("name", "rows", "objsense"):
        return ".mps"
    return ".lp" if re.fullmatch("(min|max)(imi[sz]e|imum)?:?", words[0]) else None
