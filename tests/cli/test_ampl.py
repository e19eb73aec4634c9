import pytest

from zconvex.cli import main

# Minimise (v0 less 3) + (7 less v0) / 2 over the integers from 0 to 9.
HEADER = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 1\n0 0\n0 0\n0 0 0 0 0\n"
BODY = "O0 0\no0\no6\nv0\nn3\no3\no6\nn7\nv0\nn2\nb\n0 0 9\n"


@pytest.fixture
def stub(tmp_path):
    (tmp_path / "m.nl").write_text(HEADER + BODY)
    return tmp_path / "m"


@pytest.mark.parametrize("words", [["method=milp"], ["method", "milp"], ["method = milp", "time_limit", "=", "20"]])
def test_the_spellings_of_an_option(stub, words, capsys, monkeypatch):
    assert main([str(stub), "-AMPL", *words]) == 0
    monkeypatch.setenv("zconvex_options", " ".join(words))
    assert main([str(stub), "-AMPL"]) == 0
    assert capsys.readouterr().out.count("proved by milp") == 2
    assert stub.with_suffix(".sol").read_text().endswith("\n3.0\nobjno 0 0\n")


@pytest.mark.parametrize(
    ("arguments", "is_written", "shown"),
    [(["-s", "{}"], True, "status"), (["{}.nl"], False, "status"), (["{}.nl", "wantsol=11"], True, "v0 3\n")],
)
def test_calls_by_hand(stub, arguments, is_written, shown, capsys):
    assert main([argument.format(stub) for argument in arguments]) == 0
    out = capsys.readouterr().out
    assert stub.with_suffix(".sol").exists() == is_written and (shown in out if shown == "status" else out == shown)


def test_the_list_of_options(capsys):
    assert main(["-="]) == 0
    assert {"time_limit", "wantsol"} < {line.split()[0] for line in capsys.readouterr().out.splitlines()}


@pytest.mark.parametrize(
    ("words", "cause"),
    [("time_limit", "not as 'time_limit'"), ("time_limit threads=1", "not as 'time_limit'"), ("wantsol=x", "wantsol")],
)
def test_bad_options(stub, words, cause, capsys):
    assert main([str(stub), "-AMPL", *words.split()]) == 2 and cause in capsys.readouterr().err
