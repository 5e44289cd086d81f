import bz2
import gzip
import io
import itertools
import lzma
import os
import tracemalloc

import pytest
from models.files import opened, saved_variously

import bitgrove as bg
from bitgrove.core import progress
from bitgrove.io import source
from bitgrove.io.source import open_source
from bitgrove.io.text import line_blocks

TEXT = "gène € one\ntwo Müller\n"
READERS = [bg.read_bed, bg.read_newick, bg.read_grid, bg.read_taxonomy]


def lines(given, encoding=None):
    with open_source(given) as file:
        blocks = list(line_blocks(file, encoding))
    return [line for block in blocks for line in block.text.decode().splitlines() if line.strip()]


class Endless(io.RawIOBase):
    def __init__(self, start, filler):
        self.chunks = itertools.chain([start], itertools.repeat(filler * 2**20))

    def read(self, size):
        return next(self.chunks) if size else b""


@pytest.mark.parametrize("variant", saved_variously(""))
def test_text_as_people_save_it(variant, any_chunk_size):
    assert lines(opened(saved_variously(TEXT)[variant])) == TEXT.splitlines()


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "text.gz"
    path.write_bytes(gzip.compress(TEXT.encode("utf-8-sig")))
    with path.open("rb") as binary, gzip.open(path, "rt", encoding="utf-8") as text:
        for given in (path, str(path), binary, text, io.StringIO(TEXT)):
            assert lines(given) == TEXT.splitlines()
        assert not binary.closed


def test_a_pipe():
    reading, writing = os.pipe()
    os.write(writing, gzip.compress(TEXT.encode()))
    os.close(writing)
    with open(reading, "rb") as pipe:
        assert lines(pipe) == TEXT.splitlines()


def test_other_code_pages_are_asked_for():
    word = "дерево"
    content = f"one\n{word}\n".encode("cp1251")
    with pytest.raises(bg.FormatError, match=r"line 2.*encoding"):
        lines(opened(content))
    assert lines(opened(content), "cp1251") == ["one", word]


def test_mixed_encodings_are_refused(any_chunk_size):
    with pytest.raises(bg.FormatError, match=r"line 3.*not UTF-8"):
        lines(opened("é\r\n\r\n".encode() + "é \n".encode("cp1252")))


def test_a_text_file_that_cannot_decode():
    with pytest.raises(bg.FormatError, match="binary mode"):
        lines(io.TextIOWrapper(opened(b"\xff\xff"), "utf-8"))


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_damaged_compression(module):
    whole = module.compress(TEXT.encode() * 50)
    for damaged in (whole[:-9], whole[:20] + b"\x55\xaa" + whole[22:]):
        with pytest.raises(bg.FormatError, match="damaged or cut short"):
            lines(opened(damaged))


@pytest.mark.parametrize(
    ("content", "cause"), [(b"\x28\xb5\x2f\xfd..", "Zstandard"), (b"PK\x03\x04", "zip"), (b"abc\n\0", "line 2")]
)
def test_what_is_not_text(content, cause):
    with pytest.raises(bg.FormatError, match=cause):
        lines(opened(content))


@pytest.mark.parametrize("read", READERS)
def test_wrong_arguments(read, tmp_path):
    with pytest.raises(FileNotFoundError):
        read(tmp_path / "absent")
    with pytest.raises(TypeError, match="path or an open file"):
        read(3)


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_bombs_are_refused_before_they_are_parsed(read, module, monkeypatch):
    monkeypatch.setattr(source, "EXPANSION_ALLOWANCE", 2**20)
    bomb = module.compress(b"(" * 2**20) * 40
    tracemalloc.start()
    with pytest.raises(bg.FormatError, match="expands"):
        read(opened(bomb))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * 2**20


@pytest.mark.parametrize(
    ("read", "start"),
    [
        (bg.read_bed, b"chr1\t1\t2\t"),
        (bg.read_newick, b"(a,"),
        (bg.read_newick, b"(a,'"),
        (bg.read_newick, b"(a["),
        (bg.read_newick, b"["),
        (bg.read_newick, b"a"),
        (bg.read_newick, b"#NEXUS begin trees; translate 1 "),
        (bg.read_grid, b"ncols 1 nrows 1 1"),
        (bg.read_taxonomy, b"1|1|"),
    ],
)
def test_endless_lines_are_refused(read, start):
    with pytest.raises(bg.FormatError, match="limit"):
        read(Endless(start, b"1"))


@pytest.mark.parametrize("between", [0, source.CHUNK_SIZE])
def test_a_stray_byte_does_not_garble_the_utf8_after_it(between):
    with pytest.raises(bg.FormatError, match="save it as UTF-8"):
        lines(opened(b"a\xeb b\n" + b" " * between + "Müller\n".encode()))


def test_progress_is_shown_on_request(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    monkeypatch.setattr(progress, "_shown", True)
    (path := tmp_path / "\x1b[2Jreads.bed").write_text("c 1 2\n")
    bg.read_bed(path)
    assert "reading \\x1b[2Jreads.bed" in capsys.readouterr().err
