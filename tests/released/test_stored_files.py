"""Every file that a release wrote must still be read. A new format version adds a sample, and none is ever changed."""

import json
from pathlib import Path

import numpy as np
import pytest
from lattices import complete_graph, partitions

import zconvex as zc

pytestmark = pytest.mark.usefixtures("samples")


def test_a_test_set_of_version_1_is_read():
    def contents(test_set):
        matrices = [(m.shape, m.dtype, m.tolist()) for m in (test_set.A, test_set.C, test_set.vectors)]
        return matrices, test_set.lower, test_set.upper, test_set.complete

    computed = zc.TestSet.compute([[1, 2, 3]], [[1, -1, 0]], [-3, None, -2], [3, None, 1])
    assert contents(zc.TestSet.load("version-1.zts")) == contents(computed)


def test_a_checkpoint_of_version_1_is_read():
    assert len(zc.graver(complete_graph(6), time_limit=0, checkpoint="version-1.checkpoint")) > 100
    resumed = zc.graver(complete_graph(6), checkpoint="version-1.checkpoint")
    assert np.array_equal(resumed.vectors, zc.graver(complete_graph(6)).vectors)


def test_a_proof_of_version_1_is_checked(run):
    assert run("verify bounded.lp bounded.sol --proof version-1.proof")[0] == 0
    assert run("verify bounded.lp none --proof version-1.proof")[0] == 1
    assert not zc.verify(zc.read("bounded.lp"), [4, 1, 0], proof_file="version-1.proof")


def test_a_backup_is_resumed(run):
    assert run("graver -q -r partitions")[0] == 0
    assert np.array_equal(np.loadtxt("partitions.gra", skiprows=1), zc.graver(partitions(12)).vectors)
    assert not Path("partitions.backup").exists()


@pytest.mark.parametrize("name", ["small.sol", "small.csv", "small.json"])
def test_a_solution_file_is_read(run, name):
    assert run("testset small.lp")[0] == run(f"verify small.lp {name} --test-set small.zts")[0] == 0
    status, out = run(f"solve small.lp --start {name} --method test-set --path --json")
    assert (status, json.loads(out)["path"]) == (0, [[2, 2, 2]])


@pytest.mark.parametrize(
    ("command", "name"),
    [("solve small.lp", "small.sol"), ("solve small.lp", "small.csv"), ("qap small.dat", "small.sln")],
)
def test_a_solution_file_is_written_as_before(run, command, name):
    assert run(f"{command} --solution new-{name}")[0] == 0
    assert Path(f"new-{name}").read_text() == Path(name).read_text()


def test_qaplib_files_are_read():
    flow, distance, linear = matrices = zc.qaplib.read("small.dat")
    assert matrices.flow is flow and matrices.distance is distance and matrices.linear is linear is None
    assert (flow.tolist(), distance.tolist()) == ([[0, 5, 1], [5, 0, 2], [1, 2, 0]], [[0, 4, 1], [4, 0, 2], [1, 2, 0]])
    permutation, cost = solution = zc.qaplib.read_solution("small.sln")
    assert (permutation.tolist(), cost) == (solution.permutation.tolist(), solution.stated_cost) == ([0, 2, 1], 26)
