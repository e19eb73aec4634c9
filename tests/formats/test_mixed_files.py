"""Quadratic constraints and semi-continuous variables, and NL files in text and in binary."""

import gzip
import math
import struct
from pathlib import Path

import pytest

import zconvex as zc

SEEDS = Path(__file__).resolve().parents[1] / "fuzz" / "seeds"
HEADER = "3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 {} 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n"


def scip_model():
    scip = pytest.importorskip("pyscipopt")
    model = scip.Model()
    model.hideOutput()
    x, y = model.addVar("x", "I", lb=-9, ub=9), model.addVar("y", lb=-5, ub=7.5)
    t = model.addVar("t", lb=0, ub=50)
    model.addCons(2 * x * x + x * y + y * y - 3 * y <= 20, "bowl")
    model.addCons(x * x + y * y - t * t <= 0, "cone")
    model.setObjective(3 * x + 2 * y - t / 2, "maximize")
    return model


def best_of_the_model():
    tops = ((x, (3 - x + math.sqrt((x - 3) ** 2 - 8 * x * x + 80)) / 2) for x in range(-2, 4))
    return max(3 * x + 2 * y - math.hypot(x, y) / 2 for x, y in tops)


@pytest.mark.parametrize("name", ["f.lp", "f.mps", "f.nl", "binary.nl"])
def test_what_scip_writes_has_the_known_value(tmp_path, name):
    model = scip_model()
    if name.endswith(".nl"):
        if "reading/nlreader/binary" not in model.getParams():
            pytest.skip("this SCIP writes no NL files")
        model.setParam("reading/nlreader/binary", name == "binary.nl")
    model.writeProblem(str(tmp_path / name), verbose=False)
    assert (tmp_path / name).read_bytes().startswith(b"b") == (name == "binary.nl")
    assert zc.solve(zc.read(tmp_path / name)).objective == pytest.approx(best_of_the_model(), rel=1e-6)


def test_a_quadratic_constraint_of_qplib_counts_half(tmp_path):
    lines = ["name", "LGQ", "maximize", 1, 1, 1, 0, 0, 1, "1 1 1 2", 0, "1e30", "-1e30", 0, 10, 0, 0, 0, 9, 0, 0, 0]
    (tmp_path / "f.qplib").write_text("\n".join(map(str, [*lines, *[0] * 8])) + "\n")
    assert zc.solve(zc.read(tmp_path / "f.qplib")).objective == pytest.approx(math.sqrt(10))


@pytest.mark.parametrize("name", ["sample.mixed.lp", "sample.mixed.mps"])
def test_semi_continuous_variables_may_be_zero(name):
    result = zc.solve(zc.read(SEEDS / name))
    assert result.values == {"s": 0, "k": 3, "y": pytest.approx(1)}


def test_a_variable_that_only_bounds_name_is_warned_of(tmp_path, caplog):
    (tmp_path / "f.lp").write_text("Minimize\n y\nBounds\n Y free\nEnd\n")
    zc.read(tmp_path / "f.lp")
    assert "only in Bounds, such as Y" in caplog.text


def binary_square(order, code):
    """Minimise (v0 - 3)^2 + 2.5 for v0 <= 1, with a suffix and a start to pass over."""
    body = struct.pack(f"{order}ciii4sid", b"S", 4, 1, 4, b"name", 0, math.nan)
    body += struct.pack(
        f"{order}ciicicicicicichcd", b"O", 0, 0, b"o", 0, b"o", 77, b"o", 1, b"v", 0, *(b"o", 16), b"s", -3, b"n", 2.5
    )
    return f"b{HEADER.format(code)}".encode() + body + struct.pack(f"{order}ciidccd", b"x", 1, 0, 0.5, b"b", b"1", 1)


@pytest.mark.parametrize(("order", "code"), [("<", 0), ("<", 1), (">", 2)])
def test_binary_files_of_either_byte_order_under_any_name(tmp_path, order, code):
    (tmp_path / "model").write_bytes(gzip.compress(binary_square(order, code)))
    assert zc.solve(zc.read(tmp_path / "model")).objective == pytest.approx(6.5)


def test_every_cut_of_a_binary_file_is_refused(tmp_path):
    whole = (SEEDS / "sample.binary.nl").read_bytes()
    assert zc.read(SEEDS / "sample.binary.nl").n == 3
    for length in range(len(whole)):
        (tmp_path / "f.nl").write_bytes(whole[:length])
        with pytest.raises(zc.InputError, match=r"f\.nl"):
            zc.read(tmp_path / "f.nl")


def read_objective(folder, formula):
    (folder / "f.nl").write_text(f"g{HEADER.format(0)}O0 0\n{formula}b\n0 1 2\n")
    return zc.read(folder / "f.nl")


def test_sums_nest_to_any_depth_and_functions_to_the_limit(tmp_path):
    assert read_objective(tmp_path, "o0\nv0\n" * 50_000 + "n1\n").objective([2]) == 100_001
    assert zc.solve(read_objective(tmp_path, "o15\n" * 100 + "v0\n")).objective == pytest.approx(1)
    with pytest.raises(zc.InputError, match=r"line 112: .* nested beyond the limit of 100"):
        read_objective(tmp_path, "o15\n" * 101 + "v0\n")


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("o41\nv0\n", "line 12: the operation sin is outside"),
        ("v7\n", "line 12: there is no variable 7"),
        ("nx\n", "line 12"),
        ("o43\nv0\n", r"f.nl: the objective is not known to be convex: log\(v0\)"),
        ("v0\nC3\nn0\n", "line 13: there is no constraint 3"),
    ],
)
def test_refusals_name_their_cause(tmp_path, formula, cause):
    with pytest.raises(zc.InputError, match=cause):
        read_objective(tmp_path, formula)


@pytest.mark.parametrize(
    "name", ["alan", "cvxnonsep_psig20", "du-opt", "fac2", "jit1", "risk2bpb", "slay06h", "st_miqp5"]
)
def test_outside_programs_have_their_published_optima(shared_data, name):
    rows = (line.split(",") for line in (shared_data / "mixed" / "optima.csv").read_text().splitlines())
    best = next(float(row[4]) for row in rows if row[0] == name)
    for path in (shared_data / "mixed").glob(f"{name}.*.gz"):
        result = zc.solve(zc.read(path))
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-6))
