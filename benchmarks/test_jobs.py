"""What a job takes

Each time is for the whole job, with both sides' structures built beforehand; pyranges1 keeps none. bitgrove is in its
fast layout. The phylogeny is Greengenes, and the repeats are those of human chromosome 1, eight times over.
"""

import gzip
import io

import inputs
import numpy as np
import pytest
from inputs import optional

import bitgrove

ROUNDS = 5
pytestmark = pytest.mark.filterwarnings("ignore:Deleting a node")


@pytest.fixture
def job(race):
    """`job(name, workload, ours, same, peers)`. `same` compares the answers, and a peer that is missing is None."""

    def enter(name, workload, ours, same, peers):
        row, answer = race(name, workload, count=1, lead=True), ours()
        row.ours(ours, rounds=ROUNDS)
        for peer, theirs in peers.items():
            if theirs:
                assert same(answer, theirs()), f"{peer} gives other answers"
                row.peer(peer, theirs, rounds=ROUNDS)

    return enter


def test_phylogeny(job, rng, size, data):
    skbio, treeswift = pytest.importorskip("skbio"), pytest.importorskip("treeswift")
    text = gzip.decompress(data("newick/large/greengenes_13_8_97_otus.nwk.gz").read_bytes()).decode()
    tree, swift = bitgrove.Tree.from_newick(text), treeswift.read_tree_newick(text)
    nodes = skbio.TreeNode.read(io.StringIO(text), convert_underscores=False)
    job(
        "List the tips' names",
        "99,322 tips",
        lambda: tree.name(tree.leaves(0)),
        np.array_equal,
        {"scikit-bio": lambda: [tip.name for tip in nodes.tips()]},
    )
    kept = rng.choice(tree.name(tree.leaves(0)), size(10_000), replace=False).tolist()
    job(
        "Prune a phylogeny",
        f"to {len(kept):,} tips",
        lambda: tree.induced(tree.find(kept)).tree,
        lambda ours, theirs: len(ours) == theirs.num_nodes(),
        {"TreeSwift": lambda: swift.extract_tree_with(set(kept))},
    )
    small = tree.induced(tree.find(kept)).tree
    theirs = skbio.TreeNode.read(io.StringIO(small.to_newick()), convert_underscores=False)
    tips, counts = small.find(kept), (rng.random((200, len(kept))) < 0.05).astype(int)
    samples = bitgrove.Ragged.from_lists([tips[row > 0] for row in counts])
    job(
        "Faith's diversity",
        f"200 samples of {len(kept):,} tips",
        lambda: small.spanning_length(samples),
        np.allclose,
        {"scikit-bio": lambda: skbio.diversity.alpha_diversity("faith_pd", counts, taxa=kept, tree=theirs)},
    )
    job(
        "Distance matrix",
        f"{len(kept):,} tips",
        lambda: small.distance_matrix(small.leaves(0)),
        lambda ours, theirs: np.allclose(ours[::50], theirs.data[::50]),
        {"scikit-bio": theirs.cophenet},
    )


def test_taxonomy(job, rng, size, data):
    numba, parents = pytest.importorskip("numba"), inputs.ncbi_taxonomy(data)[0]
    tree, counts = bitgrove.Tree.from_parents(parents), rng.integers(0, 9, len(parents))

    @numba.njit
    def add_upward(parents, totals):
        for v in range(len(parents) - 1, 0, -1):
            totals[parents[v]] += totals[v]
        return totals

    peers = {"a Numba pass over parents": lambda: add_upward(parents, counts.copy())}
    job("Count reads in every clade", "NCBI taxonomy", lambda: tree.sum_subtrees(counts), np.array_equal, peers)

    @numba.njit
    def climb(parents, hits):
        tops = hits[:, 0].copy()
        for read in range(len(hits)):
            tops[read], least = hits[read].max(), hits[read].min()
            while tops[read] > least:
                tops[read] = parents[tops[read]]
        return tops

    hits = np.minimum(
        rng.integers(0, len(tree), (size(500_000), 1)) + rng.geometric(0.01, (size(500_000), 8)), len(tree) - 1
    )
    peers = {"a Numba walk over parents": lambda: climb(parents, hits)}
    job(
        "Common ancestor of hits",
        f"{len(hits):,} reads of 8",
        lambda: tree.common_ancestor(hits),
        np.array_equal,
        peers,
    )


def test_xml(job, rng, size):
    etree = pytest.importorskip("lxml.etree")
    record = "<entry id='7'><name>text</name><refs><ref to='a'/><ref to='b'/></refs><note>more text</note></entry>"
    text = f"<all>{record * size(200_000)}</all>".encode()
    job(
        "Read XML",
        f"{len(text) / 1e6:.0f} MB",
        lambda: bitgrove.read_xml(io.BytesIO(text)),
        lambda ours, theirs: len(ours) == sum(1 for _ in theirs.iter()),
        {"lxml": lambda: etree.fromstring(text)},
    )


def test_intervals(job, rng, size, data):
    table = bitgrove.read_bed(data("bed/real/simpleRepeats.chr1.bed.gz"))
    starts, ends = ((column + 250_000_000 * np.arange(8)[:, None]).ravel() for column in (table.start, table.end))
    low = rng.integers(0, ends.max(), size(1_000_000))
    high, numbers = low + rng.integers(1, 1000, len(low)), np.arange(len(low))
    graph, workload = bitgrove.IntervalGraph(starts, ends, keep_coordinates=True), f"{len(low):,} regions in repeats"
    counters, listers, narrow = {}, {}, [each.astype(np.int32) for each in (starts, ends, low, high)]
    if superintervals := optional("superintervals"):
        closed = [narrow[0], narrow[1] - 1, narrow[2], narrow[3] - 1]
        intervals = superintervals.IntervalMap.from_arrays(*closed[:2])
        counters["superintervals"] = lambda: intervals.count_batch(*closed[2:])
    if ncls := optional("ncls"):
        nested = ncls.NCLS(starts, ends, np.arange(len(starts)))
        listers["ncls"] = lambda: nested.all_overlaps_both(low, high, numbers)[1]
    if pyranges := optional("pyranges1"):
        held, asked = (pyranges.RangeFrame({"Start": a, "End": b}) for a, b in (narrow[:2], narrow[2:]))
        counters["pyranges1"] = lambda: asked.count_overlaps(held)
        # A join renames the columns of its argument.
        listers["pyranges1"] = lambda: asked.join_overlaps(held.copy(deep=False))
    by_start, by_end = np.sort(starts), np.sort(ends)
    counters["two NumPy searches"] = lambda: by_start.searchsorted(high) - by_end.searchsorted(low, "right")
    job("Count overlaps", workload, lambda: graph.count_overlapping(low, high), np.array_equal, counters)
    job("List overlaps", workload, lambda: graph.overlapping(low, high).values, lambda a, b: len(a) == len(b), listers)


def test_river(job, rng, data):
    pyflwdir, grid = pytest.importorskip("pyflwdir"), np.load(data("d8/rhine.npz"))["d8"]
    river, theirs, land = bitgrove.FunctionalGraph.from_d8(grid), pyflwdir.from_array(grid, ftype="d8"), grid != 247
    rain, gauges, marks = (
        rng.random(grid.shape),
        rng.choice(np.flatnonzero(land), 100, False),
        np.zeros(grid.shape, bool),
    )
    marks.flat[gauges] = True
    job(
        "Accumulate rain",
        "the Rhine",
        lambda: river.sum_basins(rain),
        lambda ours, theirs: np.allclose(ours[land], theirs[land]),
        {"pyflwdir": lambda: theirs.accuflux(rain)},
    )
    job(
        "Map subbasins",
        "the Rhine, 100 gauges",
        lambda: river.first_marked(marks),
        lambda ours, theirs: np.array_equal(ours, np.append(-1, gauges)[theirs]),
        {"pyflwdir": lambda: theirs.basins(idxs=gauges)},
    )
