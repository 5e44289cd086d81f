"""Newick files, beside Python packages

The tree is the Greengenes 13_8 phylogeny, with names and lengths, or a small random one in a quick run.
Reading is timed for each node. A peer's space is the growth of the process while it holds the tree;
bitgrove's is `nbytes`, as read and then with the indexes for `find` and `distance`. SuchTree keeps
32-bit lengths, so answers are compared to five digits.
"""

import ctypes
import functools
import gc
import gzip
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from inputs import QUERIES, optional

import bitgrove

# The module, and how it reads a path.
READERS = {
    "CompactTree": ("CompactTree", lambda module, path: module.compact_tree(path)),
    "TreeSwift": ("treeswift", lambda module, path: module.read_tree_newick(path)),
    "scikit-bio": ("skbio", lambda module, path: module.TreeNode.read(path, "newick", convert_underscores=False)),
    "SuchTree": ("SuchTree", lambda module, path: module.SuchTree(path)),
}
NODE_COUNTS = {
    "CompactTree": lambda tree: tree.get_num_nodes(),
    "TreeSwift": lambda tree: tree.num_nodes(),
    "scikit-bio": lambda tree: tree.count(),
}


def reader(peer):
    """None if the peer is not installed."""
    name, read = READERS[peer]
    module = optional(name)
    return module and (lambda path: read(module, path))


def resident_bytes():
    gc.collect()
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def held(read, path):
    """The tree, and the bytes that it takes where the system tells."""
    if not Path("/proc/self/statm").exists():
        return read(path), None
    before = resident_bytes()
    tree = read(path)
    return tree, max(resident_bytes() - before, 0) or None


def random_phylogeny(rng, tips):
    clades = [f"t{tip}" for tip in range(tips)]
    while len(clades) > 1:
        first, second = (f"{clades.pop(rng.integers(len(clades)))}:{rng.random():.5f}" for _ in range(2))
        clades.append(f"({first},{second})")
    return clades[0] + ";"


@pytest.fixture(scope="module")
def phylogeny(request, data, tmp_path_factory):
    """The path of a plain Newick file, and its title."""
    path = tmp_path_factory.mktemp("newick") / "tree.nwk"
    if request.config.option.quick:
        path.write_text(random_phylogeny(np.random.default_rng(1), 3000))
        return str(path), "random phylogeny, 5,999 nodes"
    path.write_bytes(gzip.decompress(data("newick/large/greengenes_13_8_97_otus.nwk.gz").read_bytes()))
    return str(path), "Greengenes, 198,643 nodes"


def test_read(race, phylogeny):
    path, title = phylogeny
    row = race("read_newick", title, elements=len(bitgrove.read_newick(path)), lead=True)
    row.ours(lambda: bitgrove.read_newick(path), "result", rounds=9)
    row.ours(lambda: bitgrove.read_newick(path).prepare("find", "distance"), "result", "with indexes")
    for peer, count_nodes in NODE_COUNTS.items():
        if read := reader(peer):
            tree, nbytes = held(read, path)
            assert count_nodes(tree) == row.elements
            row.peer(peer, functools.partial(read, path), nbytes)


def close(ours, theirs):
    return np.allclose(ours, theirs, rtol=1e-5)


def test_distances(race, rng, phylogeny):
    path, title = phylogeny
    tree = bitgrove.read_newick(path).prepare("find", "distance")
    u, v = rng.choice(tree.leaves(tree.root), (2, QUERIES))
    row = race("Tree.distance", f"{title}, random tips", range(QUERIES), elements=len(tree))
    row.ours(lambda some: tree.distance(u[: len(some)], v[: len(some)]), tree)
    if read := reader("SuchTree"):
        such = read(path)
        leaves = such.leaves
        pairs = np.column_stack([[leaves[name] for name in tree.name(tips)] for tips in (u, v)])
        row.peer("SuchTree", lambda some: such.distances_bulk(pairs[: len(some)]), agree=close)
    if read := reader("scikit-bio"):
        theirs = read(path)
        nodes = {tip.name: tip for tip in theirs.tips()}
        firsts, seconds = ([nodes[name] for name in tree.name(tips)] for tips in (u, v))
        distance = functools.partial(type(theirs).distance, missing_as_zero=True)
        row.peer("scikit-bio", lambda some: [distance(firsts[q], seconds[q]) for q in some], agree=close)
