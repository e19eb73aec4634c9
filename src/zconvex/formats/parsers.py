"""From the text of an LP, MPS or QPLIB file, or of an edge list, to a program. The grammars are in cpp/formats."""

import logging
import re
from typing import TYPE_CHECKING

import numpy as np

from zconvex._core import formats as core
from zconvex.exact.integers import Indices
from zconvex.exact.limits import Limits
from zconvex.exact.sparse import SparseMatrix
from zconvex.exact.vectors import Rationals
from zconvex.formats.lp_sections import sections
from zconvex.problem.constraints import Constraints
from zconvex.problem.mixed_program import MixedProgram
from zconvex.problem.quadratic_form import QuadraticForm
from zconvex.runtime.text import FilePath, error_at

if TYPE_CHECKING:
    from zconvex._core.exact import _Vector
    from zconvex._core.formats import _Outcome

_log = logging.getLogger(__name__)


def parse_lp(text: str, path: FilePath) -> MixedProgram:
    if not text.isascii():
        text = re.sub(r"[^\S\n ]", " ", text)
    text = "\n" + re.sub(r"\\.*", "", text)
    return _program(core.read_lp(text, sections(text)), path)


def parse_mps(text: str, path: FilePath) -> MixedProgram:
    return _program(core.read_mps(text), path)


def parse_qplib(text: str, path: FilePath) -> MixedProgram:
    return _program(core.read_qplib(text), path)


def parse_edge_list(text: str, path: FilePath, *, is_cut: bool) -> MixedProgram:
    return _program(core.read_edge_list(text, is_cut), path)


def _program(read: "_Outcome", path: FilePath) -> MixedProgram:
    if isinstance(read, tuple):
        raise error_at(path, *read)
    for warning in read["warnings"]:
        _log.warning("%s: %s", path, warning)
    bounds, limits = (Limits(Rationals(*lower), Rationals(*upper)) for lower, upper in (read["bounds"], read["limits"]))
    rows, columns, entries = read["matrix"]
    matrix = SparseMatrix.of_entries((len(read["row_names"]), len(read["names"])), rows, columns, Rationals(*entries))
    firsts, seconds, factors = read["products"]
    return MixedProgram(
        names=read["names"],
        bounds=bounds,
        is_integer=read["is_integer"] != 0,
        constraints=Constraints(matrix, limits, read["row_names"]),
        linear=Rationals(*read["linear"]),
        quadratic=QuadraticForm.from_coefficients(firsts, seconds, Rationals(*factors)),
        row_products=_by_row(read["product_owners"], *read["row_products"]),
        semi_continuous=read["semi_continuous"].tolist(),
        constant=read["constant"],
        maximize=read["maximize"],
    )


def _by_row(owners: Indices, firsts: Indices, seconds: Indices, factors: "_Vector") -> dict[int, QuadraticForm]:
    values, order = Rationals(*factors), np.argsort(owners, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(order) else []
    forms = ((int(owners[x[0]]), QuadraticForm.from_coefficients(firsts[x], seconds[x], values[x])) for x in groups)
    return {row: form for row, form in forms if len(form)}
