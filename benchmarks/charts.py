"""The report's plots."""

import textwrap

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

COLUMNS = 3
OURS, THEIRS = "#1b7837", "#666666"


def draw_space_against_time(races, path):
    """One panel for each race. The lower left is best."""
    columns = 2 if len(races) == 4 else min(len(races), COLUMNS)
    rows = -(-len(races) // columns)
    figure = Figure(figsize=(3.6 * columns, 3.4 * rows), layout="constrained")
    for place, ((query, workload), entries) in enumerate(races.items(), 1):
        axes = figure.add_subplot(rows, columns, place, xscale="log", yscale="log")
        axes.set(xlabel="bits for each element", ylabel="ns for each query")
        axes.set_title("\n".join([query, *textwrap.wrap(workload, 46)]), fontsize=9)
        for entry, marker in zip((entry for entry in entries if entry.bits), "os^Dv<>P", strict=False):
            name = f"bitgrove {entry.name}" if entry.ours else entry.name
            axes.plot(entry.bits, entry.seconds * 1e9, marker, color=OURS if entry.ours else THEIRS, label=name)
        axes.margins(0.25)
        axes.legend(fontsize=7, frameon=False, ncols=2, loc="upper center", bbox_to_anchor=(0.45, -0.22))
        axes.grid(alpha=0.25)
        for axis in (axes.xaxis, axes.yaxis):
            low, high = axis.get_view_interval()
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 100 else (1,)))
            axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:,.0f}" if x >= 10 else f"{x:.3g}"))
            axis.set_minor_formatter(NullFormatter())
    figure.savefig(path, dpi=90, metadata={"Software": None})
