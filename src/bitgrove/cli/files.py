"""Builds the structure that a file calls for, and asks it questions."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..bits.bit_sequence import BitSequence
from ..bits.eliasfano import EliasFano
from ..bits.packed import PackedArray
from ..bits.permutation import Permutation
from ..colored.colored_tree import ColoredTree
from ..colored.dynamic_colored_tree import DynamicColoredTree
from ..functions.functional_graph import FunctionalGraph
from ..intervals.arc_graph import CircularArcGraph
from ..intervals.groups import bed_groups
from ..intervals.interval_graph import IntervalGraph
from ..io.bed import read_bed
from ..io.grid import read_grid
from ..io.newick import read_newick
from ..io.source import ZIP_MAGIC, Source, open_source
from ..io.taxonomy import read_taxonomy
from ..io.xml import read_xml
from ..labeled.labeled_tree import LabeledTree
from ..parentheses.parentheses import Parentheses
from ..parentheses.range_minimum import RangeMinimum
from ..rasters.d8 import ESRI_DIRECTIONS
from ..sequences.wavelet_matrix import WaveletMatrix
from ..storage.loading import load
from ..storage.structure import Structure
from ..trees.tree import Tree
from ..weighted.weighted_tree import WeightedTree
from . import bit_questions, graph_questions, tree_questions
from .formats import detect_format, zip_names
from .report import say

_QUESTIONS: dict[type, Callable[[Any], None]] = {
    BitSequence: bit_questions.ask_bits,
    Parentheses: bit_questions.ask_parentheses,
    PackedArray: bit_questions.ask_integers,
    EliasFano: bit_questions.ask_integers,
    Permutation: bit_questions.ask_permutation,
    RangeMinimum: bit_questions.ask_range_minimum,
    WaveletMatrix: bit_questions.ask_sequence,
    Tree: tree_questions.ask_tree,
    LabeledTree: tree_questions.ask_labeled,
    WeightedTree: tree_questions.ask_weighted,
    ColoredTree: tree_questions.ask_colored,
    DynamicColoredTree: tree_questions.ask_colored,
    IntervalGraph: graph_questions.ask_intervals,
    CircularArcGraph: graph_questions.ask_intervals,
    FunctionalGraph: graph_questions.ask_function,
}
_FLOW_ARRAYS = {"d8", "dir", "fdir", "flowdir"}
_TIPS_A_REFERENCE = 100


class Opened(NamedTuple):
    structure: Structure
    ask: Callable[[], None]


def open_file(options: Namespace) -> Opened:
    if os.path.isdir(options.file):
        return _open_taxonomy(options.file, options)
    with open_source(sys.stdin.buffer if options.file == "-" else options.file) as source:
        return OPENERS[options.format or detect_format(source)](source, options)


def _open_saved(source: Source, options: Namespace) -> Opened:
    file: Any = options.file if os.path.isfile(options.file) and not source.is_unpacked else source.seekable_file
    if file is None:
        file = io.BytesIO(source.peek(sys.maxsize))
    elif not isinstance(file, str):
        file.seek(0)
    structure = load(file, trusted=False)
    ask = next((_QUESTIONS[kind] for kind in type(structure).__mro__ if kind in _QUESTIONS), None)
    return Opened(structure, partial(ask, structure) if ask else partial(say, repr(structure)))


def _open_newick(source: Source, options: Namespace) -> Opened:
    tree = read_newick(source, options.index, layout=options.layout, encoding=options.encoding)
    return Opened(tree, partial(_ask_phylogeny, tree, options))


def _ask_phylogeny(tree: Tree, options: Namespace) -> None:
    """The questions of a tree, and of the structures that its tips and lengths allow."""
    tree_questions.ask_tree(tree)
    name, nodes = partial(tree_questions.node_name, tree), np.arange(len(tree))
    lengths, bare = tree.length(nodes), Tree.from_parentheses(tree.to_parentheses())
    if tree.has_lengths:
        tree_questions.ask_weighted(WeightedTree(bare, lengths, options.layout), name, "branch length")
    usable = np.where(np.isfinite(lengths), np.clip(lengths, 0, 1e290), 0)
    references = np.flatnonzero(tree.is_leaf(nodes))[::_TIPS_A_REFERENCE]
    colored = ColoredTree.from_pairs(
        bare.with_lengths(usable) if tree.has_lengths else bare, references, np.zeros_like(references)
    )
    tree_questions.ask_colored(colored, name, 0, f"reference (every {_TIPS_A_REFERENCE}th tip)")
    if changed := np.count_nonzero(usable != lengths):
        say(f"      For this question alone, negative or boundless lengths were cut off: {changed:,} of them.")


def _open_bed(source: Source, options: Namespace) -> Opened:
    table = read_bed(source, wrap=options.circumference is not None, encoding=options.encoding)
    graph: IntervalGraph | CircularArcGraph
    if options.circumference is None:
        graph = IntervalGraph(table.start, table.end, False, bed_groups(table), options.layout, keep_coordinates=True)
    elif len(table.chromosomes) > 1:
        raise source.error(f"a circle is one chromosome, and this file has {len(table.chromosomes):,}")
    else:
        graph = CircularArcGraph(table.start, table.end, options.circumference, layout=options.layout)

    def name(v: int) -> str:
        return f"{table.chromosomes[table.chrom_code[v]][:48]}:{table.start[v]}-{table.end[v]}"

    return Opened(graph, partial(graph_questions.ask_intervals, graph, name))


def _open_taxonomy(source: Source | str, options: Namespace) -> Opened:
    ranks = read_taxonomy(source, options.merged, options.names, layout=options.layout, encoding=options.encoding)

    def ask() -> None:
        tree_questions.ask_tree(ranks.tree)
        tree_questions.ask_labeled(ranks)

    return Opened(ranks, ask)


def _open_grid(source: Source, options: Namespace) -> Opened:
    is_npz = source.peek(len(ZIP_MAGIC)) == ZIP_MAGIC
    arrays = [name.removesuffix(".npy") for name in zip_names(source)] if is_npz else []
    array = options.array or next((name for name in arrays if name.lower() in _FLOW_ARRAYS), None)
    grid, labels = read_grid(source, array, encoding=options.encoding), None
    if options.labels in arrays:
        labels = read_grid(source, options.labels)
    elif options.labels is not None:
        labels = read_grid(options.labels, encoding=options.encoding)
    graph = FunctionalGraph.from_d8(grid, labels, _directions(options.directions), options.layout)
    return Opened(graph, partial(graph_questions.ask_river, graph))


def _directions(given: list[str] | None) -> Any:
    if given is None or len(given) == 1:
        return given[0] if given else ESRI_DIRECTIONS
    return [int(code) for code in given]


def _open_xml(source: Source, options: Namespace) -> Opened:
    tags = read_xml(source, options.layout)
    return Opened(tags, partial(tree_questions.ask_labeled, tags))


OPENERS: dict[str, Callable[[Source, Namespace], Opened]] = {
    "newick": _open_newick,
    "bed": _open_bed,
    "taxonomy": _open_taxonomy,
    "grid": _open_grid,
    "xml": _open_xml,
    "saved": _open_saved,
}
