"""Questions for interval graphs and functions."""

from collections.abc import Callable

import numpy as np

from ..core.printable import counted
from ..core.types import NONE, IntArray
from ..functions.functional_graph import FunctionalGraph
from ..intervals.arc_graph import CircularArcGraph
from ..intervals.interval_graph import IntervalGraph
from .draws import FEW, draw
from .report import ask, introduce, narrowest, show_space, shown, value_bits

_FAR = 10**18


def _namer(graph: IntervalGraph | CircularArcGraph | FunctionalGraph, noun: str) -> Callable[[int], str]:
    return lambda v: f"{noun} {shown(graph.name(v)) if graph.has_names else v}"


def ask_intervals(graph: IntervalGraph | CircularArcGraph, name: Callable[[int], str] | None = None) -> None:
    introduce(graph)
    name = name or _namer(graph, "interval")
    us, others = draw(len(graph))
    degrees = graph.degree(us[FEW])
    v = int(us[degrees.argmax()])
    ask(f"How many others overlap {name(v)}?", f"{degrees.max():,}", graph.degree, us)
    # Two intervals taken at random are seldom connected in a real file, so pair those of one component.
    vs = np.concatenate([us, others])
    vs = vs[np.argsort(graph.component(vs), kind="stable")]
    order = np.random.default_rng(1).permutation(len(vs) - 1)[: len(us)]
    us, vs = vs[order], vs[order + 1]
    best = graph.distance(us[FEW], vs[FEW]).argmax()
    u, v = int(us[best]), int(vs[best])
    hops = graph.distance(u, v)
    answer = "no chain joins them" if hops == NONE else counted(hops, "overlap")
    ask(f"How long is the shortest chain from {name(u)} to {name(v)}?", answer, graph.distance, us, vs)
    answer = f"number {graph.component(u):,} of {graph.component_count:,}"
    ask("Which connected cluster is the first of them in?", answer, graph.component, us)
    plain_bits = 2 * narrowest(2 * len(graph))
    if isinstance(graph, IntervalGraph) and graph._coordinates is not None:
        plain_bits = _ask_regions(graph, us, name)
    show_space(graph, "an interval", plain_bits, "arrays of starts and ends")


def _ask_regions(graph: IntervalGraph, vertices: IntArray, name: Callable[[int], str]) -> int:
    """Gives the bits of a start and an end in plain arrays."""
    starts, ends, groups = graph.coordinates(vertices)
    if not isinstance(groups, tuple):
        columns = (starts, ends) if groups is None else (starts, ends, groups)
        answer = f"{graph.count_overlapping(*(column[:1] for column in columns))[0]:,}"
        ask(f"How many overlap the region of {name(int(vertices[0]))}?", answer, graph.count_overlapping, *columns)
    is_whole = ends.dtype.kind in "iu"
    return 2 * (narrowest(int(ends.max()) - min(int(starts.min()), 0) + 1) if is_whole else 8 * ends.itemsize)


def ask_function(graph: FunctionalGraph, name: Callable[[int], str] | None = None) -> None:
    if len(graph.shape) == 2:
        ask_river(graph)
        return
    introduce(graph)
    name = name or _namer(graph, "element")
    starts, steps = draw(len(graph))
    i = int(starts[graph.tail_length(starts[FEW]).argmax()])
    tail, cycle, reached = counted(graph.tail_length(i), "step"), graph.cycle_length(i), graph.power(i, _FAR)
    answer = "nowhere, as its way ends" if reached == NONE else name(reached)
    ask(f"Where do 10^18 steps lead from {name(i)}?", answer, graph.power, starts, steps + _FAR)
    if cycle:
        question = "How long before its orbit runs into a cycle?"
        ask(question, f"{tail}, into a cycle of {cycle:,}", graph.tail_length, starts)
    else:
        ask("Where does its way end?", f"{name(graph.end(i))}, after {tail}", graph.end, starts)
    if graph._extremes is None:
        question, orbit = "What is the median label of its first 10^15 steps?", graph.forward(i, 0, 10**15 - 1)
        answer = f"{shown(orbit.median())}, of {counted(orbit.size(), 'element')}"
        ask(question, answer, lambda some: graph.forward(some, 0, 10**15 - 1).median(), starts)
    j = graph.power(i, graph.tail_length(i) // 2)
    ask(
        f"How many elements ever reach {name(j)}?",
        f"{graph.basin(j).size():,}",
        lambda js: graph.basin(js).size(),
        starts,
    )
    show_space(graph, "an element", narrowest(len(graph)) + value_bits(graph._values), "arrays of images and labels")


def ask_river(graph: FunctionalGraph) -> None:
    def name(cell: int) -> str:
        return "cell ({}, {})".format(*graph.row_column(cell))

    has_labels = graph._labels is not None
    introduce(graph)
    cells = draw(len(graph))[0]
    i = int(cells[graph.tail_length(cells[FEW]).argmax()])
    steps, loop = graph.tail_length(i), graph.cycle_length(i)
    answer = f"{name(graph.cycle_entry(i))}, after {counted(steps, 'step')}" + (f", in a loop of {loop:,}" * (loop > 1))
    ask(f"Where does the water from {name(i)} end up?", answer, graph.cycle_entry, cells)
    j = graph.power(i, steps // 2)
    ask("Where is it halfway?", name(j), graph.power, cells, np.full(len(cells), steps // 2))
    ask("How many cells drain through there?", f"{graph.basin(j).size():,}", lambda js: graph.basin(js).size(), cells)
    if has_labels:
        answer = shown(graph.basin(j).median())
        ask("What is the median label of that catchment?", answer, lambda js: graph.basin(js).median(), cells)
    plain = "grids of directions and labels" if has_labels else "a grid of directions"
    show_space(graph, "a cell", 8 + has_labels * value_bits(graph._values), plain)
