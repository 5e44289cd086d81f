"""New trees from parts of a tree."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays.door import as_array
from ..batch.records import NamedAnswer
from ..bits.directory import zero_words
from ..core.errors import warn
from ..core.memory import ensure_room
from ..core.types import NONE, FloatArray, IntArray, WordArray
from ..parentheses.parentheses import Parentheses
from ..parentheses.parts import from_words, words_of
from . import _derived
from .forest import lay_out
from .joints import Joints, distinct
from .naming import has_text, is_support
from .preorder import Preorder

if TYPE_CHECKING:
    from .tree import Tree

# So many of the names that rerooting moves are looked at, to see whether they are supports.
_MOST_LOOKED_AT = 1000


class Derived(NamedAnswer, NamedTuple("Derived", [("tree", "Tree"), ("ids", IntArray)]), ids=["ids"]):
    """A new tree, numbered in preorder, and for each of its nodes the id that it had before.

    It has the layout, names, lengths and order of children of the tree that it came from. Its root's length is 0.
    """


@dataclass
class Plan:
    """What a derived tree is made of. Each array has an item for each of its nodes."""

    parentheses: Parentheses
    places: IntArray  # in the old tree
    lengths: FloatArray | None
    name_places: IntArray  # of the node whose name it takes, or NONE for the empty one


def _one_node(tree: Preorder, v: Any) -> int:
    node: Any = v if np.isscalar(v) else as_array(v, "v")
    if np.ndim(node):
        raise TypeError(f"v must be one id, not an array of shape {node.shape}")
    return tree.ids(tree.places(node))


def _room_for(tree: Preorder, size: int) -> WordArray:
    # Its ids, its nodes' places here, and the columns on their way.
    ensure_room(8 * size * (2 + 2 * tree.tree.has_lengths + 2 * tree.tree.has_names), "the answer")
    return zero_words(2 * size)


def _lengths(tree: Preorder, places: IntArray, root: int) -> FloatArray | None:
    if not tree.tree.has_lengths:
        return None
    lengths = tree.lengths_at(places)
    lengths[root] = 0
    return lengths


def induced(tree: Preorder, ids: IntArray) -> Plan:
    if not len(ids):
        raise ValueError("nodes holds no node, and a tree needs at least one")
    joints = Joints.of(tree, distinct(tree.places(ids)))
    ruler, in_ruler = joints.measurable(tree)
    return Plan(lay_out(joints.parents)[0], joints.places, in_ruler.lengths(ruler), joints.places)


def extracted(tree: Preorder, v: Any) -> Plan:
    node = _one_node(tree, v)
    first, size, opening = tree.places(node), tree.tree.subtree_size(node), tree.tree.opening(node)
    words, places = _room_for(tree, size), np.arange(first, first + size)
    _derived.copy_range(words_of(tree.parentheses), opening, opening + 2 * size, words)
    return Plan(from_words(words, 2 * size), places, _lengths(tree, places, 0), places)


def _warn_of_supports(tree: Preorder, v: int) -> None:
    """The edges that turn around are those above `v` and its ancestors."""
    steps = np.arange(tree.tree.is_leaf(v), min(tree.tree.depth(v), _MOST_LOOKED_AT))
    if support := next(filter(is_support, tree.tree.name(tree.tree.ancestor(v, steps)).tolist()), None):
        warn(
            f"the inner name {support!r} looks like a support value, and after rerooting it describes another split: "
            "pass edge_names=True to keep such names with their edges, or False to keep them with their nodes"
        )


def rerooted(tree: Preorder, v: Any, edge_names: bool | None) -> Plan:
    node = _one_node(tree, v)
    if edge_names is None and has_text(tree):
        _warn_of_supports(tree, node)
    words, places, edges = _room_for(tree, len(tree)), np.empty(len(tree), np.int64), np.empty(len(tree), np.int64)
    root = _derived.reroot(tree.core, tree.places(node), words, places, edges)
    lengths = _lengths(tree, edges, root)
    if edge_names and places[root] != root and tree.tree.is_leaf(node):
        # A tip keeps its name, so its edge has none. Among names that are not text, none is empty.
        edges[root], edges[root + 1] = places[root], NONE if has_text(tree) else root
    return Plan(from_words(words, 2 * len(tree)), places, lengths, edges if edge_names else places)
