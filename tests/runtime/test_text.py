import gzip

import pytest

from zconvex import InputError
from zconvex.runtime import text
from zconvex.runtime.text import read_lines, read_text

TEXT = "caf\u00e9 1\n\nx -2\n"


def joined_lines(path, **options):
    return "".join(read_lines(path, **options))


@pytest.fixture(params=[read_text, joined_lines])
def read(request, tmp_path):
    def read_bytes(content, **options):
        (tmp_path / "f.txt").write_bytes(content)
        return request.param(tmp_path / "f.txt", **options)

    return read_bytes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_text(read, encoding, line_end):
    content = TEXT.replace("\n", line_end).encode(encoding)
    assert read(content) == read(gzip.compress(content)) == TEXT


def test_typography_is_undone(read):
    assert read("\ufeff\ufeffx \N{MINUS SIGN}2\n\x1a".encode()) == "x -2\n"
    assert read("cafe\N{COMBINING ACUTE ACCENT}".encode()) == "caf\u00e9"


def test_a_guessed_code_page_is_logged(read, caplog):
    read(TEXT.encode("cp1252"))
    assert "line 1: the text is not UTF-8, and is read as Windows-1252" in caplog.text


def test_a_comment_may_be_in_any_code_page(read, caplog):
    assert read("x # \u0446\u0435\u043d\u0430\n".encode("cp1251"), comment="#").startswith("x # ")
    assert not caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1\n\u0446\u0435\u043d\u0430".encode("cp1251"), "line 2: .*code page is unknown"),
        (TEXT.encode("mac-roman"), "line 1: .*code page is unknown"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-6], "cut off"),
        (gzip.compress(TEXT.encode(), mtime=0)[:10] + b"\xff" * 30, "damaged"),
        (TEXT.encode("utf-16")[:-1], "UTF-16.*cut off"),
        (b"PK\x03\x04rest", "zip archive"),
        (b"1 2 3\n4 5 6\n\0\0", "line 3: .*zero byte"),
    ],
)
def test_what_is_not_text_is_refused_by_cause(read, content, cause):
    with pytest.raises(InputError, match=f"f.txt.*{cause}"):
        read(content)


def test_the_unpacked_size_is_limited(read, monkeypatch):
    monkeypatch.setattr(text, "LARGEST_TEXT", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        read(gzip.compress(b"0\n" * 501, mtime=0))


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in (tmp_path / "missing", tmp_path):
        with pytest.raises(InputError, match=f"{path.name}: cannot be read"):
            read_text(path)
