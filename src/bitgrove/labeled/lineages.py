"""Lineage strings, as GTDB, QIIME, Greengenes and MGnify write them, made into a tree."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..arrays.door import refuse_missing, with_missing
from ..arrays.inputs import label_vector
from ..bits.permutation import inverted
from ..columns.utf8 import Utf8, object_vector
from ..core.errors import warn
from ..core.types import NONE, AnyArray, IntArray, Layout
from ..trees.forest import lay_out
from ..trees.tree import Tree
from .ranks import PREFIXED_RANKS

_RANK_OF_PREFIX = {f"{rank[0]}__": rank for rank in PREFIXED_RANKS}
# SILVA numbers its prefixes, as in D_6__.
_EMPTY = re.compile(r"([A-Za-z]{0,2}(_\d+)?__)?")
_PREFIX = r"(?:[dkpcofgs]|sk|D_\d+)__"
_TWO_PREFIXES = re.compile(rf"{_PREFIX}.*?(\W)\s*{_PREFIX}")
_USUAL_SEPARATORS = ";|\t>,/"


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
    lineages: list[str] = spans.at(kinds.first).strings().tolist()
    by_depth = None if ranks is None else list(ranks)
    _check_separator(lineages, separator)
    first = _first_depth(lineages, separator, by_depth)
    parents, names, labels, ends = [NONE], ["root"], ["root"], []
    # By the parent, the part, and its depth where that decides its rank.
    children: dict[tuple[int, str, int], int] = {}
    for lineage in lineages:
        node = 0
        for depth, part in enumerate(map(str.strip, lineage.split(separator)), first):
            key = node, part, depth if by_depth and part[:3] not in _RANK_OF_PREFIX else 0
            if (child := children.get(key)) is None:
                if _EMPTY.fullmatch(part):
                    continue
                if "__" in part[4:]:
                    _refuse_joined(part, separator)
                child = children[key] = len(parents)
                parents.append(node)
                names.append(part)
                labels.append(_rank(part, by_depth, depth, lineage))
            node = child
        ends.append(node)
    parentheses, preorder = lay_out(np.array(parents, np.int64))
    preorder = np.arange(len(parents)) if preorder is None else preorder
    order = inverted(preorder)
    tree = Tree.from_parentheses(parentheses, names=object_vector(names)[order], layout=layout)
    return Lineages(tree, object_vector(labels)[order], preorder[np.array(ends, np.int64)[groups]])


def _check_separator(lineages: list[str], separator: str) -> None:
    """Warns if no lineage has the separator, and most have another. Prefixes make that certain, and so an error."""
    if any(separator in lineage for lineage in lineages) or any(map(_TWO_PREFIXES.search, lineages)):
        return
    for other in _USUAL_SEPARATORS:
        if 2 * sum(other in lineage for lineage in lineages) >= max(len(lineages), 1):
            cause = f"no lineage has the separator {separator!r}, so each is one name"
            warn(f"{cause}: pass separator={other!r} if that divides them")
            return


def _refuse_joined(part: str, separator: str) -> None:
    if found := _TWO_PREFIXES.search(part):
        cause = f"{part[:200]!r} has several ranks, which the separator {separator!r} does not divide"
        raise ValueError(f"{cause}: pass separator={found[1]!r}")


def _first_depth(lineages: list[str], separator: str, ranks: list[str] | None) -> int:
    """-1 if every lineage begins with the separator, as absolute paths do, and `ranks` begin after it. Else 0."""
    filled = [lineage.lstrip(" ") for lineage in lineages if lineage.strip()]
    if ranks is None or not filled or not all(lineage.startswith(separator) for lineage in filled):
        return 0
    parts = [[part.strip() for part in lineage.split(separator)] for lineage in filled]
    if all(not part or part[:3] in _RANK_OF_PREFIX for each in parts for part in each):
        return 0
    if any(any(each[len(ranks) :]) for each in parts):
        return -1
    raise ValueError(
        f"every lineage begins with the separator {separator!r}, so it is unclear whether the rank {ranks[0]!r} is "
        "empty: strip the separator, and leave that rank out if it is"
    )


def _rank(part: str, ranks: list[str] | None, depth: int, lineage: str) -> str:
    if rank := _RANK_OF_PREFIX.get(part[:3]):
        return rank
    if ranks is None:
        return "superkingdom" if part.startswith("sk__") else "no rank"
    if depth >= len(ranks):
        raise ValueError(f"there are {len(ranks)} ranks, and more parts in {lineage[:200]!r}")
    return ranks[depth]
