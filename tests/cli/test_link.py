import os
import random
import subprocess

import pytest
from projects import assert_same, rows, write

from zconvex._core.formats import answer_quickly
from zconvex.cli import main


def test_links_run_and_never_replace_another_program(tmp_path):
    folder = tmp_path / "my bin"
    assert main(["link", str(folder)]) == main(["link", str(folder)]) == 0
    done = subprocess.run([folder / "hilbert", "-q", write(tmp_path, mat="1 2 2 -3")], capture_output=True, check=True)
    assert (done.stdout, done.stderr, rows(tmp_path / "p.hil")) == (b"", b"", [[3, 2]])
    (folder / "4ti2-zsolve").write_text("theirs")
    assert main(["link", "--prefix", "4ti2-", str(folder)]) == 2
    assert (folder / "4ti2-zsolve").read_text() == "theirs" and not (folder / "4ti2-graver").exists()


def test_a_link_hands_on_what_is_not_quick(tmp_path):
    main(["link", str(tmp_path)])
    subprocess.run([tmp_path / "graver", "-q", write(tmp_path, mat=f"1 2 1 {10**30}")], check=True)
    assert rows(tmp_path / "p.gra") == [[10**30, -1]]
    done = subprocess.run([tmp_path / "graver", write(tmp_path, mat="1 2 1 x")], capture_output=True, text=True)
    assert done.returncode == 1 and "p.mat" in done.stderr and "Traceback" not in done.stderr


def test_other_programs_are_passed_on(tmp_path, monkeypatch, capsys):
    theirs, ours = tmp_path / "theirs", tmp_path / "ours"
    theirs.mkdir()
    monkeypatch.setenv("PATH", f"{ours}{os.pathsep}{theirs}")
    assert main(["link", str(ours)]) == 0
    assert "No 4ti2 is on the PATH" in capsys.readouterr().out and not (ours / "markov").exists()
    for name in ("markov", "rays"):
        (theirs / f"4ti2-{name}").write_text(f'#!/bin/sh\necho {name} "$2"\nexit 7\n')
        (theirs / f"4ti2-{name}").chmod(0o755)
    assert main(["link", str(ours)]) == main(["link", str(ours)]) == 0
    done = subprocess.run([ours / "rays", "-q", "my project"], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (7, "rays my project\n")


@pytest.mark.parametrize("command", ["graver", "hilbert", "zsolve"])
def test_quick_calls_agree_with_full_ones(tmp_path, command):
    rng = random.Random(command)

    def row(choices, length):
        return f"1 {length}\n" + " ".join(map(str, rng.choices(choices, k=length)))

    rounds, answered = int(os.environ.get("ZCONVEX_ROUNDS", 150)), 0
    for _ in range(rounds):
        m, n, kind = rng.randint(0, 2), rng.randint(1, 4), rng.choice(["mat", "mat", "lat"])
        optional = {"sign": row([0, 1, 1, -1, 2], n), "ub": row(["*", "*", -1, 0, 2, 3], n)}
        if command != "hilbert":
            optional["lb"] = row(["*", "*", 1, 0, -1, -3], n)
        if command != "graver" and kind == "mat" and m:
            optional["rel"] = row(["<", "=", ">", 1, -1], m)
        if command == "zsolve" and kind == "mat" and m:
            optional["rhs"] = row(range(-4, 5), m)
        files = {extension: text for extension, text in optional.items() if rng.random() < 0.6}
        files[kind] = f"{m} {n}\n" + row(range(-3, 4), m * n).split("\n")[1]
        quick, full = tmp_path / "quick", tmp_path / "full"
        if answer_quickly(command, ["-q", write(quick, **files)]) is None:
            continue
        answered += 1
        assert main(["--in-full", command, "-q", write(full, **files)]) == 0
        assert {path.name for path in quick.iterdir()} == {path.name for path in full.iterdir()}
        for expected in full.iterdir():
            if not (free := rows(full / "p.zfree")):
                assert (quick / expected.name).read_text() == expected.read_text(), files
            elif expected.suffix[1:] not in files:
                assert_same(quick / expected.name, expected, free)
    assert answered > rounds / 2


@pytest.mark.parametrize(
    ("flags", "files"),
    [
        ("-m", {}),
        ("-p 16", {}),
        ("", {"mat": "1 2 1"}),
        ("", {"mat": "1 2 1 2 3"}),
        ("", {"mat": "1 2 1 2.0"}),
        ("", {"mat": "# a comment\n1 2 1 2"}),
        ("", {"lat": "1 2 1 2"}),
        ("", {"rhs": "1 1 1"}),
        ("", {"sign": "1 2 1 3"}),
        ("", {"SIGN": "1 2 1 1"}),
        ("", {"sign.gz": ""}),
        ("", {"backup": ""}),
    ],
)
def test_a_quick_call_leaves_anything_unusual_alone(tmp_path, flags, files):
    assert answer_quickly("graver", [*flags.split(), write(tmp_path, **{"mat": "1 2 1 2", **files})]) is None
    assert not (tmp_path / "p.gra").exists()
