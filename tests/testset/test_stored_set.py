import hashlib
import struct
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import zconvex as zc

SAMPLE = Path(__file__).parents[1] / "released" / "samples" / "version-1.zts"


def contents(test_set):
    matrices = [(m.shape, m.dtype, m.tolist()) for m in (test_set.A, test_set.C, test_set.vectors)]
    return matrices, test_set.lower, test_set.upper, test_set.complete


def sample_set():
    return zc.TestSet.compute([[1, 2, 3]], [[1, -1, 0]], [-3, None, -2], [3, None, 1])


def forged(shapes, content, n=1, complete=1):
    """A file with a right checksum, by the documented layout."""
    body = zlib.compress(content)
    head = b"\x89ZTS\r\n\x1a\n" + struct.pack("<IIQQ8Q", 1, complete, n, len(body), *shapes) + body
    return head + hashlib.sha256(head).digest()


@pytest.mark.parametrize("entry", [1, 127, 128, 2**15, 2**31, 2**62, 2**63 - 1, 2**63, 10**50])
def test_entries_of_any_size_come_back(tmp_path, entry):
    test_set = zc.TestSet.compute([[1, entry]], [[-entry, 1]], upper=[None, entry])
    test_set.save(tmp_path / "a.zts")
    assert contents(zc.TestSet.load(tmp_path / "a.zts")) == contents(test_set)


@pytest.mark.parametrize("A", [np.zeros((0, 0)), np.zeros((0, 2)), np.eye(2)])
def test_empty_matrices_and_incomplete_sets_come_back(tmp_path, A):
    test_set = replace(zc.TestSet.compute(A), complete=False)
    test_set.save(tmp_path / "a.zts")
    assert contents(zc.TestSet.load(tmp_path / "a.zts")) == contents(test_set)


def test_every_cut_off_lengthened_or_altered_copy_is_refused(tmp_path):
    whole = SAMPLE.read_bytes()
    copies = [whole[:length] for length in range(len(whole))] + [whole + b"\0"]
    copies += [whole[:at] + bytes([whole[at] ^ bit]) + whole[at + 1 :] for at in range(len(whole)) for bit in (1, 128)]
    for copy in copies:
        (tmp_path / "a.zts").write_bytes(copy)
        with pytest.raises(zc.InputError, match=r"a\.zts: .*(empty|cut off|damaged|not a stored test set)"):
            zc.TestSet.load(tmp_path / "a.zts")


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (forged([0, 1, 0, 1, 2, 1, 2**60, 1], b""), "larger than the limit"),
        (forged([2**60, 1, 0, 1, 2, 1, 0, 1], b"", n=0), "past the limits"),
        (forged([0, 1, 0, 1, 2, 1, 0, 1], b"", n=2**40), "past the limits"),
        (forged([0, 2**40, 0, 1, 2, 1, 0, 1], b""), "longer than the limit"),
        (forged([0, 1, 0, 1, 2, 0, 0, 1], b""), "malformed"),
        (forged([0, 1, 0, 1, 2, 1, 1, 1], bytes(10**6)), "does not match"),
        (forged([0, 1, 0, 1, 2, 1, 0, 1], b"\1\xff", complete=2), "does not match"),
        (forged([0, 1, 0, 1, 2, 1, 0, 1], b"\2\xff"), "excludes 0"),
        (forged([0, 1, 0, 1, 2, 1, 1, 1], b"\1\xff\0"), "zero"),
        (forged([1, 1, 0, 1, 2, 1, 1, 1], b"\1\1\xff\1"), "not in the kernel"),
        (forged([0, 1, 0, 1, 2, 1, 1, 1], b"\0\0\1"), "outside its truncation"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_forged_files_are_refused(tmp_path, file, cause):
    (tmp_path / "a.zts").write_bytes(file)
    with pytest.raises(zc.InputError, match=cause):
        zc.TestSet.load(tmp_path / "a.zts")


def test_paths_that_do_not_work(tmp_path):
    with pytest.raises(zc.InputError, match="cannot be read"):
        zc.TestSet.load(tmp_path)
    with pytest.raises(zc.InputError, match="cannot be written"):
        sample_set().save(tmp_path / "no" / "a.zts")
