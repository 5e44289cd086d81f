"""A function as its cycles, each a ring with its trees spreading outward."""

from typing import Any

import numpy as np

from ..core.types import NONE, AnyArray, BoolArray, FloatArray, IntArray
from . import canvas

_INCHES_A_STEP, _INCHES_WITH_NAMES = 0.42, 0.7
_BEHIND_NAMES = {"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 0.5}
_ASPECT = 1.6


def plot_function(graph: Any, highlight: Any, path: Any, ax: Any, has_labels: bool) -> Any:
    canvas.check_small(graph)
    size, elements = len(graph), np.arange(len(graph))
    is_marked = canvas.marked(size, highlight)
    if path is not None:
        is_marked[canvas.steps_between(graph, path)] = True
    images = graph.to_numpy()
    moves_on = images != NONE
    images = np.where(moves_on, images, elements)  # An end lies where a fixed point would, but has no ring.
    places = _places(images, graph.tail_length(elements), graph.component(elements))
    x, y = places.real, places.imag
    width, height = (np.ptp(column) + 1.6 if size else 1 for column in (x, y))
    is_named = graph.has_names and size <= canvas.MOST_NUMBERED
    step = _INCHES_WITH_NAMES if is_named else _INCHES_A_STEP
    inches = min(step, (12 if size <= canvas.MOST_NUMBERED else 8) / max(width, height))
    labels = graph.label(elements) if has_labels else elements
    has_labels = has_labels and labels.tolist() != elements.tolist()
    ax = canvas.blank_axes(ax, inches * width + has_labels, inches * height)

    both_marked = is_marked & is_marked[images]
    if path is not None and highlight is None:
        # On a cycle, the step after the last may lead back to the first.
        both_marked[canvas.path_ends(path)[1]] = False
    _draw_arrows(ax, places, images, moves_on & ~both_marked, canvas.LINE, 0.8)
    _draw_arrows(ax, places, images, moves_on & both_marked, canvas.HIGHLIGHT, 1.6)
    canvas.draw_nodes(ax, x, y, _fills(ax, labels) if has_labels else canvas.PLAIN, is_marked)
    for i, name in enumerate(graph.name(elements).tolist() if is_named else ()):
        canvas.write(ax, x[i], y[i], name, (8, 9), ha="left", bbox=_BEHIND_NAMES)
    if size:
        ax.set(xlim=(x.min() - 0.8, x.max() + 0.8), ylim=(y.min() - 0.8, y.max() + 0.8), aspect="equal")
    return ax


def _fills(ax: Any, labels: AnyArray) -> Any:
    if labels.dtype.kind in "iuf":
        return canvas.scale_fills(ax, labels, "label")
    # Objects may be text or times beside NaN, which do not sort together.
    return canvas.category_fills(ax, labels.astype(str) if labels.dtype.kind == "O" else labels, "label")


def _draw_arrows(ax: Any, places: AnyArray, images: IntArray, chosen: BoolArray, color: str, width: float) -> None:
    """The steps from the chosen elements. A fixed point has a ring around it instead."""
    from matplotlib.collections import LineCollection
    from matplotlib.patches import FancyArrowPatch

    diameter, stays = canvas.node_diameter(len(places)), images == np.arange(len(places))
    points = np.column_stack([places.real, places.imag])
    ax.scatter(*points[chosen & stays].T, (1.5 * diameter) ** 2, "none", edgecolors=color, linewidths=width)
    steps = np.stack([points, points[images]], axis=1)[chosen & ~stays]
    if len(places) > canvas.MOST_NUMBERED:  # Heads would be too small to see, and slow to draw.
        ax.add_collection(LineCollection(steps, colors=color, linewidths=width))
        return
    style = {"arrowstyle": "-|>", "mutation_scale": 9, "shrinkA": diameter / 2, "shrinkB": diameter / 2}
    for tail, head in steps:
        ax.add_artist(FancyArrowPatch(tail, head, color=color, linewidth=width, in_layout=False, **style))


def _places(images: IntArray, tails: IntArray, components: IntArray) -> AnyArray:
    """Points as complex numbers, about 1 apart. Components fill rows, the tallest first."""
    groups = [np.flatnonzero(components == c) for c in range(components.max(initial=-1) + 1)]
    places = np.zeros(len(images), complex)
    for members in groups:
        own = _component_places(np.searchsorted(members, images[members]), tails[members])
        places[members] = own - complex(own.real.min(), own.imag.max())
    boxes = [(places[members].real.max() + 1.5, 1.5 - places[members].imag.min()) for members in groups]
    row_width = np.sqrt(_ASPECT * sum(width * height for width, height in boxes))
    left = top = bottom = 0.0
    for (width, height), members in sorted(zip(boxes, groups, strict=True), key=lambda pair: -pair[0][1]):
        if left and left + width / 2 > row_width:
            left, top = 0.0, bottom
        places[members] += complex(left, top)
        left, bottom = left + width, min(bottom, top - height)
    return places


def _component_places(images: IntArray, tails: IntArray) -> AnyArray:
    """The cycle is evenly spaced around 0. Each element's wedge is shared among those that lead to it."""
    cycle = [int(tails.argmin())]
    while images[cycle[-1]] != cycle[0]:
        cycle.append(int(images[cycle[-1]]))
    outward = np.argsort(tails, kind="stable")[len(cycle) :].tolist()
    leaves = np.zeros(len(images))
    for v in reversed(outward):
        leaves[v] = max(leaves[v], 1)
        leaves[images[v]] += leaves[v]
    # Half of the turn is shared equally, so that the ring stays legible beside one large tree.
    wedges, begins = np.zeros((2, len(images)))
    shares = np.maximum(leaves[cycle], 1)
    wedges[cycle] = np.pi * (1 / len(cycle) + shares / shares.sum())
    begins[cycle] = np.cumsum(wedges[cycle]) - wedges[cycle]
    # Edges to the far sides of a wide wedge would cut across the ring.
    spare = np.maximum(wedges - np.pi / 2, 0) * (len(cycle) > 1)
    room, unused = wedges - spare, begins + spare / 2
    for v in outward:
        begins[v], wedges[v] = unused[images[v]], room[images[v]] * leaves[v] / leaves[images[v]]
        unused[images[v]] += wedges[v]
        room[v] = min(wedges[v], np.pi / 2)
        unused[v] = begins[v] + (wedges[v] - room[v]) / 2
    angles = np.pi - (begins + wedges / 2)
    return _radii(angles, tails)[tails] * np.exp(1j * angles)


def _radii(angles: FloatArray, tails: IntArray) -> FloatArray:
    """For each distance from the cycle, a circle on which its elements do not touch."""
    radii = np.zeros(tails.max() + 1)
    for level in range(len(radii)):
        around = np.sort(angles[tails == level])
        closest = np.diff(around, append=around[0] + 2 * np.pi).min()
        needed = 0 if len(around) == 1 else (0.35 if level else 0.5) / np.sin(closest / 2)
        radii[level] = max(needed, radii[level - 1] + 1 if level else 0)
    for level in range(len(radii) - 2, 0, -1):  # Spread a jump over the steps before it.
        radii[level] = max(radii[level], radii[0] + (radii[level + 1] - radii[0]) * level / (level + 1))
    return radii
