import itertools
import random
import struct
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.files import newick_text, opened, saved_variously

import bitgrove as bg


def names(tree):
    return tree.name(np.arange(len(tree))).tolist()


def lengths(tree):
    return tree.length(np.arange(len(tree))).tolist()


@st.composite
def trees(draw):
    parents, path = [-1], [0]
    for v in range(1, draw(st.integers(1, 40))):
        del path[draw(st.integers(1, len(path))) :]
        parents.append(path[-1])
        path.append(v)
    size = {"min_size": len(parents), "max_size": len(parents)}
    text = st.text(st.sampled_from("ab_ '\"(),:;[]#\r\n\t\0é\ufeff") | st.characters(), max_size=6)
    return parents, draw(st.lists(text, **size)), draw(st.lists(st.floats(allow_nan=False), **size))


@given(trees())
def test_reading_and_writing(columns):
    parents, labels, edges = columns
    read = bg.Tree.from_newick(newick_text(*columns))
    for tree in (read, bg.Tree.from_newick(read.to_newick())):
        assert (tree.to_parents().tolist(), names(tree), lengths(tree)) == (parents, labels, edges)


@pytest.mark.parametrize("variant", saved_variously(""))
def test_encodings_and_compression(variant):
    tree = bg.read_newick(opened(saved_variously("(Süß:1,\n 'b c':2\n);\n")[variant]))
    assert names(tree) == ["", "Süß", "b c"]


@pytest.mark.parametrize(
    "text",
    [
        "(ab:0.25,c d:10)e;",
        "[&R] ( ab [x,y] : [&z={1,(2)}] 2.5e-1 [a [nested] 'one] , 'c d':1E1 ) e [end] ;",
        '("ab":.25,"c d":+10.)e',
        "(a\nb:0.2\n5,\n  c d:1\r\n0\n)\ne;",
        "# made by (some) tool\nA title, dated (2020)\n(ab:0.25,c d:10)e;\nend;\n",
        "tree one [&lnP=(3)] = (ab:0.25{0},c d:10{1})e:;;",
        '"(ab:0.25,c d:10)e;"\n',
    ],
)
def test_dialects(text, any_chunk_size):
    for tree in (bg.Tree.from_newick(text), bg.read_newick(opened(text))):
        assert (names(tree), lengths(tree)) == (["e", "ab", "c d"], [0, 0.25, 10])


def test_names_stay_as_written():
    assert names(bg.Tree.from_newick("(a_b,007,5'UTR,'it''s',)1e3;")) == ["1e3", "a_b", "007", "5'UTR", "it's", ""]


@pytest.mark.parametrize("text", [";", "a;", "end;", "'a b':2;", ":0;", "(,(,));", "((a)b)c;", "(a:1,b:-2.5):3;"])
def test_text_comes_back(text):
    assert bg.Tree.from_newick(text).to_newick() == text


def test_other_ids_and_keys_are_written():
    assert bg.Tree.from_parents([2, 2, -1], [1, 2, 0], names=[7, 8, 9]).to_newick() == "(7:1,8:2)9;"
    assert bg.Tree.from_parents([-1, 0], names=[(0, 1), None]).to_newick() == "()'(0, 1)';"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(a,\nb));", "closes nothing"),
        ("(a,\nb),c;", "outside all parentheses"),
        ("((a,\nb);", "ends before"),
        ("(a,\nb", "ends before"),
        ("(a,\n'b);\n\n", "quote never closes"),
        ("(a,\n[b);\n\n", "comment opens"),
        ("\n[(a,b);\n\n", "comment opens"),
        ("(a,\nb:one);", "not a number"),
        ("(a,\nb:1e);", "not a number"),
        ("(a,\nb:1 2);", "not a number"),
        ("(a,\nb:nan);", "not a number"),
        ("(a,\nb:1:2);", "several numbers"),
        ("(a,\n'b'c);", "expected ','"),
        ("(a\n  b);", "expected ','"),
        ("(a,\nb(c));", "expected ','"),
        ("(a,b)\n(c,d);", "end with ';'"),
        ("(a,b)\nwords", "end with ';'"),
        ("(a,b);\nwords", "expected a tree"),
        ("\na,b),(c,d);", "expected a tree"),
        ("\n", "no tree"),
    ],
)
def test_faults_have_a_line_and_a_cause(text, cause, any_chunk_size):
    with pytest.raises(bg.FormatError, match=f"line 2: .*{cause}"):
        bg.read_newick(opened(text))


def test_lengths_are_rounded_correctly():
    rng, texts = random.Random(0), ["0e999999999999", "1e-400", "1e400", "0." + "0" * 900 + "1e900"]
    for _ in range(4000):
        value = rng.choice([rng.random(), struct.unpack("d", struct.pack("Q", rng.getrandbits(62)))[0]])
        with localcontext() as context:
            context.prec = 2000
            halfway = (Decimal(value) + Decimal(np.nextafter(value, 9))) / 2
        texts += [repr(value), f"{value:.{rng.randrange(25)}f}", f"{halfway:.18e}", f"{halfway:.17e}"]
        if len(texts) < 1000:
            texts += [f"{halfway:f}", f"{halfway:f}{'0' * 800}1"]
    texts += [str(2**53 + k) for k in range(8)]
    tree = bg.Tree.from_newick("(:" + ",:".join(texts) + ");")
    assert lengths(tree)[1:] == [float(text) for text in texts]


def test_nothing_recurses():
    text = "(" * 300_000 + "x" + ",y)" * 300_000 + ";"
    tree = bg.Tree.from_newick(text)
    assert (tree.depth(tree.find("x")), tree.to_newick() == text) == (300_000, True)


def test_several_trees(any_chunk_size):
    text = "(a,b);(c);\n'd;';\n(e,f,g);"
    assert [len(tree) for tree in bg.iter_newick(opened(text))] == [3, 2, 1, 4]
    assert [len(bg.read_newick(opened(text), index)) for index in (0, 3, -1, -4)] == [3, 4, 4, 3]
    for index in (None, 4, -5, -(10**30)):
        with pytest.raises(bg.FormatError, match="there are 4"):
            bg.read_newick(opened(text), index)


def test_trees_are_streamed():
    file = opened("(a,b);\n" * 500_000)
    assert [len(tree) for tree in itertools.islice(bg.iter_newick(file), 2)] == [3, 3]
    assert file.tell() < 2**20


NEXUS = """#nexus [written by; a tool]
BEGIN TAXA; DIMENSIONS NTAX=3; TAXLABELS ant 'bee''s; hive' cow; END;
begin data; matrix ant AC[;]GT 'tree x = (y);' ACGT 5'end ACGT;
end;
Begin Trees;
  Translate 1 cow, 2 'bee''s; hive',
    3 ant,
  ;
  tree * 'a = b' [&lnP=-1] = [&U] ((1:1,2:1)3:1,3:1);
  UTREE second=(ant,(1,dog));
End;
begin trees; tree by_number = (1,3); endblock;
"""


def test_nexus(any_chunk_size):
    assert [names(tree) for tree in bg.iter_newick(opened(NEXUS))] == [
        ["", "3", "cow", "bee's; hive", "ant"],
        ["", "ant", "", "cow", "dog"],
        ["", "ant", "cow"],
    ]


@pytest.mark.parametrize(
    ("commands", "cause"),
    [
        ("translate 1 a 2 b;", "a comma"),
        ("translate 1 a, 1 b;", "twice"),
        ("taxlabels 'café", "never closed"),
        ("translate 1 'a, 2 b;", "without its ';'"),
        ("tree (a,b);", "without its '='"),
        ("tree t = ", "end with ';'"),
        ("end;", "no tree"),
    ],
)
def test_broken_nexus(commands, cause):
    with pytest.raises(bg.FormatError, match=f"line 3: .*{cause}"):
        bg.read_newick(opened(f"#NEXUS\nbegin trees;\n{commands}"))
