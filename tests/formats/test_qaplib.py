import csv
import gzip
from fractions import Fraction

import numpy as np
import pytest
from assignments import cost, dense_instance, random_instance

import zconvex as zc

FLOW, DISTANCE = [[0, 1, 2], [3, 0, 4], [5, 6, 0]], [[0, 7, 1], [8, 0, 2], [9, 30, 0]]
BODY = "0 1 2\n3 0 4\n5 6 0\n\n0 7 1\n8 0 2\n9 30 0\n"


def saved(folder, text, name="file"):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


@pytest.mark.parametrize(
    "text",
    [
        f"3\n\n{BODY}",
        f"3 3\n{BODY}",
        f"3 98 98\n{BODY}",
        f"# a note\n3\n{BODY}".replace(" ", "\t").replace("\n", "\r\n"),
        f"3 {BODY}".replace("\n", " "),
        f"3\n{BODY}".replace("30", "3.0e1"),
        f"3\n{BODY}".encode("utf-16"),
        gzip.compress(f"3\n{BODY}".encode(), mtime=0),
    ],
    ids=range(8),
)
def test_reads_the_forms_in_use(tmp_path, text):
    flow, distance, linear = zc.qaplib.read(saved(tmp_path, text))
    assert (flow.tolist(), distance.tolist(), linear) == (FLOW, DISTANCE, None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: the file is empty"),
        (f"3\n{BODY[:-3]}", "line 8: the file ends after 17 entries"),
        (f"3 3\n{BODY[:-3]}", "line 8: the file ends after 17 entries"),
        (f"3\n{BODY}1\n", "line 9: the file ends after 19 entries"),
        (f"2\n{BODY}", "line 7: there are more entries"),
        ("1000000000\n1 2", "line 1: the size n is past the limit"),
        ("-3\n1", "line 1: the file must start with the size"),
        (f"3\n{BODY}".replace("4", "nan"), "line 3: 'nan' is not a finite number"),
        (f"3\n{BODY}".replace("4", "4,5"), "line 3: '4,5' is not a finite number"),
        (f"3\n{BODY}".replace("30", "3_0"), "line 8: '3_0'"),
    ],
    ids=range(10),
)
def test_a_bad_instance_is_refused_with_its_line(tmp_path, text, cause):
    with pytest.raises(zc.InputError, match=cause):
        zc.qaplib.read(saved(tmp_path, text))


@pytest.mark.parametrize("name", ["a.dat", "a.dat.gz"])
def test_instances_survive_writing(tmp_path, name):
    flow = [[0, 10**30], [-1, Fraction(-1, 80)]]
    zc.qaplib.write(tmp_path / name, flow, np.array([[0.1, 2], [3, 4e-9]]), np.eye(2, dtype=bool))
    matrices = [matrix.tolist() for matrix in zc.qaplib.read(tmp_path / name)]
    assert matrices == [flow, [[Fraction(1, 10), 2], [3, Fraction(4, 10**9)]], [[1, 0], [0, 1]]]
    assert (tmp_path / name).read_bytes().startswith(b"\x1f\x8b") == name.endswith(".gz")
    with pytest.raises(zc.InputError, match="1/3, which has no exact decimal"):
        zc.qaplib.write(tmp_path / name, [[Fraction(1, 3)]], [[1]])


def test_evaluates_by_the_definition():
    matrices = random_instance(3, 5)
    assert zc.qaplib.evaluate([4, 2, 0, 1, 3], *matrices) == cost([4, 2, 0, 1, 3], *matrices)
    with pytest.raises(zc.InputError, match="twice"):
        zc.qaplib.evaluate([0, 0, 1], FLOW, DISTANCE)


@pytest.mark.parametrize("text", ["3 {}\n2 3 1\n", "3 {}\n1 2 0", "3 {}\n2,3,\n1\n", "3 {} 2 3 1", "3 {}\n3 1 2\n"])
def test_solutions_count_from_0_or_1_and_may_be_inverse(tmp_path, text):
    value = cost([1, 2, 0], FLOW, DISTANCE)
    permutation, stated = zc.qaplib.read_solution(saved(tmp_path, text.format(value)), FLOW, DISTANCE)
    assert (permutation.tolist(), stated) == ([1, 2, 0], value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3 5\n1 2\n", "line 2: .* only 3 numbers"),
        ("3 5\n1 2 3\n4", "line 3: .* more numbers"),
        ("3 5\n1 2\n2", "line 3: the location 2 stands twice"),
        ("3 5\n0 2 3", "line 2: a location must be a whole number from 0 to 2"),
        ("2 5\n1 2", "size 2, but the instance has size 3"),
    ],
)
def test_a_bad_solution_is_refused(tmp_path, text, cause):
    with pytest.raises(zc.InputError, match=cause):
        zc.qaplib.read_solution(saved(tmp_path, text), FLOW, DISTANCE)


def test_solutions_survive_writing(tmp_path):
    result = zc.qap(*dense_instance(5))
    zc.qaplib.write_solution(tmp_path / "a.sln", result.permutation, result.objective)
    assert (tmp_path / "a.sln").read_text().split()[2:] == [str(k + 1) for k in result.permutation]
    assert zc.qaplib.read_solution(tmp_path / "a.sln").stated_cost == result.objective


def test_qaplib_solutions_have_their_known_values(shared_data):
    folder = shared_data / "qaplib"
    with open(folder / "best_known.csv") as table:
        rows = [row for row in csv.DictReader(table) if row["verified_by"] == "sln"]
    for row in rows:
        matrices = zc.qaplib.read(folder / f"{row['name']}.dat")
        permutation, _ = zc.qaplib.read_solution(folder / f"{row['name']}.sln", *matrices)
        assert zc.qaplib.evaluate(permutation, *matrices) == int(row["best_known"]), row["name"]
    assert len(zc.qaplib.read(shared_data / "formats" / "qaplib" / "esc8b.dat").flow) == 8
