import gzip
import io
import tarfile

import numpy as np
import pytest
from models.files import dump, opened, saved_variously, tarred, zipped

import bitgrove as bg

TAXA = [(62, 50, "species"), (1, 1, "no rank"), (50, 8, "genus"), (8, 1, "règne à part"), (70, 62, "strain")]
NODES = dump((*row, "", 0, "a | remark") for row in TAXA)
MERGED = dump([(5, 62), (6, 5), (7, 6), (9, 404), (50, 1), (5, 62)])
NAMES = dump(
    [
        (62, "Aus bus (L.) 1758", "", "authority"),
        (62, 'Aus "bus"|x', "", "scientific name"),
        (50, '"Aus"', "Aus <a genus>", "Scientific\xa0name"),
        (404, "Absent", "", "scientific name"),
    ]
)
FILES = {"names.dmp": NAMES, "readme.txt": "words", "merged.dmp": MERGED, "nodes.dmp": NODES}


def table(ranks):
    tree, nodes = ranks.tree, np.arange(len(ranks))
    columns = tree.name(nodes), tree.name(tree.parent(nodes), default=tree.name(0)), ranks.label(nodes)
    return sorted(zip(*(column.tolist() for column in columns), strict=True))


def check_whole(ranks):
    tree = ranks.tree
    assert table(ranks) == sorted(TAXA)
    assert tree.name(tree.find([5, 6, 7, 9, 50, 404]), default=0).tolist() == [62, 62, 62, 0, 50, 0]
    assert tree.scientific_name(tree.find([62, 50, 1])).tolist() == ['Aus "bus"|x', '"Aus"', ""]
    assert tree.name(tree.find(['"Aus"', "Absent", ""]), default=0).tolist() == [50, 0, 0]


@pytest.mark.parametrize("variant", saved_variously(""))
def test_encodings_and_compression(variant):
    assert table(bg.read_taxonomy(opened(saved_variously(NODES)[variant]))) == sorted(TAXA)


@pytest.mark.parametrize("separator", ["\t", "|", " | ", ",", ";"])
@pytest.mark.parametrize("above", [[], [("Taxa of 2024",), ()], [("tax_id", "parent tax_id", "rank")]])
def test_other_separators(separator, above):
    text = "\n".join(separator.join(map(str, row)) for row in above + TAXA)
    assert table(bg.read_taxonomy(opened(text))) == sorted(TAXA)


def test_separate_files(any_chunk_size):
    check_whole(bg.read_taxonomy(opened(NODES), opened(MERGED), opened(NAMES), layout="compact"))


def test_a_folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / f"{name}.gz").write_bytes(gzip.compress(text.encode()))
    ranks = bg.read_taxonomy(tmp_path)
    check_whole(ranks)
    assert "ids" not in ranks.space()
    ranks.prepare().save(tmp_path / "saved")
    check_whole(bg.load(tmp_path / "saved"))
    bare = bg.read_taxonomy(tmp_path, merged=False, names=False).tree
    assert bare.find(5) == bare.find('"Aus"') == bg.NONE


@pytest.mark.parametrize(
    "pack", [tarred, zipped, lambda files: gzip.compress(tarred(files, format=tarfile.GNU_FORMAT))]
)
@pytest.mark.parametrize("folder", ["", "./taxdump/", "deep/" * 30])
def test_archives(pack, folder):
    check_whole(bg.read_taxonomy(opened(pack({folder + name: text for name, text in FILES.items()}))))


def test_an_argument_replaces_a_file_of_the_archive():
    tree = bg.read_taxonomy(opened(tarred(FILES | {"merged.dmp": "broken"})), opened("3|8")).tree
    assert tree.name(tree.find([3, 5]), default=0).tolist() == [8, 0]


def special_member(kind, name, size):
    member = tarfile.TarInfo(name)
    member.type, member.size = kind, size
    return member.tobuf(tarfile.GNU_FORMAT) + bytes(2048)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (tarred({"names.dmp": NAMES}), r"no nodes\.dmp"),
        (zipped({"a/nodes.dmp": NODES, "b/nodes.dmp": NODES}), "more than one"),
        (tarred({"x/nodes.dmp": "1|1|a\n2|3|b"}), r"x/nodes\.dmp, line 2"),
        (tarred({"nodes.dmp": NODES})[:600], "cut short"),
        (gzip.compress(tarred(FILES))[:-5], "cut short"),
        (tarred({"nodes.dmp": NODES, "merged.dmp": MERGED}).replace(b"merged", b"marged"), "damaged"),
        (zipped(FILES)[:-30], "cut short"),
        (special_member(tarfile.SYMTYPE, "nodes.dmp", 0), "link"),
        (special_member(tarfile.REGTYPE, "other", 2**60), "cut short"),
        (special_member(tarfile.XHDTYPE, "other", 2**60), "cut short"),
        (special_member(tarfile.REGTYPE, "other", -512), "damaged"),
        (tarred({"nodes.dmp": NODES, "merged.dmp": MERGED})[:1024], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_archives(content, cause):
    with pytest.raises(bg.FormatError, match=cause):
        bg.read_taxonomy(io.BytesIO(content))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("3|9|a", "line 3: the parent of taxon 3, 9, is missing"),
        ("3|0|a", "line 3: .* is missing"),
        ("2|1|a", "line 3: taxon 2 is repeated.* line 2"),
        ("3|4|a\n4|3|a\n5|4|a", "line [34]: taxon [34] .* cycle"),
        ("3|3|a", "line 3: taxon 3 is a second root"),
        ("3|x|a", "line 3: the parent id 'x'"),
        ("3|1", "line 3: the rank is missing"),
        ("3|1|" + "a" * 300, "line 3: .* limit"),
    ],
)
def test_faults_are_named_with_their_line(rows, cause):
    with pytest.raises(bg.FormatError, match=cause):
        bg.read_taxonomy(opened(f"1|1|a\n2|1|a\n{rows}\n".replace("|", "\t|\t")))


@pytest.mark.parametrize(
    ("text", "cause"), [("", "no taxa"), ("1|2|a\n2|1|a", "cycle"), ("1 1 no rank", "line 1"), (NAMES, "line 1")]
)
def test_what_is_no_tree(text, cause):
    with pytest.raises(bg.FormatError, match=cause):
        bg.read_taxonomy(opened(text))


@pytest.mark.parametrize(
    ("option", "text", "cause"),
    [
        ("merged", "3|1\n3|8", "line 2: .* earlier line"),
        ("merged", "2|3\n3|4\n4|3", "line [23]: .* cycle"),
        ("names", "1|a||scientific name\n1|b||scientific name", "line 2: .* second"),
        ("names", "1|a||synonym", "no row has the class"),
    ],
)
def test_faults_in_the_other_files(option, text, cause):
    with pytest.raises(bg.FormatError, match=cause):
        bg.read_taxonomy(opened(NODES), **{option: opened(text)})


def test_a_root_with_the_parent_zero_and_a_retired_parent():
    ranks = bg.read_taxonomy(opened("1|0|a\n2|1|b\n3|9|c"), opened("9|2"), opened(""))
    assert table(ranks) == [(1, 1, "a"), (2, 1, "b"), (3, 2, "c")]


@pytest.mark.parametrize("spread", [1, 10**12])
def test_a_large_shuffled_dump(rng, spread):
    size = 20_000
    taxa = (1 + rng.permutation(size)) * spread
    parents = taxa[np.append(0, rng.integers(0, np.arange(1, size)))]
    rows = list(zip(taxa.tolist(), parents.tolist(), (f"rank {k}" for k in rng.integers(0, 40, size)), strict=True))
    assert table(bg.read_taxonomy(opened(dump(sorted(rows))))) == sorted(rows)
