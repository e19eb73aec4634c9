import shutil
import subprocess
import sys
import time
import zlib
from pathlib import Path

import numpy as np
import pytest
from lattices import complete_graph, partitions, table

import zconvex as zc
from zconvex.lattice.checkpoint import Checkpoint

SAMPLE = Path(__file__).parents[1] / "released" / "samples" / "version-1.checkpoint"
UNIT_BOX = np.hstack([np.eye(9, dtype=int), np.random.default_rng(1).integers(-9, 10, (9, 4))])


def every_checkpoint(monkeypatch, folder, **arguments):
    """The basis, and the content of each checkpoint written on the way to it."""
    contents = []
    save = Checkpoint.save

    def save_and_keep(self, engine):
        save(self, engine)
        contents.append(self.path.read_bytes())

    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", lambda descriptor: None)
        patch.setattr(Checkpoint, "save", save_and_keep)
        basis = zc.graver(**arguments, checkpoint=folder / "run", checkpoint_interval=0)
    return basis, contents


@pytest.mark.parametrize(
    "arguments",
    [
        {"A": partitions(8)},
        {"A": table(3, 3, 3)},
        {"A": complete_graph(6), "lower": -1, "upper": 2},
        {"A": [[3, -7, 11, -13, 0, 0, 0], [0, 0, 0, 0, 101, 7, -59]], "lower": 0},
        {"lattice": [[2, 0, 1, 3 * 10**25], [0, 3, 2, -2 * 10**25], [0, 0, 5, 10**25]]},
        {"lattice": UNIT_BOX, "lower": [-1] * 9 + [None] * 4, "upper": [1] * 8 + [0] + [None] * 4},
    ],
    ids=["partitions", "table", "bounds", "sum", "huge", "sweep"],
)
def test_every_checkpoint_resumes_to_the_same_result(arguments, monkeypatch, tmp_path):
    expected = zc.graver(**arguments).vectors.tolist()
    basis, contents = every_checkpoint(monkeypatch, tmp_path, **arguments)
    assert basis.vectors.tolist() == expected
    assert len(contents) > 5
    for i, content in enumerate(contents[:: 1 + len(contents) // 30]):
        (tmp_path / "run").write_bytes(content)
        resumed = zc.graver(**arguments, checkpoint=tmp_path / "run", threads=1 + i % 2, symmetry=i % 3 > 0)
        assert resumed.vectors.tolist() == expected
        assert not (tmp_path / "run").exists()


def test_short_runs_add_up(tmp_path):
    expected = zc.graver(partitions(14)).vectors
    seconds, runs = 0.005, 1
    while not (basis := zc.graver(partitions(14), time_limit=seconds, checkpoint=tmp_path / "run")).complete:
        assert (tmp_path / "run").exists()
        seconds, runs = 1.2 * seconds, runs + 1
    assert runs > 1
    assert np.array_equal(basis.vectors, expected)


def test_a_killed_run_resumes(tmp_path):
    path = tmp_path / "run"
    code = "import sys, zconvex; zconvex.graver([range(1, 16)], checkpoint=sys.argv[1], checkpoint_interval=0.01)"
    with subprocess.Popen([sys.executable, "-c", code, path]) as process:
        while process.poll() is None and not path.exists():
            time.sleep(0.002)
        time.sleep(0.03)
        process.kill()
    assert path.exists()
    assert np.array_equal(zc.graver(partitions(15), checkpoint=path).vectors, zc.graver(partitions(15)).vectors)


def test_the_memory_limit_leaves_a_checkpoint(tmp_path):
    stopped = zc.graver(partitions(14), memory_limit=10**6, checkpoint=tmp_path / "run")
    assert (stopped.complete, stopped.stopped) == (False, "memory limit")
    kept = zc.graver(partitions(14), time_limit=0, checkpoint=tmp_path / "run")
    assert np.array_equal(kept.vectors, stopped.vectors)
    assert len(zc.graver(partitions(14), checkpoint=tmp_path / "run")) == 33269


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: b"3 4\n", "not a checkpoint"),
        (lambda content: content[:30], "cut off"),
        (lambda content: content[:-9], "cut off"),
        (lambda content: content[:99] + bytes([content[99] ^ 1]) + content[100:], "damaged"),
        (lambda content: content[:19] + b"\2" + content[20:], "version 2"),
        (lambda content: content[:-9] + zlib.crc32(content[55:-9]).to_bytes(4, "little"), "damaged"),
    ],
)
def test_a_bad_file_is_refused_and_left_alone(change, message, tmp_path):
    content = change(SAMPLE.read_bytes())
    (tmp_path / "run").write_bytes(content)
    with pytest.raises(zc.InputError, match=message):
        zc.graver(complete_graph(6), checkpoint=tmp_path / "run")
    assert (tmp_path / "run").read_bytes() == content


def test_a_checkpoint_of_another_question_is_refused(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "run")
    for arguments in ({"A": complete_graph(6), "upper": 1}, {"lattice": complete_graph(6)}, {"A": partitions(15)}):
        with pytest.raises(zc.InputError, match="another matrix"):
            zc.graver(**arguments, checkpoint=tmp_path / "run")


def test_a_path_that_cannot_serve_is_refused_before_the_work(tmp_path):
    for path, message in [(tmp_path / "missing" / "run", "no such folder"), (tmp_path, "ordinary file"), (3, "path")]:
        with pytest.raises(zc.InputError, match=message):
            zc.graver(partitions(40), checkpoint=path)
