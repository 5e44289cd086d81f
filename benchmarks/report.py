"""Turns pytest-benchmark's results into docs/benchmarks.md."""

import platform
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from charts import draw_space_against_time

import bitgrove

ORDER = "bits integers sequences trees orders paths labeled colored_trees intervals functions python_peers growth scale"


class Entry(NamedTuple):
    name: str
    ours: bool
    seconds: float
    bits: float | None


class Section:
    def __init__(self, docstring):
        self.title, _, self.text = docstring.strip().partition("\n")
        self.races = defaultdict(list)
        self.plotted = set()
        self.tables = defaultdict(list)

    def add(self, result):
        info = result["extra_info"]
        is_other_level = info["level"] != bitgrove.cpu_features()
        if "cells" in info:
            self.tables[tuple(info["cells"])].append(info["cells"].values())
        elif info["ours"] or not is_other_level:
            key = info["query"], info["workload"]
            name = f"{info['name']} {info['level']}".strip() if is_other_level else info["name"]
            bits = None if is_other_level else info["bits"]
            self.races[key].append(Entry(name, info["ours"], result["stats"]["min"], bits))
            if info["plot"]:
                self.plotted.add(key)


def figure(x):
    """Two or three significant digits."""
    return f"{x:,.0f}" if x >= 100 else f"{x:.3g}" if x >= 1 else f"{x:.2g}"


def duration(seconds):
    scale, unit = next((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "ns")) if seconds >= s)
    return f"{figure(seconds / (scale or 1e-9))} {unit}"


def describe(entry, reference):
    text = f"{entry.name}: " * bool(entry.name) + duration(entry.seconds)
    if not entry.ours and reference:
        ratio = f"{figure(entry.seconds / reference)}\N{MULTIPLICATION SIGN}"
        text += f" (**{ratio}**)" if entry.seconds < reference else f" ({ratio})"
    return text + ("" if entry.bits is None else f", {figure(entry.bits)} b")


def table(header, rows):
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *rows))


def race_row(key, entries):
    reference = next((entry.seconds for entry in entries if entry.ours), None)
    sides = ("<br>".join(describe(e, reference) for e in entries if e.ours == ours) for ours in (True, False))
    return (*key, *sides)


def render(area, section, docs):
    blocks = [f"## {section.title}", section.text.strip()]
    if section.plotted:
        picture = Path("benchmarks", f"{area}.png")
        draw_space_against_time({key: e for key, e in section.races.items() if key in section.plotted}, docs / picture)
        blocks.append(f"![Space against time: {section.title.lower()}]({picture.as_posix()})")
    if section.races:
        blocks.append(
            table(("Query", "Workload", "bitgrove", "Peers"), [race_row(*race) for race in section.races.items()])
        )
    blocks += [table(header, rows) for header, rows in section.tables.items()]
    return "\n\n".join(filter(None, blocks))


def machine(info):
    cpu = info["cpu"]
    return (
        f"{cpu['brand_raw']}, {cpu['count']} cores; {info['system']}; Python {platform.python_version()}; "
        f"NumPy {np.__version__}; bitgrove {bitgrove.__version__} on its {bitgrove.cpu_features()} kernels"
    )


def write_report(runs, docs):
    sections = {}
    for result in (result for run in runs for result in run["benchmarks"]):
        area = Path(result["fullname"].partition("::")[0]).stem.removeprefix("test_")
        sections.setdefault(area, Section(result["extra_info"]["section"])).add(result)
    (docs / "benchmarks").mkdir(exist_ok=True)
    introduction = Path(__file__).with_name("method.md").read_text(encoding="utf-8")
    parts = [introduction.format(machine=machine(runs[0]["machine_info"])).strip()]
    parts += [render(area, sections[area], docs) for area in sorted(sections, key=ORDER.split().index)]
    (docs / "benchmarks.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")
