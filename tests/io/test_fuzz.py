"""Damaged files either read as something sound or raise FormatError. BITGROVE_FUZZ sets how many of each."""

import gzip
import io
import os
import random

import numpy as np
import pytest
from models.files import dump, tarred, zipped

import bitgrove as bg
from bitgrove.io import source

ROUNDS = int(os.environ.get("BITGROVE_FUZZ", 120))
TOKENS = [bytes([byte]) for byte in b"()[],:;'\"#=|\t\n\r .-+e019\0\x1a\xff\xc3"]
TOKENS += [b"\t|\t", b"nan", b"inf", b"1e999", b"9" * 19, b"9" * 400, b"\xef\xbb\xbf", b"\xed\xa0\x80", b"end;"]
TOKENS += [b"#NEXUS", b"tree", b"track", b"chrom", b"ncols", b"\xff" * 8, b"True", b"-1"]

NODES = dump([(4, 2, "species"), (1, 1, "no rank"), (2, 1, "genus"), (9, 4, "strain")])
DUMPS = {
    "merged.dmp": dump([(5, 4), (6, 5)]),
    "names.dmp": dump([(2, "Aus", "", "scientific name"), (2, "Bus", "", "synonym"), (4, "é", "", "scientific name")]),
    "nodes.dmp": NODES,
}


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


def check_newick(file):
    for tree in bg.iter_newick(file):
        again, nodes = bg.Tree.from_newick(tree.to_newick()), np.arange(len(tree))
        assert again.to_parents().tolist() == tree.to_parents().tolist()
        assert again.name(nodes).tolist() == tree.name(nodes).tolist()
        assert again.length(nodes).tolist() == tree.length(nodes).tolist()


def check_bed(file):
    table = bg.read_bed(file)
    assert len(table.chrom) == len(table.name) == len(table) and all(table.chrom)
    assert (table.start >= 0).all() and (table.start <= table.end).all()


def check_taxonomy(file, **others):
    ranks = bg.read_taxonomy(file, **others)
    tree, nodes = ranks.tree, np.arange(len(ranks))
    assert tree.subtree_size(0) == len(tree) == len(ranks.label(nodes))
    assert tree.find(tree.name(nodes)).tolist() == nodes.tolist()
    assert tree.find(np.arange(12)).max() < len(tree)


def check_grid(file):
    grid = bg.read_grid(file)
    assert grid.ndim == 2 and grid.size and grid.dtype.kind in "biuf"


FORMATS = {
    "newick": (check_newick, "[&R] ((a:1,'b''c':2e-1)90:[x]0.5,(d,,é f)):0;\n(g,h);\n", 'Title\n"(a:1,b:2);"\nz;'),
    "nexus": (
        check_newick,
        "#NEXUS\nbegin taxa; taxlabels a 'b c' d; end;\nbegin data; matrix a 'AC[;]' ; end;\n"
        "begin trees; translate 1 a, 2 'b c';\ntree * t [&p] = [&U] (1:1,(2:2,3:3)1);\nend;",
    ),
    "bed": (
        check_bed,
        "track name=x\n# c\nchr1\t10\t20\tgène\t0\t+\nchr2 5 1e+05\n",
        'Title;;\n"Chr";"Start";"End"\n"1";"a";1;2,0\n;;\n"2";"b";"1 000";3000\n',
    ),
    "taxonomy": (check_taxonomy, NODES, "tax_id,parent,rank\n1,1,a\n2,1,b\n"),
    "merged": (lambda file: check_taxonomy(io.StringIO(NODES), merged=file), DUMPS["merged.dmp"]),
    "names": (lambda file: check_taxonomy(io.StringIO(NODES), names=file), DUMPS["names.dmp"]),
    "archives": (check_taxonomy, tarred(DUMPS)[:4096], tarred({"é/" * 60 + "nodes.dmp": NODES})[:3584], zipped(DUMPS)),
    "grid": (check_grid, "ncols 3\nnrows 2\ncellsize 0,5\nNODATA_value -9\n1 2 -9\n4.5 8 1e1\n"),
    "npy": (check_grid, npy(np.eye(3)), zipped({"a.npy": npy(np.ones((2, 2), np.uint8))})),
}


def damaged(rng, content):
    data = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        token, span = rng.choice(TOKENS), rng.choice([1, 1, 2, 6, 40])
        start, stop, new = rng.choice(
            [
                (at, at, token),
                (at, at + len(token), token),
                (at, at + 1, rng.randbytes(1)),
                (at, at + span, b""),
                (at, at, data[other : other + span]),
                (max(at, other), len(data), b""),
            ]
        )
        data[start:stop] = new
    return bytes(data)


def outcome(check, content):
    try:
        check(io.BytesIO(content))
    except bg.FormatError as error:
        assert error.file and "\n" not in str(error)
        return False
    return True


@pytest.mark.parametrize("name", FORMATS)
def test_damaged_files(name, monkeypatch):
    check, *samples = FORMATS[name]
    samples = [sample.encode() if isinstance(sample, str) else sample for sample in samples]
    assert all(outcome(check, sample) for sample in samples)
    rng = random.Random(f"{name} {ROUNDS}")
    for _ in range(ROUNDS):
        content = rng.choice(samples)
        if rng.random() < 0.1:
            content = rng.choice([gzip.compress(content, mtime=0), content.decode("latin-1").encode("utf-16")])
        content = damaged(rng, content)
        monkeypatch.setattr(source, "CHUNK_SIZE", rng.choice([3, 64, 2**18]))
        try:
            outcome(check, content)
        except Exception as error:
            raise AssertionError(f"on {content!r} in chunks of {source.CHUNK_SIZE}") from error
