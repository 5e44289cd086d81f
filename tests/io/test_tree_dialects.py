import bz2
import gzip
import io
import lzma

import numpy as np
import pytest
from models.files import dump, opened

from bitgrove import FormatError, Tree, iter_newick, read_grid, read_newick, read_taxonomy
from bitgrove.core import sorting

pytestmark = pytest.mark.usefixtures("any_chunk_size")
TAXA = "BEGIN TAXA; TITLE one; TAXLABELS ant bee; END;"


def names(text):
    tree = read_newick(opened(text))
    return tree.name(np.arange(len(tree))).tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("([Ruminococcus]_gnavus:1,b[&x=1]:2);", ["", "[Ruminococcus]_gnavus", "b"]),
        ("(AB1/1-9_Mus[10090].2:1,b:2[c]);", ["", "AB1/1-9_Mus[10090].2", "b"]),
        (r"('Ma\'di':1,'it''s':2);", ["", "Ma'di", "it's"]),
        ("(1,2)3;", ["3", "1", "2"]),
        ("(a#1,b#2);", ["", "a#1", "b#2"]),
        ("(clone #1,clone #2,E coli #3,'x #1');", ["", "clone #1", "clone #2", "E coli #3", "x #1"]),
        ("((a#1,é $2) #1 :2,c:1 #1,d:2$1);", ["", "#1", "a", "é", "c", "d"]),
        ("4 1\n// one (a,b);\n/* two;\n(a,b); * */ (c,d); / (rooted)\n// end of file\n(e,f); (g", ["", "c", "d"]),
        ("(c,d); /* a, b */ // End of file. (e,f);\nx", ["", "c", "d"]),
        ("//host;", ["//host"]),
        (f"#NEXUS\n{TAXA} BEGIN TREES; TREE * t = (2,1); END;", ["", "bee", "ant"]),
        (
            f"#NEXUS\n{TAXA} BEGIN TAXA; TAXLABELS c d; END; BEGIN TREES; LINK TAXA = one; TREE t=(1,2); END;",
            ["", "ant", "bee"],
        ),
        (
            "#NEXUS\nBEGIN DATA; DIMENSIONS NTAX=2 NCHAR=1; MATRIX ant A bee G;END; BEGIN TREES; TREE t=(2,1); END;",
            ["", "bee", "ant"],
        ),
        ("#NEXUS\nBEGIN TR[x]EES; TRANSLATE 1 a[y]nt, 2 bee, 3 both; TREE* t=(1,2)3; END;", ["both", "ant", "bee"]),
    ],
)
def test_names_in_each_dialect(text, expected):
    assert names(text) == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("tip", "name"), [("a #1", "a"), ("a $1:2", "a"), ("a #0.25 :2", "a"), ("a{Test}:2", "a"), ("a#1", "a#1")]
)
def test_a_branch_mark_that_may_be_part_of_a_name_gets_a_warning(tip, name):
    with pytest.warns(UserWarning, match="branch mark"):
        assert names(f"({tip},b);") == ["", name, "b"]


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("XZ", lzma)])
def test_newick_is_compressed_as_its_suffix_says(tmp_path, suffix, module):
    tree = Tree.from_newick("(a,b);")
    tree.to_newick(path := tmp_path / f"tree.nwk.{suffix}")
    assert module.decompress(path.read_bytes()) == b"(a,b);\n"
    with pytest.raises(ValueError, match="not written"):
        tree.to_newick(tmp_path / "tree.zst")
    assert list(tmp_path.iterdir()) == [path]


def test_each_tree_of_a_forest_has_a_line(monkeypatch):
    monkeypatch.setattr(sorting, "_MANY_MOVED", 8)
    forest = Tree.from_parents([-1, 0, 0, -1, -1, 4, 5], [0, 1, 2, 0, 3, 4, 5], list("rabcsde"), forest=True)
    lines = ["(a:1,b:2)r;", "c:0;", "((e:5)d:4)s:3;"]
    assert forest.to_newick() == "\n".join(lines)
    assert [tree.to_newick() for tree in iter_newick(opened(forest.to_newick()))] == lines
    bare = Tree.from_parents([-1, -1, 1, -1], forest=True).to_newick()
    assert [len(tree) for tree in iter_newick(opened(bare))] == [1, 2, 1]


def test_a_support_before_the_length():
    tree = read_newick(opened("((a:1,b:1):87:0.5,c:2);"))
    assert tree.length(range(5)).tolist() == [0, 0.5, 1, 1, 2]


@pytest.mark.parametrize(
    ("text", "cause"), [("(a:1,25,b:0,5);", "comma"), ("((a)x#LGT1:1,(x#LGT1:2,b));", "hybrid|network")]
)
def test_what_would_gain_tips_is_refused(text, cause):
    with pytest.raises(FormatError, match=cause):
        names(text)


def test_newick_goes_to_paths_and_open_files(tmp_path):
    tree = Tree.from_parents([-1, 0, 0], [0, 1.5, 2], ["", "a_b", "é"])
    text, binary = io.StringIO(), io.BytesIO()
    for target in (text, binary, tmp_path / "tree.nwk"):
        assert tree.to_newick(target) is None
    written = {text.getvalue(), binary.getvalue().decode(), (tmp_path / "tree.nwk").read_text(encoding="utf-8")}
    assert {each.strip() for each in written} == {tree.to_newick()}
    assert "'a_b'" in tree.to_newick(quote_underscores=True)


def test_a_taxonomy_with_names_before_ranks():
    ranks = read_taxonomy(opened("1\t1\troot\tno rank\n2\t1\tBacteria\tdomain\n9\t2\tBuchnera\tgenus\n"))
    assert ranks.by_name.label([2, 9]).tolist() == ["domain", "genus"]
    for misspelled in ("superkingdom", "Genus"):
        with pytest.warns(UserWarning, match=misspelled):
            assert ranks.ancestor(2, misspelled) == -1


def test_synonyms_are_found_only_when_asked_for():
    nodes = dump([(1, 1, "no rank"), (5, 1, "genus"), (6, 1, "genus")])
    listed = dump([(5, "Iris", "", "scientific name"), (6, "Iris", "", "scientific name"), (6, "flag", "", "synonym")])
    plain, full = (read_taxonomy(opened(nodes), names=opened(listed), synonyms=each).tree for each in (False, True))
    assert (plain.find("flag"), full.name(full.find("flag"))) == (-1, 6)
    assert full.name(full.find_all("Iris")).tolist() == [5, 6]


def test_grids_of_gdal_and_grass():
    lowest = "ncols 2\nnrows 1\nNODATA_value -3.4028234663852886e+38\n4 -3.402823466e+38\n"
    assert read_grid(opened(lowest)).tolist() == [[4, None]]
    assert read_grid(opened("north: 9\nsouth: 0\neast: 9\nwest: 0\nrows: 1\ncols: 3\n-2 * 5\n")).tolist() == [
        [-2, None, 5]
    ]
    with pytest.raises(FormatError, match="TIFF"):
        read_grid(opened(b"II*\0\x08\0\0\0" + bytes(40)))


def test_the_quick_way_reads_as_the_careful_one(rng):
    """Names and lengths on both sides of the limits within which eight bytes are read at a time."""
    labels = ["".join(rng.choice(list("aZ9_-.<é#+"), size)) for size in rng.integers(0, 70, 400)]
    labels = [f"n{label}" if "#" not in label else "" for label in labels]
    digits = ["".join(rng.choice(list("0123456789"), size)) for size in rng.integers(0, 20, 400)]
    written = [f"{rng.choice(['0', '7', '12', '-1'])}.{each}{rng.choice(['', '', '', 'e-3'])}" for each in digits]
    tree = read_newick(opened("(" + ",".join(map(":".join, zip(labels, written, strict=True))) + ");"))
    assert tree.name(range(1, 401)).tolist() == labels
    assert tree.length(range(1, 401)).tolist() == list(map(float, written))
