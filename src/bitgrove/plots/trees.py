"""A tree from left to right, with a row for each leaf."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..core.types import NONE, BoolArray, FloatArray, IntArray
from ..trees.preorder import Preorder
from . import canvas

if TYPE_CHECKING:
    from ..trees.tree import Tree

_MOST_NAMED = 200
_TIPS_OF_A_LARGE_TREE = 50


class _Drawn(NamedTuple):
    ax: Any
    x: FloatArray
    y: FloatArray
    is_marked: BoolArray
    ids: IntArray  # of the nodes that are drawn


def plot_tree(tree: "Tree", highlight: Any, path: Any, ax: Any) -> Any:
    drawn = _draw_branches(tree, highlight, path, ax)
    canvas.draw_nodes(*drawn[:3], canvas.PLAIN, drawn.is_marked, drawn.ids)
    return drawn.ax


def plot_labeled(labeled: Any, highlight: Any, path: Any, ax: Any) -> Any:
    drawn = _draw_branches(labeled.tree, highlight, path, ax)
    fills = canvas.category_fills(drawn.ax, labeled.label(drawn.ids), "label")
    canvas.draw_nodes(*drawn[:3], fills, drawn.is_marked, drawn.ids)
    return drawn.ax


def plot_weighted(weighted: Any, highlight: Any, path: Any, ax: Any) -> Any:
    drawn = _draw_branches(weighted.tree, highlight, path, ax)
    fills = canvas.scale_fills(drawn.ax, weighted.weight(drawn.ids), "weight")
    canvas.draw_nodes(*drawn[:3], fills, drawn.is_marked, drawn.ids)
    return drawn.ax


def plot_colored(colored: Any, highlight: Any, path: Any, ax: Any) -> Any:
    """A node with several colors is cut into slices."""
    drawn = _draw_branches(colored.tree, highlight, path, ax)
    from matplotlib.path import Path

    nodes, colors = colored.to_pairs()
    is_drawn, order = np.isin(nodes, drawn.ids), drawn.ids.argsort()
    nodes, colors = order[drawn.ids[order].searchsorted(nodes[is_drawn])], colors[is_drawn]
    fills = np.array(canvas.category_fills(drawn.ax, colors, "color"), str)
    canvas.draw_nodes(*drawn[:3], "white", drawn.is_marked, drawn.ids)
    slices: dict[tuple[int, int], list[tuple[int, str]]] = {}
    for v in np.unique(nodes).tolist():
        own = np.unique(fills[nodes == v]).tolist()
        for k, fill in enumerate(own):
            slices.setdefault((k, len(own)), []).append((v, fill))
    for (k, count), members in slices.items():
        some, their_fills = map(list, zip(*members, strict=True))
        wedge = "o" if count == 1 else Path.wedge(90 + 360 * k / count, 90 + 360 * (k + 1) / count)
        area = canvas.node_diameter(len(drawn.ids), drawn.ids) ** 2
        style = {"linewidths": 0, "zorder": 3.5, "clip_on": False, "gid": "colors"}
        drawn.ax.scatter(drawn.x[some], drawn.y[some], area, their_fills, marker=wedge, **style)
    return drawn.ax


def _spread(count: int, most: int) -> IntArray:
    return np.linspace(0, count - 1, min(count, most)).astype(np.int64)


def _drawn_part(tree: "Tree", chosen: IntArray) -> tuple["Tree", IntArray, str]:
    """A tree small enough to draw, the ids of its nodes, and what it is."""
    if len(tree) <= canvas.MOST_ELEMENTS:
        return tree, np.arange(len(tree)), ""
    if len(chosen):
        places = np.unique(tree.rank(chosen))
        nodes, whole = tree.select(places[_spread(len(places), canvas.MOST_ELEMENTS // 2)]), len(places)
    else:
        whole = int(tree.leaf_count(tree.roots).sum())
        nodes = tree.leaf_select(_spread(whole, _TIPS_OF_A_LARGE_TREE))
    shown = len(nodes)
    if not len(chosen):
        nodes = np.append(nodes, tree.root_of(nodes))
    what = f"{f'{shown:,} of ' * (shown < whole)}{whole:,} {'highlighted nodes' if len(chosen) else 'tips'}"
    return *tree.induced(
        nodes
    ), f"what joins {what}, in a {'forest' if Preorder(tree).is_forest else 'tree'} of {len(tree):,} nodes"


def _names(tree: "Tree") -> list[Any]:
    nodes = np.arange(len(tree))
    names = tree.name(nodes).tolist()
    if (column := Preorder(tree).names) is None or column.scientific is None:
        return names
    return [scientific or name for scientific, name in zip(tree.scientific_name(nodes).tolist(), names, strict=True)]


def _rows(parents: IntArray, preorder: IntArray, is_leaf: BoolArray) -> FloatArray:
    """Leaves take the rows in turn, and any other node is midway between its first and last child."""
    rows = np.zeros(len(parents))
    rows[preorder[is_leaf[preorder]]] = np.arange(is_leaf.sum())
    children: list[list[float]] = [[] for _ in parents]
    for v in preorder[::-1].tolist():
        if children[v]:
            rows[v] = (children[v][0] + children[v][-1]) / 2
        if parents[v] != NONE:
            children[parents[v]].append(rows[v])
    return rows


def _draw_branches(tree: "Tree", highlight: Any, path: Any, ax: Any) -> _Drawn:
    """Edges and names. Lengths are to scale if the tree has finite ones."""
    chosen, has_lengths = canvas.highlighted(len(tree), highlight), tree.has_lengths
    if path is not None:
        chosen = np.append(chosen, tree.path(*canvas.path_ends(path)))
    tree, ids, title = _drawn_part(tree, chosen)
    size, nodes, is_marked = len(tree), np.arange(len(tree)), np.isin(ids, chosen)
    parents, is_leaf, depths = tree.to_parents(), tree.is_leaf(nodes), tree.depth(nodes)
    x, y = tree.distance(tree.root_of(nodes), nodes), _rows(parents, tree.select(nodes, "pre"), is_leaf)
    to_scale = has_lengths and 0 < np.abs(x).max() < 1e300
    x = x if to_scale else depths.astype(np.float64)

    numbered = size <= canvas.MOST_NUMBERED and ids.max() < 1000
    named = tree.has_names and is_leaf.sum() <= _MOST_NAMED
    width = 6.5 if to_scale or not numbered else 2.5 + 0.6 * depths.max()
    inches_a_row = 0.25 if numbered else 0.135 if named else 0.04
    ax = canvas.blank_axes(
        ax, width + 1.5 * (named and not numbered), 0.8 + 0.2 * bool(title) + is_leaf.sum() * inches_a_row
    )
    if title:
        ax.set_title(title, fontsize=9)
    from matplotlib.collections import LineCollection

    below = nodes[parents != NONE]
    elbows = np.array([[(x[parents[v]], y[parents[v]]), (x[parents[v]], y[v]), (x[v], y[v])] for v in below])
    both_marked = is_marked[below] & is_marked[parents[below]]
    ax.add_collection(LineCollection(elbows, colors=canvas.LINE, linewidths=0.9, gid="edges"))
    ax.add_collection(LineCollection(elbows[both_marked], colors=canvas.HIGHLIGHT, linewidths=2, gid="marked edges"))

    for v, name in enumerate(_names(tree) if named else ()):
        if name != "" and is_leaf[v]:
            canvas.write(ax, x[v], y[v], name, (11 if numbered else 6, 0), ha="left")
        elif name != "" and (numbered or (size <= canvas.MOST_NUMBERED // 2 and not to_scale)):
            canvas.write(ax, x[v], y[v], name, (-8, 7) if numbered else (-3, 5), ha="right", fontsize=7)
    span = np.ptp(x) or 1
    ax.set(xlim=(x.min() - 0.05 * span, x.max() + (0.3 if named else 0.05) * span), ylim=(y.max() + 0.7, -0.7))
    if to_scale:
        from matplotlib.ticker import AutoLocator

        ax.xaxis.set_major_locator(AutoLocator())
        ax.tick_params(labelsize=8)
        ax.spines["bottom"].set_visible(True)
        ax.set_xlabel(f"distance from the {'top of this part' if title else 'root'}", fontsize=8)
    return _Drawn(ax, x, y, is_marked, ids)
