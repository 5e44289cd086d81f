"""NCBI taxonomy dumps, checked and made into a tree of ranks."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from functools import partial
from typing import Any, Literal

import numpy as np

from ..arrays.inputs import check_layout
from ..bits.permutation import inverted
from ..columns.alphabet import Alphabet
from ..columns.names import Names
from ..columns.utf8 import Utf8
from ..core.errors import FormatError
from ..core.progress import building
from ..core.types import NONE, IntArray, Layout
from ..labeled.labeled_tree import LabeledTree
from ..parentheses.parts import words_of
from ..trees.forest import CycleError, lay_out
from ..trees.tree import Tree
from .bundles import archive_members, folder_members, is_archive
from .dumps import Merges, Nodes, ScientificNames, read_merges, read_nodes, read_scientific_names
from .source import Readable, Source, open_source

__all__ = ["read_taxonomy"]

_NODES, _MERGED, _NAMES = "nodes.dmp", "merged.dmp", "names.dmp"


def read_taxonomy(
    nodes_dmp: Readable,
    merged: Readable | Literal[False] | None = None,
    names: Readable | Literal[False] | None = None,
    *,
    layout: Layout = "fast",
    synonyms: bool = False,
    encoding: str | None = None,
) -> LabeledTree:
    """Read an NCBI taxonomy as a tree labeled with ranks. O(size of the files).

    Nodes are numbered in preorder. `tree.name` gives their taxon ids, and `tree.find` takes them.

    Parameters
    ----------
    nodes_dmp : path or open file
        That file, a folder of dumps, or taxdump.tar.gz or taxdmp.zip as downloaded.
    merged : path, open file or False, optional
        merged.dmp, with which `tree.find` follows retired ids. A folder or an archive supplies its own, unless this
        is False.
    names : path, open file or False, optional
        The same for names.dmp, which gives `tree.scientific_name`, and lets `find` take those names.
    layout : {"fast", "compact"}
        Quicker queries, or less space.
    synonyms : bool
        Let `find` and `find_all` take synonyms, common names and unique names too.
    encoding : str, optional
        Needed only for text that is neither Unicode nor Windows-1252.

    Examples
    --------
    >>> from io import StringIO
    >>> ranks = read_taxonomy(StringIO("1|1|no rank\\n9605|1|genus\\n9606|9605|species"))
    >>> ranks.tree.name(ranks.ancestor(ranks.tree.find(9606), "genus"))
    9605
    """
    check_layout(layout)
    tables = _read_tables(nodes_dmp, {_MERGED: merged, _NAMES: names}, synonyms, encoding)
    nodes: Nodes = tables.pop(_NODES)
    if synonyms and _NAMES not in tables:
        raise ValueError("synonyms are in names.dmp: pass it as names=, or read a folder or an archive that has it")
    if nodes.names is not None and names is None:
        tables.setdefault(_NAMES, ScientificNames(nodes.origin, nodes.taxa, nodes.names))
    with building("the taxonomy"):
        tree, order = _tree(nodes, tables.pop(_MERGED, None), tables.pop(_NAMES, None), layout)
        alphabet, codes = Alphabet.of(np.array(nodes.ranks, object), layout)
        rank_codes = codes.astype(np.int16)[nodes.rank_codes[order]]
        del nodes, order  # The labels take as much memory to build as the table does to hold.
        return LabeledTree._from_codes(tree, alphabet, rank_codes, layout)


def _read_tables(main: Readable, others: dict[str, Any], synonyms: bool, encoding: str | None) -> dict[str, Any]:
    readers: dict[str, Callable[[Source, str | None], Any]] = {
        _NODES: read_nodes,
        _MERGED: read_merges,
        _NAMES: partial(read_scientific_names, synonyms=synonyms),
    }
    wanted = [_NODES, *(name for name, given in others.items() if given is None)]
    with closing(_files(main, wanted)) as files:
        tables = {name: readers[name](file, encoding) for name, file in files}
    for name, given in others.items():
        if given is not None and given is not False:
            with open_source(given) as file:
                tables[name] = readers[name](file, encoding)
    return tables


def _files(main: Readable, wanted: list[str]) -> Generator[tuple[str, Source], None, None]:
    if isinstance(main, str | os.PathLike) and os.path.isdir(main):
        yield from _with_nodes(folder_members(main, wanted), os.fsdecode(main))
        return
    with open_source(main) as opened:
        if is_archive(opened):
            yield from _with_nodes(archive_members(opened, wanted), opened.name)
        else:
            yield _NODES, opened


def _with_nodes(members: Iterator[tuple[str, Source]], bundle: str) -> Iterator[tuple[str, Source]]:
    found = False
    for name, file in members:
        found |= name == _NODES
        yield name, file
    if not found:
        raise FormatError(f"there is no {_NODES} in it", bundle)


def _tree(
    nodes: Nodes, merges: Merges | None, scientific: ScientificNames | None, layout: Layout
) -> tuple[Tree, IntArray]:
    """The tree, and the row of each of its nodes."""
    size, origin = len(nodes.taxa), nodes.origin
    rows = Names.from_values(nodes.taxa)
    _refuse_repeats(nodes, rows)
    retired = successors = np.empty(0, np.int64)
    if merges is not None:
        retired, successors = _followed(merges, rows)
    try:
        parentheses, preorder = lay_out(_parent_rows(nodes, rows.with_aliases(retired, successors)))
    except CycleError as cycle:
        cause = f"taxon {nodes.taxa[cycle.node]} is its own ancestor: the parents form a cycle"
        raise origin.error(cycle.node, cause) from None
    preorder = np.arange(size) if preorder is None else preorder
    order = inverted(preorder)
    names = Names.from_values(nodes.taxa, order, layout).with_aliases(retired, preorder[successors])
    if scientific is not None and len(scientific.taxa):
        text = _by_row(scientific, rows).take(order)
        names = names.with_scientific(Names.from_spans(text, layout))
    if scientific is not None and scientific.synonyms is not None:
        named = rows.find(scientific.synonyms[0])
        known = np.flatnonzero(named != NONE)
        names = names.with_synonyms(scientific.synonyms[1].take(known), preorder[named[known]])
    return Tree._from_words(words_of(parentheses), size, names=names, layout=layout), order


def _refuse_repeats(nodes: Nodes, rows: Names) -> None:
    firsts = rows.find(nodes.taxa)
    if (row := _first(firsts != np.arange(len(firsts)))) != NONE:
        cause = f"taxon {nodes.taxa[row]} is repeated: it is also on line {nodes.origin.lines[firsts[row]]}"
        raise nodes.origin.error(row, cause)


def _parent_rows(nodes: Nodes, rows: Names) -> IntArray:
    """NONE or the row itself at the root, if there is one. They overwrite the parents' ids, to save memory."""
    parents: IntArray = rows.find(nodes.parents)
    is_root, is_orphan = nodes.parents == nodes.taxa, parents == NONE
    if not is_root.any():
        # Some tools that write dumps give the root the parent 0.
        is_root = is_orphan & (nodes.parents == 0)
    if (row := _first(is_orphan & ~is_root)) != NONE:
        raise nodes.origin.error(row, f"the parent of taxon {nodes.taxa[row]}, {nodes.parents[row]}, is missing")
    if (row := _first((parents == np.arange(len(parents))) & ~is_root)) != NONE:
        raise CycleError(row)
    if len(roots := np.flatnonzero(is_root)) > 1:
        first, second = nodes.taxa[roots[:2]]
        cause = f"taxon {second} is a second root, after {first}, or a cycle of one: it has no other taxon for a parent"
        raise nodes.origin.error(roots[1], cause)
    nodes.parents[:] = parents
    return nodes.parents


def _followed(merges: Merges, rows: Names) -> tuple[IntArray, IntArray]:
    """The retired ids that lead to a taxon, perhaps by way of other retired ids, and that taxon's row."""
    old, new, origin = merges.old, merges.new, merges.origin
    if not len(old):
        return old, new
    merge_of = Names.from_values(old)
    firsts = merge_of.find(old)
    if (row := _first(new[firsts] != new)) != NONE:
        cause = f"taxon {old[row]} is merged into {new[row]}, but into {new[firsts[row]]} on an earlier line"
        raise origin.error(row, cause)
    targets, onward = rows.find(new), merge_of.find(new)
    is_last = (targets != NONE) | (onward == NONE) | (new == old)
    onward[is_last] = np.flatnonzero(is_last)
    for _ in range(len(old).bit_length()):
        onward = onward[onward]
    if (row := _first(~is_last[onward])) != NONE:
        raise origin.error(onward[row], f"the merges of taxon {old[onward[row]]} form a cycle")
    # A dump that was cut down to some taxa often comes with the whole merged.dmp.
    known = targets[onward] != NONE
    return old[known], targets[onward][known]


def _by_row(scientific: ScientificNames, rows: Names) -> Utf8:
    """The name of each row of nodes.dmp, or "" if it has none."""
    named = rows.find(scientific.taxa)
    entries = np.flatnonzero(named != NONE)
    entry_of = np.full(len(rows), NONE)
    entry_of[named[entries[::-1]]] = entries[::-1]
    again = entries[entry_of[named[entries]] != entries]
    firsts, seconds = (scientific.text.take(some).strings() for some in (entry_of[named[again]], again))
    if (k := _first(firsts != seconds)) != NONE:
        cause = f"taxon {scientific.taxa[again[k]]} has a second scientific name"
        raise scientific.origin.error(again[k], cause)
    return scientific.text.take(entry_of)


def _first(flags: Any) -> int:
    return int(flags.argmax()) if flags.any() else NONE
