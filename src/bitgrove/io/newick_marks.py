"""What some programs append to the names in a Newick tree: the tags of hybrid nodes, and the marks of branches."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ..columns.utf8 import Spans, Utf8
from ..core.types import BoolArray, WordArray

_HYBRID = re.compile(r"(.*?)(#(?:H|LGT|R)?\d+)")
# PAML writes #1 or $1 after a blank, or its estimate as #0.25, and HyPhy writes {Foreground}.
_CLEAR_MARK = re.compile(r"([^\s{]+)(?:\s+[#$] ?\d+(?:\.\d*)?|\s*\{[^{}]*\})")
# PAML takes this too, but the lanes of a sequencer are named so.
_GLUED_MARK = re.compile(r"(\S+)[#$]\d+")
_INNER_MARK = re.compile(r"[#$] ?\d+(\.\d*)?|\{\w+\}")


class Marked(NamedTuple):
    """A node whose name is not in quotes, and has one of the characters that marks begin with."""

    node: int
    label: str
    is_tip: bool


def tips_of(words: WordArray, count: int) -> BoolArray:
    """Which nodes are tips, in preorder."""
    bits = np.unpackbits(words.view(np.uint8), count=2 * count, bitorder="little")
    return bits[np.flatnonzero(bits) + 1] == 0


def marked_nodes(labels: Spans, quoted: WordArray, tips: BoolArray) -> list[Marked]:
    joined = Utf8.gather(labels.source, labels.starts, labels.stops)
    marks = np.flatnonzero((joined.blob == ord("#")) | (joined.blob == ord("$")) | (joined.blob == ord("{")))
    nodes = np.unique(joined.offsets.searchsorted(marks, "right") - 1)
    nodes = nodes[np.unpackbits(quoted.view(np.uint8), bitorder="little")[nodes] == 0]
    return list(map(Marked, nodes.tolist(), joined.take(nodes).strings().tolist(), tips[nodes].tolist()))


def hybrid_tag(marked: list[Marked]) -> str | None:
    """Extended Newick writes a hybrid node once for each parent, with one tag, and as a tip all times but one."""
    places: dict[str, list[tuple[str, bool]]] = {}
    for _, label, is_tip in marked:
        if found := _HYBRID.fullmatch(label):
            places.setdefault(found[2], []).append((found[1], is_tip))
    for tag, written in places.items():
        names = {name for name, _ in written}
        is_certain = ("", True) in written or (not tag[1].isdigit() and len(names) == 1)
        if len(written) > 1 and is_certain:
            return tag
    return None


def strip_branch_marks(labels: Spans, marked: list[Marked], tips: BoolArray) -> str | None:
    """Shortens the spans of tips whose names end with a mark. Gives a warning's text, unless all is certain.

    An inner node keeps its mark as its name, and shows that the tree is marked.
    """
    is_certain = any(not each.is_tip and _INNER_MARK.fullmatch(each.label) for each in marked)
    on_tips = [each for each in marked if each.is_tip]
    clear = {each: found[1] for each in on_tips if (found := _CLEAR_MARK.fullmatch(each.label))}
    glued = {each: found[1] for each in on_tips if (found := _GLUED_MARK.fullmatch(each.label))}
    names = glued | clear if is_certain else clear
    if names:
        # In "clone #1" and "clone #2", the numbers are what tells two tips apart.
        counts = Counter(labels.strings()[tips].tolist()) + Counter(names.values())
        names = {each: name for each, name in names.items() if counts[name] == 1}
    for each, name in names.items():
        labels.stops[each.node] = labels.starts[each.node] + len(name.encode(errors="surrogatepass"))
    if is_certain:
        return None
    if names:
        cause = f"the tip {next(iter(names)).label[:80]!r} seems to end with a branch mark of PAML or HyPhy"
        return f"{cause}, which is left out of its name: put the name in quotes to keep it"
    if 0 < 2 * len(glued) <= np.count_nonzero(tips) and all(each.label[-2] in "#$" for each in glued):
        cause = f"the tip {next(iter(glued)).label[:80]!r} may end with a branch mark of PAML"
        return f"{cause}, which is kept in its name: put a blank before the mark, or the name in quotes"
    return None
