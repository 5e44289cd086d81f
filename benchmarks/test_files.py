"""What a file takes

The index is all that the structure holds once it has answered the queries named. It is set beside the same data
compressed by gzip at level 9: the file itself for a tree, and only the columns that are kept for a table. The plain
raster is one byte a cell. A raster's index is far larger than its gzip: it holds where each cell lies in a walk of the
rivers.
"""

import gzip
import io

import numpy as np
import pytest

import bitgrove

TREES = {
    "Greengenes 97%": "greengenes_13_8_97_otus.nwk.gz",
    "Web of Life": "wol_tree.nwk",
    "SuchTree's neighbor joining": "suchtree_nj.nwk",
}


def unpacked(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def lines(*columns):
    return "".join(
        "\t".join(map(str, row)) + "\n" for row in zip(*map(np.ndarray.tolist, columns), strict=True)
    ).encode()


def beside_gzip(name, queries, content, build):
    fast, compact, packed = build("fast"), build("compact"), len(gzip.compress(content))
    sizes = {"Plain": len(content), "gzip": packed, "Fast": fast.nbytes, "Compact": compact.nbytes}
    return {
        "File": name,
        "Queries": ", ".join(f"`{query}`" for query in queries),
        **{heading: f"{size / 1e6:.2f} MB" for heading, size in sizes.items()},
        "Compact over gzip": f"{compact.nbytes / packed:.2f}",
    }


@pytest.mark.parametrize("name", TREES)
def test_phylogeny(tabulate, data, name):
    text, queries = unpacked(data(f"newick/large/{TREES[name]}")), ("find", "distance")

    def build(layout):
        return bitgrove.read_newick(io.BytesIO(text), layout=layout).prepare(*queries)

    tabulate(lambda: beside_gzip(f"{name} phylogeny", queries, text, build))


def test_taxonomy(tabulate, data):
    columns = np.load(data("ncbi/taxonomy.npz"))
    names = next(columns[key] for key in columns if columns[key].dtype.kind in "US")
    text = lines(columns["taxid"], columns["parent"], names.astype(str)[columns["rank"]])

    def build(layout):
        ranks = bitgrove.read_taxonomy(io.BytesIO(text), layout=layout).prepare("ancestor")
        ranks.tree.prepare("find")
        return ranks

    tabulate(lambda: beside_gzip("NCBI's ids, parents and ranks", ("find", "ancestor"), text, build))


@pytest.mark.parametrize(
    ("name", "file"), [("Human repeats", "simpleRepeats.chr1.bed.gz"), ("Fly reads", "fly_reads_chr2L.bed")]
)
def test_intervals(tabulate, data, name, file):
    table, queries = bitgrove.read_bed(data(f"bed/real/{file}")), ("overlapping", "distance")
    order = np.lexsort((table.end, table.start, table.chrom_code))
    text = lines(table.chrom[order], table.start[order], table.end[order])

    def build(layout):
        return bitgrove.IntervalGraph.from_bed(io.BytesIO(text), layout=layout, keep_coordinates=True).prepare(*queries)

    tabulate(lambda: beside_gzip(f"{name}, sorted BED", queries, text, build))


def test_raster(tabulate, data):
    grid = np.load(data("d8/rhine.npz"))["d8"]

    def build(layout):
        return bitgrove.FunctionalGraph.from_d8(grid, layout=layout).prepare("power", "basin.size")

    tabulate(lambda: beside_gzip("The Rhine's flow directions", ("power", "basin.size"), grid.tobytes(), build))
