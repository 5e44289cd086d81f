"""The recipes of the manual, as they stand there, beside the tools that they replace."""

import doctest
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import bitgrove
from bitgrove import Tree

pytestmark = pytest.mark.plain_python

PAGE = (Path(__file__).parents[2] / "docs" / "phylogenies.md").read_text(encoding="utf-8")
TIPS = [f"t{k}" for k in range(30)]


@pytest.fixture(scope="module")
def recipes():
    names = {"np": np} | {name: getattr(bitgrove, name) for name in bitgrove.__all__}
    for example in doctest.DocTestParser().get_examples(PAGE.replace("```", "")):
        if example.source.startswith(("def ", "from ")):
            exec(example.source, names)
    return SimpleNamespace(**names)


def random_newick(rng, most_children=3):
    """With support values, and two children at the root."""
    parts = [f"{tip}:{rng.integers(1, 999) / 100}" for tip in TIPS]
    while len(parts) > 2:
        start, count = rng.integers(len(parts) - 1), min(rng.integers(2, most_children + 1), len(parts) - 1)
        parts[start : start + count] = [
            f"({','.join(parts[start : start + count])}){rng.integers(101)}:{rng.integers(1, 99) / 100}"
        ]
    return f"({','.join(parts)});"


def in_dendropy(text, **options):
    return pytest.importorskip("dendropy").Tree.get(data=text, schema="newick", **options)


def clades(tree):
    """The tips below each node but the root, and that node's distance from the root."""
    return {frozenset(tree.name(tree.leaves(v)).tolist()): round(tree.distance(0, v), 9) for v in range(1, len(tree))}


def clades_in_dendropy(tree):
    return clades(Tree.from_newick(tree.as_string("newick")))


@pytest.mark.parametrize("seen", [TIPS, TIPS[:3]], ids=["everywhere", "in one clade"])
def test_unifrac(recipes, rng, seen):
    skbio = pytest.importorskip("skbio")
    text, counts = random_newick(rng, 2), rng.integers(0, 9, (7, len(seen))) * (rng.random((7, len(seen))) < 0.4)
    counts[np.arange(7), rng.integers(len(seen), size=7)] += 1
    sample, column = np.nonzero(counts)
    ours = recipes.unifrac(Tree.from_newick(text), sample, np.array(seen)[column], counts[sample, column])
    for matrix, metric in zip(ours, ("unweighted_unifrac", "weighted_unifrac"), strict=True):
        theirs = skbio.diversity.beta_diversity(metric, counts, taxa=seen, tree=skbio.TreeNode.read([text]))
        np.testing.assert_allclose(skbio.DistanceMatrix(matrix).data, theirs.data, atol=1e-12)
    with pytest.raises(IndexError, match="index 1"):
        recipes.unifrac(Tree.from_newick(text), [0, 1], ["t0", "unknown"], [1, 1])


def test_midpoint_rooting(recipes, rng):
    for _ in range(10):
        theirs = in_dendropy(text := random_newick(rng))
        theirs.reroot_at_midpoint(suppress_unifurcations=True)
        assert clades(recipes.midpoint_rooted(Tree.from_newick(text))) == clades_in_dendropy(theirs)


def test_collapsing(recipes, rng):
    for _ in range(10):
        theirs = in_dendropy(text := random_newick(rng))
        for node in list(theirs.postorder_internal_node_iter(exclude_seed_node=True)):
            if float(node.label) < 70:
                node.edge.collapse(adjust_collapsed_head_children_edge_lengths=True)
        assert clades(recipes.collapsed(Tree.from_newick(text), 70)) == clades_in_dendropy(theirs)


def test_robinson_foulds(recipes, rng):
    dendropy = pytest.importorskip("dendropy")
    for _ in range(10):
        first = random_newick(rng)
        swapped = first.replace("t3:", "x:").replace("t20:", "t3:").replace("x:", "t20:")
        for second in (first, swapped, random_newick(rng)):
            options = {"taxon_namespace": dendropy.TaxonNamespace(), "rooting": "force-unrooted"}
            theirs = dendropy.calculate.treecompare.symmetric_difference(
                *(in_dendropy(text, **options) for text in (first, second))
            )
            assert recipes.robinson_foulds(Tree.from_newick(first), Tree.from_newick(second)) == theirs


def test_adding_tips(recipes, rng):
    tree, theirs = Tree.from_newick(text := random_newick(rng)), in_dendropy(text)
    nodes, parents = list(theirs.preorder_node_iter()), tree.parent(tree.find(TIPS[:5]))
    for tip, parent, length in zip("abcde", parents, range(5), strict=True):
        nodes[parent].new_child(label=None, taxon=theirs.taxon_namespace.new_taxon(tip), edge_length=length)
    assert clades(recipes.with_tips(tree, list("abcde"), parents, range(5))) == clades_in_dendropy(theirs)


@pytest.mark.parametrize("library", ["scikit-bio", "TreeSwift", "DendroPy"])
def test_other_libraries_trees_keep_names_and_lengths(rng, library):
    text = random_newick(rng)
    root = {
        "scikit-bio": lambda: pytest.importorskip("skbio").TreeNode.read([text]),
        "TreeSwift": lambda: pytest.importorskip("treeswift").read_tree_newick(text).root,
        "DendroPy": lambda: in_dendropy(text).seed_node,
    }[library]()
    row = next(line for line in PAGE.splitlines() if line.startswith(f"| {library} |"))
    functions = [eval(f"lambda n: {expression}") for expression in re.findall("`(.*?)`", row)]
    assert Tree.from_objects(root, *functions)[0].to_newick() == Tree.from_newick(text).to_newick()
