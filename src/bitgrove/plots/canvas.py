"""What all drawings share: the axes, what is highlighted, and nodes with their ids and values."""

from collections.abc import Sized
from typing import Any, NamedTuple

import numpy as np

from ..arrays.door import as_integers
from ..arrays.times import with_times
from ..batch.ragged import Ragged
from ..core.printable import printable
from ..core.types import NONE, AnyArray, BoolArray, FloatArray, IntArray
from ..sequences.selection import Selection

MOST_ELEMENTS = 2000
#: Up to this many elements are drawn with their ids.
MOST_NUMBERED = 120

INK, LINE, PLAIN, HIGHLIGHT = "#222222", "#999999", "#e8e8e8", "#d1361f"
#: Pale enough to write on, and none near the highlight.
PALETTE = ("#8fbcdf", "#f5cd6b", "#9fd5a5", "#c6b1de", "#7fd6d6", "#d9b99b", "#f3bcd7", "#ced67c", "#aab4c4")

_NAME_WIDTH = 32


class ToBeSized(NamedTuple):
    """Axes whose figure takes the size that the drawing asks for."""

    ax: Any


def check_small(structure: Sized) -> None:
    if len(structure) > MOST_ELEMENTS:
        raise ValueError(f"plot draws up to {MOST_ELEMENTS:,} elements, and this has {len(structure):,}")


def blank_axes(ax: Any, width: float, height: float) -> Any:
    """`ax`, or the axes of a new figure of about this many inches, without frame or ticks."""
    size = np.clip((width, height), 1.2, (14, 30))
    if isinstance(ax, ToBeSized):
        (ax := ax.ax).figure.set_size_inches(size)
    elif ax is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("plot needs Matplotlib: pip install 'bitgrove[plot]'") from error
        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    return ax


def highlighted(size: int, highlight: Any) -> IntArray:
    """The elements of a Selection, a Ragged or an array of ids, less NONE."""
    ids = highlight.elements() if isinstance(highlight, Selection) else () if highlight is None else highlight
    ids = as_integers(ids.values if isinstance(ids, Ragged) else ids, "highlight").reshape(-1)
    if len(outside := ids[(ids < -1) | (ids >= size)]):
        raise IndexError(f"highlight holds {outside[0]}, which is not an id from 0 to {size - 1}")
    return ids[ids != NONE].astype(np.int64)


def marked(size: int, highlight: Any) -> BoolArray:
    return np.isin(np.arange(size), highlighted(size, highlight))


def steps_between(function: Any, path: Any, stride: int = 1) -> IntArray:
    """Every so many of the elements from one of a pair to the other, both included."""
    i, j = path_ends(path)
    if (steps := function.steps(i, j)) == NONE:
        raise ValueError(f"there is no path from {i} to {j}")
    return function.power(i, np.append(np.arange(0, steps, stride), steps))


def path_ends(path: Any) -> tuple[int, int]:
    ends = as_integers(path, "path")
    if ends.shape != (2,):
        raise ValueError("path must be a pair of ids, its two ends; pass a list of elements as highlight")
    return int(ends[0]), int(ends[1])


def write(ax: Any, x: float, y: float, text: object, offset: tuple[float, float] = (0, 0), **style: Any) -> None:
    """Text as it is: a name with dollar signs is not a formula."""
    style = {"fontsize": 8, "color": INK, "ha": "center", "va": "center_baseline", "zorder": 5} | style
    shown = printable(text, _NAME_WIDTH)
    ax.annotate(shown, (x, y), offset, textcoords="offset points", parse_math=False, usetex=False, **style)


def node_diameter(size: int, ids: IntArray | None = None) -> float:
    """In points."""
    if ids is not None and ids.max(initial=0) >= 1000:
        size = max(size, MOST_NUMBERED + 1)
    return 15 if size <= MOST_NUMBERED else 6 if size <= MOST_ELEMENTS // 4 else 4


def draw_nodes(
    ax: Any, x: FloatArray, y: FloatArray, fills: Any, is_marked: BoolArray, ids: IntArray | None = None
) -> None:
    """A disc for each element, ringed if it is marked. A few are numbered, if their ids are short."""
    area = node_diameter(len(x), ids) ** 2
    ax.scatter(x, y, area, fills, edgecolors=LINE, linewidths=0.5, zorder=3, clip_on=False, gid="nodes")
    ring = {"facecolors": "none", "edgecolors": HIGHLIGHT, "linewidths": 1.8 if len(x) <= MOST_NUMBERED else 1.1}
    ax.scatter(x[is_marked], y[is_marked], area, zorder=4, clip_on=False, gid="highlight", **ring)
    numbers = np.arange(len(x)) if ids is None else ids
    if len(x) <= MOST_NUMBERED and numbers.max(initial=0) < 1000:
        for v, number in enumerate(numbers.tolist()):
            write(ax, x[v], y[v], number, fontsize=7)


def category_fills(ax: Any, values: AnyArray, title: str) -> list[str]:
    """A color for each value, with a legend. The rarest values share one if there are too many."""
    from matplotlib.patches import Patch

    if values.dtype == object and None in values:  # among zoned times, a missing one is None
        values = np.array(["" if value is None else str(value) for value in values], object)
    distinct, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    common: IntArray = np.sort(np.argsort(-counts, kind="stable")[: len(PALETTE)])
    color_of = dict(zip(common.tolist(), PALETTE, strict=False))
    entries = [(color, printable(distinct[code], _NAME_WIDTH)) for code, color in color_of.items()]
    entries += [(PLAIN, "others")] * (len(distinct) > len(common))
    if entries:
        patches = [Patch(facecolor=color) for color, _ in entries]
        place = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False, "alignment": "left"}
        legend = ax.legend(patches, [""] * len(entries), title=title, fontsize=8, title_fontsize=8, **place)
        for text, (_, name) in zip(legend.get_texts(), entries, strict=True):
            text.set(text=name, parse_math=False, usetex=False)
    return [color_of.get(code, PLAIN) for code in codes.tolist()]


def scale_fills(ax: Any, values: AnyArray, title: str) -> Any:
    """A shade for each number or time, with a color bar. NaN is plain, and infinities take the ends."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap, Normalize
    from matplotlib.dates import AutoDateFormatter, AutoDateLocator, date2num

    ticks, missing, times = with_times(values, title)
    if times is not None:
        values = date2num(ticks) if times.dtype.kind == "M" else ticks / np.timedelta64(1, "s")
        values = values if missing is None else np.where(missing, np.nan, values)
        title = title if times.dtype.kind == "M" else f"{title}, in seconds"
    # The color bar's arithmetic overflows near the ends of the range of floats.
    numbers = np.clip(values.astype(np.float64), -1e300, 1e300)
    finite = numbers[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 1)
    shades = LinearSegmentedColormap.from_list("bitgrove", ["#fdf6c9", "#9fd5a5", "#4f9fd6"]).with_extremes(bad=PLAIN)
    scale = ScalarMappable(Normalize(low, high), shades)
    bar = ax.figure.colorbar(scale, ax=ax, shrink=0.6, fraction=0.05)
    if times is not None and times.dtype.kind == "M":
        bar.locator = AutoDateLocator()
        bar.formatter = AutoDateFormatter(bar.locator)
    bar.set_label(title, fontsize=8)
    bar.ax.tick_params(labelsize=8)
    return scale.to_rgba(np.clip(numbers, low, high))
