import gzip
import os
import random
import re
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from graver_oracles import needs_4ti2
from projects import assert_same, rows, write

import zconvex as zc
from zconvex.cli import main


@pytest.mark.parametrize("command", ["graver", "hilbert", "zsolve"])
@pytest.mark.parametrize("route", [[], ["--in-full"]])
def test_4ti2s_own_cases(shared_data, tmp_path, route, command):
    folder = shutil.copytree(shared_data / "4ti2" / command, tmp_path / command, copy_function=shutil.copyfile)
    folder.chmod(0o755)
    for source in folder.glob("*.[ml]at"):
        assert main([*route, command, "-q", str(source.with_suffix(""))]) == 0
        for expected in folder.glob(f"{source.stem}.*.chk"):
            assert_same(expected.with_suffix(""), expected, rows(source.with_suffix(".zfree")))


@needs_4ti2
@pytest.mark.parametrize("command", ["graver", "hilbert", "zsolve"])
def test_random_systems_agree_with_4ti2(tmp_path, command):
    rng = random.Random(command)

    def row(choices, length):
        return f"1 {length}\n" + " ".join(map(str, rng.choices(choices, k=length)))

    for _ in range(int(os.environ.get("ZCONVEX_ROUNDS", 60))):
        m, n = rng.randint(1, 2), rng.randint(3, 4)
        bounded = rng.random() < 0.5  # 4ti2 drops the bounds of free variables, so those do not meet.
        signs = [1, 1, -1] + [2] * (command != "hilbert") + [0] * (not bounded)
        files = {"mat": f"{m} {n}\n" + row(range(-3, 4), m * n).split("\n")[1], "sign": row(signs, n)}
        if command != "graver":
            files["rel"] = row("<=>", m)
        if command == "zsolve":
            files["rhs"] = row(range(-4, 5), m)
        if bounded:
            files["ub"] = row(["*", -1, 0, 2, 3], n)
        if bounded and command != "hilbert":
            files["lb"] = row(["*", 1, 0, -1, -3], n)
        assert main([command, "-q", write(tmp_path / "ours", **files)]) == 0
        subprocess.run([f"4ti2-{command}", "-q", "-p", "64", write(tmp_path / "theirs", **files)], check=True)
        for expected in (tmp_path / "theirs").iterdir():
            if expected.suffix[1:] not in files:
                assert_same(tmp_path / "ours" / expected.name, expected, rows(tmp_path / "ours" / "p.zfree"))


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "-q -p 32",
        "--precision=gmp",
        "-parbitrary -uu",
        "-vvv -lll",
        "--verbose --log --update --backup",
        "--verb=2 --prec 64 -n",
        "-qb1s",
        "-b 5m -v2",
        "-b",
        "--threads 1 --no-symmetry --memory-limit 1G --time-limit 60",
    ],
)
def test_flags_leave_the_result_alone_and_standard_error_empty(tmp_path, capsys, flags):
    assert main(["graver", *flags.split(), write(tmp_path, mat="1 2\n2 3")]) == 0
    assert (tmp_path / "p.gra").read_text() == "1 2\n3 -2\n"
    assert not list(tmp_path.glob("p.backup*"))
    out, err = capsys.readouterr()
    assert not err and bool(out) != flags.startswith("-q")
    assert (tmp_path / "p.log").exists() == (" -l" in flags or "--log" in flags)


def test_maxnorm(tmp_path):
    main(["graver", "-qm", write(tmp_path, mat="1 3\n1 2 3")])
    assert rows(tmp_path / "p.maxnorm") == [[0, 3, -2], [0, -3, 2]]


def test_graver_lists_the_free_vectors_too(tmp_path):
    main(["graver", "-q", write(tmp_path, mat="1 3 0 1 1", sign="1 3 0 2 2")])
    assert (rows(tmp_path / "p.gra"), rows(tmp_path / "p.zfree")) == ([[0, 1, -1], [1, 0, 0]], [[1, 0, 0]])


def test_a_matrix_with_no_rows(tmp_path):
    main(["graver", "-q", write(tmp_path, mat="0 2")])
    assert rows(tmp_path / "p.gra") == [[0, 1], [1, 0]]


def test_bounds_on_free_variables_hold_and_a_stale_zfree_goes(tmp_path):
    main(["zsolve", "-q", write(tmp_path, mat="1 2 1 1", rhs="1 1 5", lb="1 2 0 0", ub="1 2 3 3", zfree="1 2 1 -1")])
    assert rows(tmp_path / "p.zinhom") == [[2, 3], [3, 2]]
    assert (tmp_path / "p.zhom").read_text() == "0 2\n"
    assert not (tmp_path / "p.zfree").exists()


@pytest.mark.parametrize(
    ("arguments", "files", "cause"),
    [
        ("graver", {}, "neither a file"),
        ("graver", {"mat": "1 1 1", "rhs": "1 1 1"}, "takes no .rhs"),
        ("zsolve", {"mat": "1 1 1", "lat": "1 1 1"}, "cannot be given together"),
        ("zsolve", {"mat": "1 1 1", "sign": "1 2 1 1"}, "p.sign: it is 1 by 2, but must be 1 by 1"),
        ("hilbert", {"mat": "1 1 1", "rel": "1 1\n!"}, "p.rel, line 2: '!' is not a relation"),
        ("graver -p 16", {"mat": "1 1 1"}, "precision"),
        ("graver -b3x", {"mat": "1 1 1"}, "not a time"),
        ("graver -r", {"mat": "1 1 1"}, "no such backup"),
    ],
)
def test_bad_input_exits_1_with_the_cause(tmp_path, capsys, arguments, files, cause):
    assert main([*arguments.split(), write(tmp_path, **files)]) == 1
    assert cause in capsys.readouterr().err


def long_project(folder):
    matrix = np.random.default_rng(1).integers(-4, 5, (3, 9))
    return write(folder, mat=f"3 9 {' '.join(map(str, matrix.flat))}"), zc.graver(matrix).vectors.tolist()


def test_a_killed_run_resumes_to_the_same_result(tmp_path):
    project, expected = long_project(tmp_path)
    with subprocess.Popen([sys.executable, "-m", "zconvex", "graver", "-q", "-b0s", "--threads=1", project]) as run:
        while run.poll() is None and not (tmp_path / "p.backup").exists():
            time.sleep(0.002)
        run.kill()
    assert not (tmp_path / "p.gra").exists()
    assert main(["graver", "-q", "-r", project]) == 0
    assert rows(tmp_path / "p.gra") == expected and not (tmp_path / "p.backup").exists()


def test_the_memory_limit_leaves_a_backup_and_no_result(tmp_path, capsys):
    project, expected = long_project(tmp_path)
    (tmp_path / "p.gra").write_text("0 9\n")
    for _ in range(2):
        assert main(["graver", "-q", "--memory-limit", "300K", project]) == 3
    assert "stopped at the memory limit, with no result; -r goes on" in capsys.readouterr().err
    assert not (tmp_path / "p.gra").exists() and (tmp_path / "p.backup~").exists()
    assert main(["graver", "-q", "-r", project]) == 0
    assert rows(tmp_path / "p.gra") == expected


def test_a_terminal_gets_a_progress_bar(tmp_path):
    project = write(tmp_path, mat="1 8 1009 2003 3001 4001 5003 6007 7001 8009")
    terminal, device = os.openpty()
    command = [sys.executable, "-m", "zconvex", "graver", "--time-limit=20", project]
    with subprocess.Popen(command, stderr=device, env={**os.environ, "TERM": "xterm"}) as run:
        os.close(device)
        shown = b""
        while b" vectors" not in shown:
            shown += os.read(terminal, 4096)
        run.kill()
    os.close(terminal)
    assert re.search(rb"column \d of 8, [\d,]+ vectors", shown)


@pytest.mark.parametrize("route", [[], ["--in-full"]])
@pytest.mark.parametrize(
    ("flags", "extension", "expected"),
    [
        ("-q -G", "gra", [[0, 1, 1], [1, -1, 0], [1, 0, 1]]),
        ("-qH", "hil", [[0, 1, 1], [1, 0, 1]]),
        ("-H -p 32", "hil", [[0, 1, 1], [1, 0, 1]]),
    ],
)
def test_zsolve_acts_as_graver_or_hilbert(tmp_path, route, flags, extension, expected):
    assert main([*route, "zsolve", *flags.split(), write(tmp_path, mat="1 3 1 1 -1")]) == 0
    assert rows(tmp_path / f"p.{extension}") == expected and not (tmp_path / "p.zhom").exists()


def test_thousands_of_inequalities_in_two_variables(tmp_path):
    count = 4200
    matrix = f"{count} 2\n" + "".join(f"{k} -2\n" for k in range(1, count + 1))
    assert main(["hilbert", "-q", write(tmp_path, mat=matrix, rel=f"1 {count}\n" + "> " * count)]) == 0
    assert rows(tmp_path / "p.hil") == [[1, 0], [2, 1]]


@pytest.mark.parametrize("name", ["margins.zinhom", "digits.zinhom", "riddle.zinhom", "many-rows.hil"])
def test_systems_from_forums(shared_data, tmp_path, name):
    folder = shutil.copytree(shared_data / "systems", tmp_path / "systems", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    command = "hilbert" if name.endswith(".hil") else "zsolve"
    assert main([command, "-q", "--time-limit=60", str((folder / name).with_suffix(""))]) == 0
    (folder / "expected").write_bytes(gzip.decompress((folder / f"{name}.chk.gz").read_bytes()))
    assert sorted(rows(folder / name)) == sorted(rows(folder / "expected"))
