"""Turns the results into tables for the terminal, two pages with their plots, and the README's table."""

import os
import platform
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from charts import draw_curves, draw_space_against_time
from race import MEMORY

import bitgrove

ORDER = (
    *("words", "curves", "functions", "intervals", "colored_trees", "labeled", "paths", "trees", "orders", "bits"),
    *("integers", "sequences", "files", "jobs", "python_peers", "cliffs", "growth", "scale"),
)
# The tables of these areas are on the main page.
LEADING = {"files", "scale"}
# A query, and a part of its workload.
README_QUERIES = (
    ("FunctionalGraph.power", "far steps"),
    ("IntervalGraph.distance", "2^22 proper"),
    ("ColoredTree.nearest", "uniform tree, 2^19 nodes, 1,000"),
    ("path median", "16-bit"),
    ("Tree.lca, distant pairs", "uniform"),
    ("Tree.lca, near pairs", "uniform"),
    ("BitVector.rank1", "2^30"),
    ("BitVector.select1", "2^30"),
)


class Entry(NamedTuple):
    name: str
    ours: bool
    seconds: float
    bits: float | None


class Section:
    def __init__(self, docstring):
        self.title, _, self.text = docstring.strip().partition("\n")
        self.races, self.tables = defaultdict(list), defaultdict(list)
        self.plotted, self.leading = set(), set()
        self.curves = defaultdict(lambda: defaultdict(list))  # by family, and then by query

    def add(self, result):
        is_other_level = result["level"] != bitgrove.cpu_features()
        if "family" in result:
            self.curves[result["family"]][result["query"]].append(result)
        elif "cells" in result:
            self.tables[tuple(result["cells"])].append(list(result["cells"].values()))
        elif result["ours"] or not is_other_level:
            key = result["query"], result["workload"]
            name = f"{result['name']} {result['level']}".strip() if is_other_level else result["name"]
            self.races[key].append(
                Entry(name, result["ours"], result["seconds"], None if is_other_level else result["bits"])
            )
            self.plotted |= {key} if result["plot"] else set()
            self.leading |= {key} if result["lead"] else set()

    def chosen(self, keys):
        return {key: entries for key, entries in self.races.items() if key in keys}


def figure(x):
    """Two or three significant digits."""
    return "" if x is None else f"{x:,.0f}" if x >= 100 else f"{x:.3g}" if x >= 1 else f"{x:.2g}"


def duration(seconds):
    scale, unit = next((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "ns")) if seconds >= s)
    return f"{figure(seconds / (scale or 1e-9))} {unit}"


def ratio(peer, ours):
    text = f"{figure(peer.seconds / ours.seconds)}\N{MULTIPLICATION SIGN}"
    return f"**{text}**" if peer.seconds < ours.seconds else text


def table(header, rows):
    """Columns of figures are set to the right, and empty ones are left out."""
    columns = [column for column in zip(header, *rows, strict=True) if any(column[1:])]
    rules = ["--:" if all(re.fullmatch(r"[*\d.,]* ?\S{0,4}", cell) for cell in each[1:]) else "---" for each in columns]
    header, *rows = zip(*columns, strict=True)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, rules, *rows))


def race_table(races):
    rows = []
    for key, entries in races.items():
        for place, entry in enumerate(sorted(entries, key=lambda entry: not entry.ours)):
            who = f"bitgrove {entry.name}".strip() if entry.ours else entry.name
            against = "" if entry.ours else ratio(entry, entries[0])
            rows.append((*(("", "") if place else key), who, duration(entry.seconds), against, figure(entry.bits)))
    return table(("Query", "Workload", "By", "Time", "Ratio", "Bits"), rows)


def render(area, section, docs, is_main):
    """The part of a section for one page. Its text stands on the first page that has any of it."""
    races = section.chosen(section.leading if is_main else section.races.keys() - section.leading)
    blocks = [race_table(races)] if races else []
    blocks += [table(*each) for each in section.tables.items() if is_main == (area in LEADING)]
    if is_main and section.plotted:
        picture = Path("benchmarks", f"{area}.png")
        draw_space_against_time(section.chosen(section.plotted), docs / picture)
        blocks.insert(0, f"![Space against time: {section.title.lower()}]({picture.as_posix()})")
    for family, curves in section.curves.items() if is_main else ():
        picture = Path("benchmarks", f"{area}_{family.lower()}.png")
        draw_curves(curves, docs / picture)
        blocks += [
            f"### {family}",
            f"![Time and space over n: {family.lower()}]({picture.as_posix()})",
            curve_table(curves),
        ]
    text = section.text.strip() if is_main or not section.leading else ""
    return "\n\n".join(filter(None, [f"## {section.title}", text, *blocks])) if blocks else ""


def against_the_fastest(key, entries):
    peers = [entry for entry in entries if not entry.ours and entry.name != MEMORY]
    ours, peer = entries[0], min(peers, key=lambda entry: entry.seconds)
    return ", ".join(key), duration(ours.seconds), figure(ours.bits), peer.name, ratio(peer, ours), figure(peer.bits)


def curve_table(curves):
    """Our first variant at the smallest and the largest size of each curve."""
    rows = []
    for title, points in curves.items():
        for n in (points[0]["n"], points[-1]["n"]):
            ours = [point for point in points if point["n"] == n and point["ours"]]
            chain = next((duration(point["seconds"]) for point in ours if point["is_chain"]), "")
            bits = figure(ours[0]["bits"]), figure(ours[0]["bound"])
            rows.append(
                (title * (n == points[0]["n"]), f"2^{n.bit_length() - 1}", duration(ours[0]["seconds"]), chain, *bits)
            )
    return table(("Query", "n", "In a batch", "In a chain", "Bits", "Bound"), rows)


def aligned(markdown):
    """A table for a terminal."""
    header, _, *rows = (line[2:-2].replace("**", "").split(" | ") for line in markdown.splitlines())
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, cells, widths)).rstrip() for cells in (header, *rows))


def machine():
    about = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", about.read_text()) if about.exists() else None
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores; {platform.system()}; "
        f"Python {platform.python_version()}; NumPy {np.__version__}; bitgrove on its {bitgrove.cpu_features()} kernels"
    )


class Report:
    def __init__(self, results):
        self.sections = {}
        for result in sorted(results, key=lambda result: ORDER.index(result["area"])):
            self.sections.setdefault(result["area"], Section(result["section"])).add(result)

    def text(self, areas):
        blocks = []
        for section in (self.sections[area] for area in areas if area in self.sections):
            tables = [race_table(section.races)] if section.races else []
            tables += [*map(curve_table, section.curves.values()), *(table(*each) for each in section.tables.items())]
            blocks += [f"== {section.title}", *map(aligned, tables)]
        return "\n\n".join(blocks)

    def write_pages(self, folder):
        (folder / "benchmarks").mkdir(exist_ok=True)
        method = Path(__file__).with_name("method.md").read_text(encoding="utf-8").format(machine=machine())
        opening, _, closing = method.partition("\n## Method")
        main, rest = ([render(*each, folder, is_main) for each in self.sections.items()] for is_main in (True, False))
        other_opening = (
            "# All benchmarks\n\nThese are the rows that [Benchmarks](benchmarks.md) leaves out, by its method."
        )
        pages = {
            "benchmarks.md": [opening.strip(), *main, f"## Method{closing}".strip()],
            "all-benchmarks.md": [other_opening, *rest],
        }
        for name, parts in pages.items():
            (folder / name).write_text("\n\n".join(filter(None, parts)) + "\n", encoding="utf-8")

    def write_headlines(self, readme):
        races = {key: entries for each in self.sections.values() for key, entries in each.chosen(each.leading).items()}
        keys = [key for query, part in README_QUERIES for key in races if key[0] == query and part in key[1]]
        header = ("One query of a batch", "Time", "Bits", "Fastest peer", "Its time over ours", "Its bits")
        headlines = table(header, [against_the_fastest(key, races[key]) for key in keys])
        between = re.compile(r"(?<=<!-- figures -->\n).*?(?=<!-- end of figures -->)", re.DOTALL)
        readme.write_text(between.sub(lambda _: f"\n{headlines}\n\n", readme.read_text("utf-8")), "utf-8")
