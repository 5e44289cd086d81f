"""Turns the results into docs/benchmarks.md, docs/all-benchmarks.md and the README's tables."""

import os
import platform
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from charts import draw_space_against_time

import bitgrove

ORDER = (
    *("files", "jobs", "python_peers", "bits", "integers", "sequences", "trees", "orders", "paths", "labeled"),
    *("colored_trees", "intervals", "functions", "cliffs", "growth", "scale"),
)
# The tables of these areas are on the main page.
LEADING = {"files", "scale"}
README_FILES = ("Greengenes", "NCBI", "Human repeats", "The Rhine")
README_JOBS = ("Prune", "Faith", "Distance matrix", "Count reads", "Count overlaps", "List overlaps", "Accumulate")
# A query, and a part of its workload.
README_QUERIES = (
    ("BitVector.rank1", "2^30"),
    ("BitVector.select1", "2^30"),
    ("Tree.lca, distant pairs", "NCBI"),
    ("Tree.lca, near pairs", "NCBI"),
    ("path median", "16-bit"),
    ("FunctionalGraph.power", "far"),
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

    def add(self, result):
        is_other_level = result["level"] != bitgrove.cpu_features()
        if "cells" in result:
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
    text = section.text.strip() if is_main or not section.leading else ""
    return "\n\n".join(filter(None, [f"## {section.title}", text, *blocks])) if blocks else ""


def against_the_fastest(key, entries):
    ours, peer = entries[0], min((entry for entry in entries if not entry.ours), key=lambda entry: entry.seconds)
    return ", ".join(key), duration(ours.seconds), figure(ours.bits), peer.name, ratio(peer, ours), figure(peer.bits)


def headlines(sections):
    races = {key: entries for each in sections.values() for key, entries in each.chosen(each.leading).items()}
    races = {key: entries for key, entries in races.items() if not all(entry.ours for entry in entries)}
    jobs = [key for key in races if key[0].startswith(README_JOBS)]
    queries = [key for query, part in README_QUERIES for key in races if key[0] == query and part in key[1]]
    columns = ("Time", "Bits", "Fastest peer", "Its time over ours", "Its bits")
    files = sections["files"].tables.items() if "files" in sections else ()
    tables = [table(header, [row for row in rows if row[0].startswith(README_FILES)]) for header, rows in files]
    for heading, keys in (("Job", jobs), ("One query of a batch", queries)):
        tables += [table((heading, *columns), [against_the_fastest(key, races[key]) for key in keys])] if keys else []
    return "\n\n".join(tables)


def machine():
    about = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", about.read_text()) if about.exists() else None
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores; {platform.system()}; "
        f"Python {platform.python_version()}; NumPy {np.__version__}; bitgrove on its {bitgrove.cpu_features()} kernels"
    )


def write_report(results, project):
    sections, docs = {}, project / "docs"
    for result in sorted(results, key=lambda result: ORDER.index(result["area"])):
        sections.setdefault(result["area"], Section(result["section"])).add(result)
    (docs / "benchmarks").mkdir(exist_ok=True)
    method = Path(__file__).with_name("method.md").read_text(encoding="utf-8").format(machine=machine())
    opening, _, closing = method.partition("\n## Method")
    main, rest = ([render(*each, docs, is_main) for each in sections.items()] for is_main in (True, False))
    pages = {
        "benchmarks.md": [opening.strip(), *main, f"## Method{closing}".strip()],
        "all-benchmarks.md": [
            "# All benchmarks\n\nThe rows that [Benchmarks](benchmarks.md) leaves out, by its method.",
            *rest,
        ],
    }
    for name, parts in pages.items():
        (docs / name).write_text("\n\n".join(filter(None, parts)) + "\n", encoding="utf-8")
    readme = (project / "README.md").read_text(encoding="utf-8")
    between = re.compile(r"(?<=<!-- figures -->\n).*?(?=<!-- end of figures -->)", re.DOTALL)
    (project / "README.md").write_text(between.sub(lambda _: f"\n{headlines(sections)}\n\n", readme), encoding="utf-8")
