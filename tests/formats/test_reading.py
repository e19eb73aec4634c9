import gzip

import highspy
import pytest
from written_programs import meaning, written_by_highs

import zconvex as zc

LP = "Minimize\n x + [ 2 x^2 ] / 2\nGeneral\n x\nEnd\n"
SOLVED_BY_SCIP = {"op_ip1.lp", "op_mip1.lp", "MANN_a9.clq.lp", "stein27_inf.lp", "op_ip2.lp", "op_lp1.lp", "2894.mps"}
SOLVED_BY_SCIP |= {"2821-qmatrix.mps", "atwood0.mps", "qpinfeasible.lp", "circle.lp", "meanvarxsc.lp", "qptestnw.lp"}
NOT_CONVEX = {"sample.lp", "test_quadratic_program.lp", "qcqp.lp", "meanvarx.mps", "tltr.mps"}
REFUSED = dict.fromkeys(NOT_CONVEX | {"QPLIB_0031.qplib", "QPLIB_3562.qplib"}, "is not convex")
REFUSED |= {"esc8b.dat": "zconvex qap", "test.mps": "both triangles"}


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_what_highs_writes_is_read_as_it_was_meant(tmp_path, suffix):
    path = tmp_path / f"f{suffix}"
    for seed in range(150):
        expected = written_by_highs(highspy, seed, path)
        assert meaning(zc.read(path)._statement) == expected, path.read_text()


def test_outside_files_are_read_as_highs_reads_them(shared_data):
    for path in [*shared_data.glob("miplib/*.mps"), *shared_data.glob("convex/*-?0.lp")]:
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(path))
        model, ours = highs.getLp(), meaning(zc.read(path)._statement)
        theirs = zip(model.col_names_, model.col_lower_, model.col_upper_, model.col_cost_, strict=True)
        for name, *numbers in theirs:
            assert [None if abs(x) == highspy.kHighsInf else x for x in numbers] == list(ours["variables"][name])
        assert sorted(model.a_matrix_.value_) == sorted(value for row, *_ in ours["rows"] for _, value in row)
        assert model.offset_ == ours["constant"]


def test_outside_files_are_accepted_or_refused_by_cause(shared_data):
    for path in shared_data.glob("formats/*/*"):
        if path.name not in REFUSED:
            assert zc.read(path).n > 0
        else:
            with pytest.raises(zc.InputError, match=REFUSED[path.name]):
                zc.solve(zc.read(path))


@pytest.mark.parametrize("name", sorted(SOLVED_BY_SCIP))
def test_outside_files_have_the_value_that_scip_finds(shared_data, name):
    scip = pytest.importorskip("pyscipopt").Model()
    (path,) = shared_data.glob(f"formats/*/{name}")
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    result = zc.solve(zc.read(path))
    assert result.status == scip.getStatus()
    assert result.objective == (pytest.approx(scip.getObjVal(), abs=1e-5) if scip.getNSols() else None)


@pytest.mark.parametrize("name", ["f.LP", "f.Lp.GZ", "f.txt", "f", "f.mps", "größe 1.lp"])
def test_the_format_is_found_whatever_the_name(tmp_path, name):
    (tmp_path / name).write_bytes(gzip.compress(LP.encode("utf-16")))
    assert zc.read(tmp_path / name).objective([3]) == 12


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("f.lp", " \n", "is empty"),
        ("f.txt", "hello", "not an LP, MPS, QPLIB or NL file"),
        ("f.dat", "2\n0 1", "zconvex qap"),
    ],
)
def test_other_files_are_refused(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(zc.InputError, match=cause):
        zc.read(tmp_path / name)


@pytest.mark.parametrize(
    ("bound", "ends", "is_named"),
    [
        ("x <= 2.9999999999", (0, 2), True),
        ("x >= 1.0000001", (2, None), True),
        ("x >= -2.9999999999", (-2, None), True),
        ("x <= 3.0000000001", (0, 3), False),
        ("x <= 2.999999", (0, 2), False),
        ("x <= 2.3333333333", (0, 2), False),
    ],
)
def test_a_bound_that_cuts_off_an_integer_by_a_hair_is_named_and_holds(tmp_path, caplog, bound, ends, is_named):
    (path := tmp_path / "f.lp").write_text(LP.replace("General", f"Bounds\n {bound}\nGeneral"))
    problem = zc.read(path)
    assert (f"{bound} may cut off an integer by a hair" in caplog.text) == is_named
    assert (problem._statement.lower[0], problem._statement.upper[0]) == ends
