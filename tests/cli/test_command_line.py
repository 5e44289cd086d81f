import gzip
import io
import re
import subprocess
import sys

import numpy as np
import pytest
from contract.samples import SAMPLES
from models.files import dump, tarred, zipped

import bitgrove as bg
from bitgrove.cli import draws, tour
from bitgrove.cli.main import main

pytestmark = pytest.mark.plain_python

NEWICK = "((cat:1,dog:2)90:1,(owl:-0.5,hen:4):1);\n"
BED = "chr1\t0\t10\nchr1\t5\t20\nchr1\t15\t30\nchr2\t0\t9\n"
NODES = dump([(1, 1, "no rank"), (7, 1, "genus"), (9, 7, "species")])
NAMES = dump([(7, "Felis", "", "scientific name")])
GRID = "ncols 3\nnrows 2\n1 1 4\n1 1 0\n"


def packed(save, *arrays, **named):
    save(buffer := io.BytesIO(), *arrays, **named)
    return buffer.getvalue()


@pytest.fixture(autouse=True)
def small_batches(monkeypatch, tmp_path):
    monkeypatch.setattr(draws, "_BATCH", 200)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys, tmp_path):
    """Runs the command on a file with this content, and gives the exit status and all that it printed."""

    def run(content, *options, name="input"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        status = main([name, *options])
        out, err = capsys.readouterr()
        assert err.count("\n") == (status != 0)
        return status, out + err

    return run


def test_the_tour_covers_every_family(monkeypatch, capsys):
    for name, size in {"NODES": 2000, "MODULUS": 1009, "READS": 1000, "NUMBERS": 1000}.items():
        monkeypatch.setattr(tour, name, size)
    assert main([]) == 0
    sections = re.split(r"^(\w+) of .*$", capsys.readouterr().out, flags=re.MULTILINE)
    trees = ["ColoredTree", "DynamicColoredTree", "LabeledTree", "WeightedTree", "Tree"]
    assert sections[1::2] == ["FunctionalGraph", "IntervalGraph", *trees, "BitVector", "WaveletMatrix"]
    assert all("?" in text and "queries/s" in text and "Space:" in text for text in sections[2::2])


@pytest.mark.parametrize(
    ("content", "kind", "answer"),
    [
        (NEWICK, bg.Tree, "cut off: 1 of them"),
        (f"#NEXUS\nbegin trees; tree t = {NEWICK} end;", bg.Tree, "Tree of 7 nodes"),
        ("Trees\nfirst (a,b);", bg.Tree, "2 edges"),
        (BED, bg.IntervalGraph, "2 overlaps"),
        ("Regions;;\nChr;Start;End\n1;0;5\n1;2;9\n".encode("utf-16"), bg.IntervalGraph, "1:2-9"),
        ("1\t0\t5\tgene\n", bg.IntervalGraph, "1:0-5"),
        (gzip.compress(BED.encode()), bg.IntervalGraph, "2 overlaps"),
        (NODES, bg.LabeledTree, "Which 'genus' does 9"),
        (gzip.compress(tarred({"nodes.dmp": NODES, "names.dmp": NAMES})), bg.LabeledTree, "'Felis' (7)"),
        (zipped({"nodes.dmp": NODES}), bg.LabeledTree, "genus"),
        ("##gff-version 3\n1\t.\tgene\t1\t5\t.\t+\t.\tID=a\n", bg.IntervalGraph, "1:0-5"),
        ("<?xml version='1.0'?><book><p/><p/></book>", bg.LabeledTree, "3 nodes"),
        ("ncols 3\nnrows 2\nNODATA_value 9\n9 1 4\n9 9 0\n", bg.FunctionalGraph, "with 1 river"),
        (NEWICK, bg.Tree, f"times the file's {len(NEWICK)}"),
        (GRID, bg.FunctionalGraph, "cell (1, 2), after 3 steps"),
        (packed(np.save, [[1, 1, 0]]), bg.FunctionalGraph, "cell (0, 2), after 2 steps"),
        (packed(np.savez, height=[[5, 3]], d8=[[1, 0]]), bg.FunctionalGraph, "cell (0, 1), after 1 step"),
    ],
    ids=lambda value: value.__name__ if isinstance(value, type) else "",
)
def test_files_are_known_by_their_content_and_saved(run, content, kind, answer):
    status, text = run(content, "--save")
    assert status == 0 and answer in text
    assert type(bg.load("input.bitgrove.npz")) is kind


@pytest.mark.parametrize("parents", [[-1, -1, -1], [-1, 0, 1, -1, 3, -1, 3]])
def test_saved_forests_and_functions_that_end(run, parents):
    forest, keys = bg.Tree.from_parents(parents, forest=True), [f"k{v}" for v in range(len(parents))]
    built = [kind(forest, parents) for kind in (bg.LabeledTree, bg.WeightedTree, bg.ColoredTree, bg.DynamicColoredTree)]
    for structure in (forest, *built, bg.FunctionalGraph(parents, names=keys)):
        structure.save(file := io.BytesIO())
        status, text = run(file.getvalue())
        assert status == 0 and "node -1" not in text
    assert "Where does its way end?" in text and "element 'k" in text


@pytest.mark.parametrize("name", [name for name in SAMPLES if not name.endswith("compact")])
def test_every_saved_structure_is_asked_and_left_alone(name, run, tmp_path):
    SAMPLES[name].build().save("first")
    status, text = run((tmp_path / "first").read_bytes(), "--save", "second")
    assert status == 0 and ("queries/s" in text or not len(bg.load("first")))
    if isinstance(again := bg.load("second"), bg.DynamicColoredTree):
        assert np.array_equal(again.to_pairs()[0], bg.load("first").to_pairs()[0])


@pytest.mark.parametrize(
    ("content", "options", "answer"),
    [
        ("(a,b);(c,d);", ["--index", "1"], "'c'"),
        ("(дуб,дерево);".encode("cp1251"), ["--encoding", "cp1251"], "дерево"),
        ("c 90 10\nc 5 20\n", ["--circumference", "100", "--layout", "compact"], "CircularArcGraph"),
        ("ncols 2\nnrows 1\n3 0\n", ["--directions", *"34567812"], "after 1 step"),
        ("ncols 2\nnrows 1\n6 5\n", ["--directions", "pcraster"], "after 1 step"),
        (packed(np.savez, a=[[1, 0]], b=[[7.5, 7.5]]), ["--array", "a", "--labels", "b"], "7.5"),
        ("a;", ["--format", "newick"], "0 edges"),
        ("(a:inf,b:-inf,c:1e308);", [], "Space"),
        ("track\n", [], "nothing to ask"),
    ],
    ids=lambda value: value[0] if value and isinstance(value, list) else "",
)
def test_options_and_odd_files(run, content, options, answer):
    status, text = run(content, *options)
    assert status == 0 and answer in text


def test_a_folder_of_dumps(tmp_path, capsys):
    (tmp_path / "nodes.dmp").write_text(NODES)
    (tmp_path / "names.dmp").write_text(NAMES)
    assert main(["."]) == 0 and "Felis" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "input: the file is empty"),
        ("Dear reader,\n", "--format"),
        (bytes(range(256)), "--format"),
        ("(a,\nb:x);", "input, line 2: a branch length"),
        ("(a,b);(c,d);", "with --index"),
        ("##fileformat=VCFv4.2\n", "VCF"),
        ("<a>\n<b></a>", "line 2"),
        (b"II*\0\x08\0\0\0" + bytes(40), "TIFF"),
        (BED + "chr1\t9\t3\n", "line 5"),
        (NODES + dump([(4, 5, "genus")]), "line 4"),
        ("ncols 2\nnrows 2\n6 3\n5 7\n", "--directions"),
        (packed(np.savez, a=[[1]], b=[[1]]), "--array"),
        (packed(np.save, [1, 2]), "rows and columns"),
        (zipped({"xl/workbook.xml": ""}), "spreadsheet"),
        (zipped({"bitgrove.json": "{"}), "damaged"),
        (zipped({"bitgrove.json": "{}"})[:-9], "cut short"),
        (gzip.compress(BED.encode())[:-9], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isprintable() else "",
)
def test_a_bad_file_gets_one_line(run, content, cause):
    status, text = run(content)
    assert status == 1 and text.startswith("bitgrove: input") and cause in text


def test_save_never_replaces_other_data(run, tmp_path):
    assert run(NEWICK, "--save", "input")[0] == run(NEWICK, "--save", "absent/index")[0] == 1
    assert (tmp_path / "input").read_text() == NEWICK
    assert main(["--save", "input"]) == main(["--save", "input"]) == 0
    assert len(bg.load("input.bitgrove.npz")) == 7


@pytest.mark.parametrize("options", [["--save"], ["a", "b"], ["a", "--encoding", "rot13"], ["-", "--save"]])
def test_bad_usage_gets_one_line(options, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(options)
    assert capsys.readouterr().err.count("\n") == 1


@pytest.mark.parametrize("content", ["('\x1b[2J\u202e':1,'\x9b\x07\r':2);", "\x1b]0;x\x07 1 2\n", "(a:\x1b[2J);"])
def test_names_cannot_steer_the_terminal(run, content):
    text = run(content, name="\x1b[2J.bed" if "1 2" in content else "\x1b[2J")[1]
    assert "\\x1b" in text and text.replace("\n", "").isprintable()


def test_the_module_reads_a_pipe_in_an_ascii_locale(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    command = [sys.executable, "-m", "bitgrove"]
    piped = subprocess.run([*command, "-"], input="(Müller,b);".encode(), capture_output=True, check=True)
    assert b"M\\xfcller" in piped.stdout


def test_an_absent_file(capsys):
    assert main(["absent"]) == 1
    assert capsys.readouterr().err == "bitgrove: absent: No such file or directory\n"
