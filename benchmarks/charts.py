"""The report's plots."""

import textwrap
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from race import MEMORY

COLUMNS = 3
OURS, THEIRS = "#1b7837", "#666666"
SECOND, LIMIT = "#2166ac", "#d95f02"


def label_plainly(axis):
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 100 else (1,)))
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.0f}" if x >= 10 else f"{x:.3g}"))
    axis.set_minor_formatter(NullFormatter())


def draw_space_against_time(races, path):
    """One panel for each race. The lower left is best."""
    columns = 2 if len(races) == 4 else min(len(races), COLUMNS)
    rows = -(-len(races) // columns)
    figure = Figure(figsize=(3.6 * columns, 3.4 * rows), layout="constrained")
    for place, ((query, workload), entries) in enumerate(races.items(), 1):
        axes = figure.add_subplot(rows, columns, place, xscale="log", yscale="log")
        axes.set(xlabel="bits for each element", ylabel="ns for each query")
        axes.set_title("\n".join([query, *textwrap.wrap(workload, 46)]), fontsize=9)
        for entry, marker in zip((entry for entry in entries if entry.bits), "os^Dv<>PX*", strict=False):
            name = f"bitgrove {entry.name}" if entry.ours else entry.name
            axes.plot(entry.bits, entry.seconds * 1e9, marker, color=OURS if entry.ours else THEIRS, label=name)
        axes.margins(0.25)
        axes.legend(fontsize=7, frameon=False, ncols=2, loc="upper center", bbox_to_anchor=(0.45, -0.22))
        axes.grid(alpha=0.25)
        label_plainly(axes.xaxis)
        label_plainly(axes.yaxis)
    figure.savefig(path, dpi=90, metadata={"Software": None})


def cache_sizes():
    """The bytes of each cache for data, by its name, where the system tells."""
    sizes = {}
    for cache in sorted(Path("/sys/devices/system/cpu/cpu0/cache").glob("index*")):
        kind, level, size = ((cache / name).read_text().strip() for name in ("type", "level", "size"))
        if kind != "Instruction":
            sizes[f"L{level}"] = int(size[:-1]) * {"K": 2**10, "M": 2**20}[size[-1]]
    return sizes


def draw_lines(axes, points, field, scale):
    colors = iter((OURS, SECOND))
    for name, is_ours in dict.fromkeys((point["name"], point["ours"]) for point in points):
        line = [(p["n"], p[field] * scale) for p in points if (p["name"], p["ours"]) == (name, is_ours) and p[field]]
        if line:
            color = next(colors) if is_ours else LIMIT if name == MEMORY else THEIRS
            label = f"bitgrove {name}" if is_ours else name
            axes.plot(*zip(*line, strict=True), ".-" if is_ours else ".--", color=color, label=label)


def mark_caches(axes, points):
    """Where the first variant fills each cache."""
    sizes, nbytes = np.log(sorted({(point["n"], point["nbytes"]) for point in points})).T
    for name, size in cache_sizes().items():
        if nbytes[0] < np.log(size) < nbytes[-1]:
            n = np.exp(np.interp(np.log(size), nbytes, sizes))
            axes.axvline(n, color=THEIRS, linestyle=":", linewidth=0.8)
            axes.annotate(name, (n, 0.02), xycoords=("data", "axes fraction"), fontsize=7, color=THEIRS)


def draw_curves(curves, path):
    """A row for each query: its time in a batch and in a chain, and its space."""
    figure = Figure(figsize=(12, 2.3 * len(curves)), layout="constrained")
    for row, (title, points) in zip(figure.subplots(len(curves), 3, squeeze=False), curves.items(), strict=True):
        batch, chain, space = row
        draw_lines(batch, [point for point in points if not point["is_chain"]], "seconds", 1e9)
        draw_lines(chain, [point for point in points if point["is_chain"]], "seconds", 1e9)
        draw_lines(space, points, "bits", 1)
        space.plot(*zip(*sorted({(p["n"], p["bound"]) for p in points}), strict=True), "k:", label="bound")
        batch.set_title(title, fontsize=10, loc="left")
        for axes, unit in zip(row, ("ns in a batch", "ns in a chain", "bits an element"), strict=True):
            if not axes.lines:
                axes.set_axis_off()
                axes.text(0.5, 0.5, "not asked from Numba", ha="center", color=THEIRS, fontsize=8)
                continue
            axes.set_xscale("log", base=2)
            axes.set(ylabel=unit, xlabel="n")
            if axes is space:
                axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
            else:
                axes.set_yscale("log")
                axes.margins(y=0.3)
                label_plainly(axes.yaxis)
                mark_caches(axes, points)
        lines = {line.get_label(): line for line in (*batch.lines, *space.lines) if line.get_label()[0] != "_"}
        space.legend(handles=lines.values(), fontsize=8, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    figure.savefig(path, dpi=80, metadata={"Software": None})
