import gzip

import numpy as np
import pytest

from zconvex import InputError
from zconvex.formats.fourti2 import Project, read_matrix, write_matrix


@pytest.mark.parametrize(
    "content",
    [
        b"2 2\n1 -2\n3 4\n",
        b"2\t2 1\r\n\r\n-2 +3\r\n4",
        b"# rows, columns\n2 2\n1 -2 # first\n3.0 4e0\nx y\n",
        "\ufeff2 2\n1 \N{MINUS SIGN}2\n3\N{NO-BREAK SPACE}4\n".encode(),
        "2 2\n1 -2\n3 4\n".encode("utf-16"),
        gzip.compress(b"2 2 1 -2 3 4", mtime=0),
    ],
)
def test_spellings_of_one_matrix(tmp_path, content):
    (tmp_path / "a.mat").write_bytes(content)
    assert read_matrix(tmp_path / "a.mat").tolist() == [[1, -2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "ends before"),
        ("-1 2", "line 1: it must start with the numbers of rows"),
        ("2 2\n1 2\n3", "line 3: it ends after 3 of its 2 by 2"),
        ("1 2\n1 2\n3 4", "line 3: it goes on with '3'"),
        ("1 2\n1 2.5", "line 2: 2.5 is not an integer"),
        ("1 2\n1 2.000", "ambiguous"),
        ("1 2\n1\n1_0", "line 3: '1_0' is not a finite number"),
        ("1 1\n" + "9" * 5000, "longer than the limit"),
        ("0 999999999999", "more than the limit"),
        ("999999999999 0", "more than the limit"),
        ("999999999999999999 4000 1", "ends after 1"),
    ],
)
def test_bad_matrices(tmp_path, text, cause):
    (tmp_path / "a.mat").write_text(text)
    with pytest.raises(InputError, match=f"a.mat.*{cause}"):
        read_matrix(tmp_path / "a.mat")


@pytest.mark.parametrize(
    "matrix",
    [
        np.zeros((0, 3), dtype=int),
        np.zeros((1, 0), dtype=int),
        np.array([[1, -(10**30)]], dtype=object),
        np.random.default_rng(0).integers(-120, 120, (90, 7)),
    ],
)
def test_written_matrices_have_single_spaces_and_a_row_a_line(tmp_path, matrix):
    write_matrix(tmp_path / "a.gra", matrix)
    lines = [matrix.shape, *matrix.tolist()]
    assert (tmp_path / "a.gra").read_text() == "".join(" ".join(map(str, line)) + "\n" for line in lines)


def test_bounds_that_exclude_zero_mean_none(tmp_path):
    for extension, text in {"MAT": "1 3 1 1 1", "lb": "1 3 * 1 -2", "ub": "1 3 -1 0 4"}.items():
        (tmp_path / f"é.{extension}").write_text(text)
    system = Project(str(tmp_path / "é.MAT")).read_system(2)
    assert (system.lower, system.upper) == ([None, None, -2], [None, 0, 4])
