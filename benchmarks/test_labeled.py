"""Labeled trees

The C++ walk keeps 32-bit parents and labels, and climbs. It wins wherever it stops within a few steps, as
for the nearest ancestor with a common label; use it if 64 bits a node are affordable and that is all you ask.
The Python walk keeps one dictionary of parents and one of ranks. Both it and bitgrove go from taxon ids to
taxon ids, for taxa drawn evenly from the whole taxonomy. Labels asked for are drawn evenly from the alphabet.
"""

import sys

import inputs
import numpy as np
import pytest
from inputs import QUERIES, describe
from native import Native

import bitgrove

LAYOUTS = ("fast", "compact")


def workload(rng, n, data, case):
    if case == "NCBI":
        return *inputs.ncbi_taxonomy(data), "NCBI taxonomy, ranks"
    labels = rng.integers(0, 4, n) if case == "4 labels" else inputs.skewed(rng, n, 1000)
    return inputs.tree(rng, "uniform", n), labels, f"uniform tree, {describe(n)} nodes, {case}"


@pytest.mark.parametrize("case", [pytest.param("1,000 skewed labels", marks=pytest.mark.levels), "4 labels", "NCBI"])
def test_ancestors(race, rng, size, data, case):
    parents, labels, title = workload(rng, size(2**22), data, case)
    tree, walk = bitgrove.Tree.from_parents(parents), Native("walk", "Walk", parents, labels)
    built = [bitgrove.LabeledTree(tree, labels, layout) for layout in LAYOUTS]
    asked = rng.integers(0, len(tree), QUERIES), rng.choice(np.unique(labels), QUERIES)
    for query in ("depth", "ancestor"):
        row = race(f"LabeledTree.{query}", title, *asked, elements=len(tree), plot=query == "depth")
        for labeled in built:
            row.ours(getattr(labeled, query), labeled, labeled.layout)
        row.peer("C++ walk", getattr(walk, f"labeled_{query}"), walk)


def test_other_queries(race, rng, data):
    parents, labels = inputs.ncbi_taxonomy(data)
    tree, scan = bitgrove.Tree.from_parents(parents), Native("scan", "Scan", parents, labels)
    built = [bitgrove.LabeledTree(tree, labels, layout) for layout in LAYOUTS]
    # A taxon's grandparent, so that the sets are of the sizes that a random taxon lies in.
    v = np.maximum(tree.ancestor(rng.integers(0, len(tree), QUERIES), 2), 0)
    a = rng.choice(labels, QUERIES)
    for query in ("subtree_size", "degree"):
        row = race(f"LabeledTree.{query}", "NCBI taxonomy, grandparents of taxa", v, a, elements=len(tree))
        for labeled in built:
            row.ours(getattr(labeled, query), labeled, labeled.layout)
        row.peer("C++ scan", getattr(scan, query), scan)


class Dictionaries:
    def __init__(self, taxa, parents, ranks):
        self.parents = dict(zip(taxa, parents, strict=True))
        self.ranks = dict(zip(taxa, ranks, strict=True))
        self.nbytes = sum(map(sys.getsizeof, [self.parents, self.ranks, *taxa, *parents]))

    def ancestors(self, taxa, wanted):
        parents, ranks, found = self.parents, self.ranks, []
        for taxon in taxa.tolist():
            while ranks[taxon] != wanted:
                if taxon == 1:
                    taxon = -1
                    break
                taxon = parents[taxon]
            found.append(taxon)
        return found


def test_ancestor_at_rank(race, rng, data, tmp_path):
    columns = np.load(data("ncbi/taxonomy.npz"))
    names = [sys.intern(name) for name in columns["rank_names"].tolist()]
    rows = columns["taxid"].tolist(), columns["parent"].tolist(), [names[code] for code in columns["rank"].tolist()]
    with open(tmp_path / "nodes.dmp", "w") as dump:
        dump.writelines(map("{}\t|\t{}\t|\t{}\t|\n".format, *rows))
    ranks, dictionaries = bitgrove.read_taxonomy(tmp_path / "nodes.dmp"), Dictionaries(*rows)
    tree, taxa = ranks.tree, rng.choice(columns["taxid"], QUERIES)
    for rank in ("species", "genus", "family", "order", "class", "phylum", "superkingdom"):
        row = race("Ancestor at rank", f"NCBI taxonomy, {rank}", taxa, elements=len(tree))
        row.ours(lambda taxa, rank=rank: tree.name(ranks.ancestor(tree.find(taxa), rank), default=-1), ranks)
        row.peer("Python dictionaries", lambda taxa, rank=rank: dictionaries.ancestors(taxa, rank), dictionaries)
