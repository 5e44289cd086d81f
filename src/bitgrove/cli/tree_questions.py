"""Questions for each kind of tree."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ..colored.colored_tree import ColoredTree
from ..colored.dynamic_colored_tree import DynamicColoredTree
from ..core.printable import counted
from ..core.types import NONE
from ..labeled.labeled_tree import LabeledTree
from ..trees.preorder import Preorder
from ..trees.tree import Tree
from ..weighted.weighted_tree import WeightedTree
from .draws import FEW, draw
from .report import ask, introduce, narrowest, show_space, shown, value_bits

#: Gives the words for a node.
Namer: TypeAlias = Callable[[int], str]


def node_name(tree: Tree, v: int) -> str:
    name = tree.name(v)
    names = Preorder(tree).names
    if names is not None and names.scientific is not None and tree.scientific_name(v):
        return f"{shown(tree.scientific_name(v))} ({name})"
    if tree.is_leaf(v) and name != "":
        return shown(name)
    # The label of an inner node is often a support value, which tells nothing without the id.
    return f"node {v}" + (f" ({shown(name)})" if name != "" else "")


def _leaf_pairs(tree: Tree) -> Any:
    """Two batches of leaves, each pair in one tree. The first is far apart, but joined below the root if it can be."""
    u, v = draw(len(tree))
    roots = tree.root_of(u)
    v = np.where(tree.root_of(v) == roots, v, roots)
    u, v = tree.leftmost_leaf(u), tree.rightmost_leaf(v)
    hops = tree.hops(u[FEW], v[FEW])
    first = int(np.argmax(np.where(tree.lca(u[FEW], v[FEW]) == roots[FEW], hops > 0, hops)))
    return u[first:], v[first:]


def ask_tree(tree: Tree, name: Namer | None = None) -> None:
    introduce(tree)
    name = name or partial(node_name, tree)
    us, vs = _leaf_pairs(tree)
    u, v = int(us[0]), int(vs[0])
    top = tree.lca(u, v)
    answer = f"{name(top)}, over {counted(tree.subtree_size(top), 'node')}"
    ask(f"What is the lowest common ancestor of {name(u)} and {name(v)}?", answer, tree.lca, us, vs)
    hops = counted(tree.hops(u, v), "edge")
    answer = f"{shown(tree.distance(u, v))}, over {hops}" if tree.has_lengths else hops
    ask("How far apart are they?", answer, tree.distance, us, vs)
    show_space(tree, "a node", narrowest(len(tree) + 1), "an array of parents")


def ask_labeled(labeled: LabeledTree, name: Namer | None = None, label: Any = None) -> None:
    introduce(labeled)
    tree = labeled.tree
    name = name or partial(node_name, tree)
    leaves = _leaf_pairs(tree)[0]
    if label is None:
        leaf = int(leaves[0])
        is_taxonomy = labeled.subtree_size(tree.roots, "genus").any()
        label = "genus" if is_taxonomy else labeled.label(tree.ancestor(leaf, min(tree.depth(leaf), 1)))
    found = labeled.ancestor(leaves[FEW], label)
    v = int(leaves[np.argmax((found != NONE) & (found != leaves[FEW]))])
    above = labeled.ancestor(v, label)
    answer = "none" if above == NONE else name(above)
    ask(f"Which {shown(label)} does {name(v)} belong to?", answer, lambda vs: labeled.ancestor(vs, label), leaves)
    top, kind = v if above == NONE else above, labeled.label(v)
    question = f"How many nodes under {name(top)} are labeled {shown(kind)}?"
    answer = f"{labeled.subtree_size(top, kind):,} of {tree.subtree_size(top):,}"
    ask(question, answer, lambda vs: labeled.subtree_size(vs, kind), draw(len(tree))[0])
    show_space(
        labeled, "a node", narrowest(len(tree) + 1) + narrowest(len(labeled._values)), "arrays of parents and labels"
    )


def ask_weighted(weighted: WeightedTree, name: Namer | None = None, weight: str = "weight") -> None:
    introduce(weighted)
    name = name or partial(node_name, weighted.tree)
    us, vs = _leaf_pairs(weighted.tree)
    u, v = int(us[0]), int(vs[0])
    path = weighted.path(u, v)
    answer = (
        f"{shown(path.median())}, of {counted(path.size(), 'node')} from {shown(path.min())} to {shown(path.max())}"
    )
    question = f"What is the median {weight} on the path from {name(u)} to {name(v)}?"
    ask(question, answer, lambda a, b: weighted.path(a, b).median(), us, vs)
    show_space(
        weighted, "a node", narrowest(len(weighted) + 1) + value_bits(weighted._values), "arrays of parents and weights"
    )


def ask_colored(
    colored: ColoredTree | DynamicColoredTree, name: Namer | None = None, color: Any = None, what: str | None = None
) -> None:
    """`what` is how to call a node that has the color."""
    introduce(colored)
    tree = colored.tree
    name = name or partial(node_name, tree)
    if color is None:
        color = next(iter(colored.distinct_colors[:1].tolist()), 0)
    what = what or f"node of color {shown(color)}"
    leaves = _leaf_pairs(tree)[1]
    v = int(leaves[np.argmin(colored.has_color(leaves[FEW], color))])

    def nearest() -> str:
        node, distance = colored.nearest(v, color)
        return "there is none" if node == NONE else f"{name(int(node))}, at a distance of {shown(distance)}"

    ask(f"Which {what} is nearest to {name(v)}?", nearest(), lambda vs: colored.nearest(vs, color), leaves)
    show_space(
        colored,
        "a node",
        narrowest(len(tree) + 1) + narrowest(len(colored.distinct_colors) + 1),
        "arrays of parents and colors",
    )
    if isinstance(colored, DynamicColoredTree) and (parent := tree.parent(v)) != NONE:
        _ask_after_change(colored, parent, color, f"And once {name(parent)} is a {what} too?", nearest)


def _ask_after_change(
    colored: DynamicColoredTree, v: int, color: Any, question: str, answer: Callable[[], str]
) -> None:
    """It leaves every node with the colors that it had."""
    if colored.has_color(v, color):
        return
    colored.add(v, color)
    changed = answer()
    colored.remove(v, color)

    def add_and_remove(nodes: Any) -> None:
        some = nodes[: len(nodes) // 2]
        colored.add(some, color)
        colored.remove(some, color)

    nodes = draw(len(colored))[0, : 2**14]
    ask(question, changed, add_and_remove, nodes[~colored.has_color(nodes, color)], unit="updates")
