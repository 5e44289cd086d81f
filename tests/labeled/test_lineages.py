import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.shapes import WalkingTree, make_parents, parent_arrays

from bitgrove import NONE, LabeledTree, Tree

LAYOUTS = ("fast", "compact")


@given(parent_arrays(), st.sampled_from(LAYOUTS), st.integers(1, 9))
def test_descendants_by_label(parents, layout, kinds):
    labels, model = np.random.default_rng(kinds).integers(0, kinds, len(parents)), WalkingTree(parents)
    labeled, nodes = LabeledTree(Tree.from_parents(parents), labels, layout), range(0, len(parents), 7)
    for a in (0, kinds - 1, kinds):
        assert labeled.descendants(nodes, a).tolist() == [
            [u for u in model.subtree(v) if labels[u] == a] for v in nodes
        ]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", ["star", "fans", "bushy"])
def test_children_among_many_labels(rng, layout, shape):
    parents, labels = make_parents(rng, shape, 6000, "shuffled"), rng.integers(0, 2500, 6000)
    labeled, model = LabeledTree(Tree.from_parents(parents), labels, layout), WalkingTree(parents)
    for v in model.preorder[1::37]:
        alike = [u for u in model.children[parents[v]] if labels[u] == labels[v]]
        assert labeled.child(parents[v], labels[v], range(len(alike) + 1)).tolist() == [*alike, NONE]
        assert (labeled.degree(parents[v], labels[v]), labeled.child_rank(v, labels[v])) == (len(alike), alike.index(v))


@given(st.lists(st.lists(st.sampled_from(["a", "b", " a ", "é", "x y"]), min_size=1, max_size=4), min_size=1))
def test_each_lineage_ends_at_its_own_node(lineages):
    taxa, nodes = LabeledTree.from_lineages(
        ["|".join(parts) for parts in lineages], "|", ["one", "two", "three", "four"]
    )
    ways = [tuple(part.strip() for part in parts) for parts in lineages]
    assert [tuple(taxa.tree.name(taxa.tree.ancestors(v))[-2::-1]) for v in nodes] == ways
    assert len(taxa) == 1 + len({way[: stop + 1] for way in ways for stop in range(len(way))})
    assert taxa.label(nodes).tolist() == [("one", "two", "three", "four")[len(way) - 1] for way in ways]


def test_prefixes_give_ranks_and_an_empty_part_makes_no_node():
    taxa, nodes = LabeledTree.from_lineages(["k__Fungi; p__; c__Kept", "k__Fungi;p__Ascomycota;", "", "k__Fungi;__;__"])
    assert taxa.label(nodes).tolist() == ["class", "phylum", "root", "kingdom"]
    assert taxa.tree.parent(nodes[0]) == nodes[3]


def test_lineages_of_mgnify():
    taxa, nodes = LabeledTree.from_lineages([f"sk__Bacteria;k__;p__{name};c__;o__;s__x" for name in "AB"])
    assert taxa.label(taxa.tree.ancestors(nodes[1])).tolist() == ["species", "phylum", "superkingdom", "root"]
    assert len(taxa) == 6


def test_an_empty_part_keeps_its_rank():
    taxa, nodes = LabeledTree.from_lineages(["A;;B", "A;B", ";;B"], ranks=["phylum", "class", "order"])
    assert (taxa.label(nodes).tolist(), len(set(nodes))) == (["order", "class", "order"], 3)


def test_a_leading_separator():
    paths = ["/srv/web/a", "/srv//mail/"]
    taxa, nodes = LabeledTree.from_lineages(paths, "/")
    assert (taxa.tree.name(nodes).tolist(), taxa.tree.depth(nodes).tolist()) == (["a", "mail"], [3, 2])
    taxa, nodes = LabeledTree.from_lineages(paths[:1], "/", ["top", "site", "page"])
    assert taxa.label(nodes).tolist() == ["page"]
    with pytest.raises(ValueError, match="begins with the separator"):
        LabeledTree.from_lineages(paths[:1], "/", ["top", "site", "page", "part"])


@pytest.mark.parametrize("used", ["|", ", ", "\t", " ", "."])
def test_a_wrong_separator_between_prefixes_is_refused(used):
    with pytest.raises(ValueError, match="pass separator="):
        LabeledTree.from_lineages(["k__A", "k__A;p__B", used.join(["k__A", "p__B", "c__C"])])


def test_a_wrong_separator_between_bare_names_gets_a_warning():
    with pytest.warns(UserWarning, match=r"separator='\|'"):
        LabeledTree.from_lineages(["Bacteria", "Bacteria|Bacillota"])
