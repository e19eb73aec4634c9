import gzip
import itertools
import json
from fractions import Fraction

import pytest

import zconvex as zc
from zconvex.cli import main

EDGES = [(1, 2, 3), (2, 3, Fraction(-3, 2)), (4, 3, 2), (1, 4, 10**20), (1, 3, 7), (1, 3, 1), (2, 2, -5)]
TEXT = "5 7\n1 2 3\n2 3 -1.5\n4 3 2\n1 4 1e20\n1 3 7\n1 3 1\n2 2 -5\n"


def read(folder, text, meaning="maxcut"):
    (folder / "graph").write_text(text)
    return zc.read(folder / "graph", edges=meaning)


def test_a_cut_weighs_its_edges(tmp_path):
    problem = read(tmp_path, TEXT)
    assert problem.maximize and problem.names == ["x1", "x2", "x3", "x4", "x5"]
    for x in itertools.product([0, 1], repeat=5):
        assert problem.objective(x) == sum(w for i, j, w in EDGES if x[i - 1] != x[j - 1])
    assert not problem.is_feasible([2, 0, 0, 0, 0])


def test_a_qubo_lists_one_triangle_of_a_symmetric_matrix(tmp_path):
    problem = read(tmp_path, TEXT, "qubo")
    assert not problem.maximize
    for x in itertools.product([0, 1], repeat=5):
        assert problem.objective(x) == sum(w * x[i - 1] * x[j - 1] * (1 if i == j else 2) for i, j, w in EDGES)


def test_comments_blank_lines_and_missing_weights(tmp_path):
    problem = read(tmp_path, "% a triangle\n\n 3\t3 \n1 2 # the first\n2 3\n\n3 1")
    assert zc.solve(problem).objective == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3\n", "line 1: expected the numbers of vertices and of edges"),
        ("# nothing\n", "line 1: expected the numbers of vertices and of edges"),
        ("3 x\n", "line 1: expected the number of edges, but found 'x'"),
        ("0 0\n", "line 1: the number of vertices must be from 1 to 2,000,000"),
        ("2000001 0\n", "line 1: the number of vertices must be from 1 to 2,000,000"),
        ("3 99999999999\n1 2 1\n", "line 2: the file stops after 1 of its 99999999999 edges"),
        ("3 1\n1 2 1\n2 3 1\n", "line 3: there are more than the 1 edges declared"),
        ("3 2\n1 2 1\n2 3\n", "line 3: expected two vertices and a weight"),
        ("3 2\n1 2\n2 3 4\n", "line 3: expected two vertices, as the first edge has no weight"),
        ("3 1\n1,2,1\n", "line 2: expected two vertices and a weight, separated by blanks"),
        ("3 1\n0 2 1\n", "line 2: there is no vertex 0, as they count from 1 to 3"),
        ("3 1\n1 4 1\n", "line 2: there is no vertex 4"),
        ("3 1\n1.5 2 1\n", "line 2: expected a vertex, but found '1.5'"),
        ("3 1\n1 2 nan\n", "line 2: .*nan"),
        ("3 3\n2 1 5\n1 3 1\n1 2 5\n", "line 2: the edge between 1 and 2 is listed in both directions"),
        ("", "the file is empty"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, cause):
    with pytest.raises(zc.InputError, match=cause):
        read(tmp_path, text)


def test_the_meaning_is_never_guessed(tmp_path):
    with pytest.raises(zc.InputError, match="for an edge list, use 'zconvex solve --edges maxcut'"):
        read(tmp_path, "# a graph\n" + TEXT, None)
    with pytest.raises(zc.InputError, match="edges must be 'maxcut' or 'qubo', not 'ising'"):
        read(tmp_path, TEXT, "ising")


def test_the_command_takes_a_packed_list(tmp_path, capsys):
    (tmp_path / "g.gz").write_bytes(gzip.compress(b"3 3\r\n1 2 1\r\n2 3 2\r\n1 3 4\r\n"))
    assert main(["solve", str(tmp_path / "g.gz"), "--edges", "maxcut", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["status"], printed["objective"]) == ("optimal", 6)
