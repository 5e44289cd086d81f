"""Lineage strings, as GTDB, QIIME and Greengenes write them, made into a tree."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays.door import refuse_missing, with_missing
from ..arrays.inputs import label_vector
from ..bits.permutation import inverted
from ..columns.utf8 import Utf8, object_vector
from ..core.types import NONE, AnyArray, IntArray, Layout
from ..trees.forest import lay_out
from ..trees.tree import Tree
from .ranks import PREFIXED_RANKS

_RANK_OF_PREFIX = {f"{rank[0]}__": rank for rank in PREFIXED_RANKS}
# SILVA numbers its prefixes, as in D_6__.
_EMPTY = re.compile(r"([A-Za-z]{0,2}(_\d+)?__)?")


class Lineages(NamedTuple):
    tree: Tree
    ranks: AnyArray
    nodes: IntArray


def read_lineages(strings: Any, separator: str, ranks: Sequence[str] | None, layout: Layout) -> Lineages:
    if not isinstance(separator, str) or not separator:
        raise ValueError(f"separator must be some text, not {separator!r}")
    if isinstance(strings, str) or isinstance(ranks, str):
        raise TypeError("strings and ranks must each be a sequence of strings, not one string")
    given, missing = with_missing(strings if hasattr(strings, "__len__") else list(strings), "strings")
    if missing is not None:
        raise refuse_missing(missing, "strings")
    texts = label_vector(given, "strings")
    if len(texts) and texts.dtype.kind not in "USO":
        raise TypeError(f"strings must be text, not {texts.dtype.name}")
    spans = Utf8.from_array(texts)
    kinds, groups = spans.kinds()
    parents, names, labels, ends = [NONE], ["root"], ["root"], []
    children: dict[tuple[int, str], int] = {}
    by_depth = None if ranks is None else list(ranks)
    for lineage in spans.at(kinds.first).strings().tolist():
        node = 0
        for depth, part in enumerate(map(str.strip, lineage.split(separator))):
            if (child := children.get((node, part))) is None:
                if _EMPTY.fullmatch(part):
                    break
                child = children[node, part] = len(parents)
                parents.append(node)
                names.append(part)
                labels.append(_RANK_OF_PREFIX.get(part[:3]) or _rank_at(by_depth, depth, lineage))
            node = child
        ends.append(node)
    parentheses, preorder = lay_out(np.array(parents, np.int64))
    preorder = np.arange(len(parents)) if preorder is None else preorder
    order = inverted(preorder)
    tree = Tree.from_parentheses(parentheses, names=object_vector(names)[order], layout=layout)
    return Lineages(tree, object_vector(labels)[order], preorder[np.array(ends, np.int64)[groups]])


def _rank_at(ranks: list[str] | None, depth: int, lineage: str) -> str:
    if ranks is None:
        return "no rank"
    if depth >= len(ranks):
        raise ValueError(f"there are {len(ranks)} ranks, and more parts in {lineage[:200]!r}")
    return ranks[depth]
