"""`zconvex.read`: from a file of any format to a problem."""

import re
from itertools import islice
from pathlib import PurePath

from zconvex._core.formats import is_qplib_type
from zconvex.errors import InputError
from zconvex.formats.parsers import parse_edge_list, parse_lp, parse_mps, parse_qplib
from zconvex.problem.continuous import integer_statement
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.problem import Problem, problem_from
from zconvex.problem.tolerance import warn_of_near_bounds
from zconvex.runtime.text import FilePath, error_at, read_text

# Each format's reader, and the mark that starts a comment.
_FORMATS = {".lp": (parse_lp, "\\"), ".mps": (parse_mps, "*"), ".qps": (parse_mps, "*"), ".qplib": (parse_qplib, "#")}
_TWO_COUNTS = re.compile(r"(?:\s*+[#%].*+)*+\s*+[0-9]++[ \t]++[0-9]++[ \t]*+\n")
_FIRST_WORD_OF_A_LINE = re.compile(r"^[^\S\n]*+([^\s\\*!%#]\S*)", re.MULTILINE)


def read(path: FilePath, *, edges: str | None = None) -> Problem:
    """The problem in an LP, MPS or QPLIB file, which may be packed with gzip. Numbers are exact: 0.1 is 1/10.

    With `edges`, it is an edge list as in Biq Mac and the G-set, and stands for a "maxcut" or a "qubo".

    Continuous variables that are fixed, or that equations define from integer ones, are substituted away. Any other,
    and whatever else is outside zconvex's class, raises an `InputError` that names it.
    """
    program = _read_program(path) if edges is None else _read_edge_list(path, edges)
    try:
        statement = integer_statement(program)
    except InputError as error:
        raise error_at(path, None, str(error)) from None
    warn_of_near_bounds(program, path)
    return problem_from(statement)


def _read_program(path: FilePath) -> MixedProgram:
    suffix = PurePath(str(path).lower().removesuffix(".gz")).suffix
    text = _text_of(path, _FORMATS[suffix][1] if suffix in _FORMATS else None)
    suffix = _suffix_by_content(text) or suffix
    if suffix in _FORMATS:
        return _FORMATS[suffix][0](text, path)
    hint = ""
    if suffix == ".dat":
        hint = "; for a QAPLIB file, use 'zconvex qap'"
    elif _TWO_COUNTS.match(text):
        hint = "; for an edge list, use 'zconvex solve --edges maxcut' or 'qubo', or edges= in Python"
    raise error_at(path, None, f"it is not an LP, MPS or QPLIB file{hint}")


def _read_edge_list(path: FilePath, meaning: str) -> MixedProgram:
    if not (isinstance(meaning, str) and meaning in ("maxcut", "qubo")):
        raise InputError(f"edges must be 'maxcut' or 'qubo', not {meaning!r:.60}")
    return parse_edge_list(_text_of(path, "#"), path, is_cut=meaning == "maxcut")


def _text_of(path: FilePath, comment: str | None) -> str:
    text = read_text(path, comment=comment)
    if not text or text.isspace():
        raise error_at(path, None, "the file is empty")
    return text


def _suffix_by_content(text: str) -> str | None:
    words = [word[1].lower() for word in islice(_FIRST_WORD_OF_A_LINE.finditer(text), 3)] + [""] * 3
    if is_qplib_type(words[1]) and words[2].startswith(("minimi", "maximi")):
        return ".qplib"
    if words[0] in ("name", "rows", "objsense"):
        return ".mps"
    return ".lp" if re.fullmatch("(min|max)(imi[sz]e|imum)?:?", words[0]) else None
