"""Draws the README's picture from the README's three tables."""

from pathlib import Path

from matplotlib.figure import Figure

from bitgrove import ColoredTree, FunctionalGraph, IntervalGraph, Tree

redirects = FunctionalGraph.from_edges(["/a", "/b", "/c", "/x", "/y"], ["/b", "/home", "/b", "/y", "/x"])
shifts = IntervalGraph([6, 9, 11, 15], [12, 13, 17, 22], names=["Ana", "Bo", "Cy", "Di"], keep_coordinates=True)
staff = Tree.from_edges(["Eve", "Fay", "Gus", "Hal", "Ida"], [None, "Eve", "Eve", "Fay", "Gus"])
sites = ColoredTree(staff, ["Oslo", "Oslo", "Lisbon", "Oslo", "Lisbon"])

figure = Figure(figsize=(10, 2.8), layout="constrained")
panels = (
    ("Where does /a end?", redirects, redirects.find(["/a", "/home"])),
    ("From Ana's shift to Di's", shifts, shifts.find(["Ana", "Di"])),
    ("The nearest in Lisbon to Hal", sites, staff.find(["Hal", "Gus"])),
)
for axes, (title, structure, ends) in zip(figure.subplots(1, 3), panels, strict=True):
    structure.plot(path=tuple(ends.tolist()), ax=axes)
    axes.set_title(title)
figure.savefig(Path(__file__).with_name("oracles.png"), dpi=90, metadata={"Software": None})
