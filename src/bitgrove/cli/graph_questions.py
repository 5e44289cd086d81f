"""Questions for interval graphs and functions."""

from collections.abc import Callable

import numpy as np

from ..core.types import NONE
from ..functions.functional_graph import FunctionalGraph
from ..intervals.overlap_graph import OverlapGraph
from .draws import FEW, draw
from .report import ask, counted, introduce, show_space, shown

_FAR = 10**18


def ask_intervals(graph: OverlapGraph, name: Callable[[int], str] = "interval {}".format) -> None:
    introduce(graph)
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
    show_space(graph, "an interval", 128, "arrays of starts and ends")


def ask_function(graph: FunctionalGraph, name: Callable[[int], str] = "element {}".format) -> None:
    introduce(graph)
    starts, steps = draw(len(graph))
    i = int(starts[graph.tail_length(starts[FEW]).argmax()])
    ask(f"Where do 10^18 steps lead from {name(i)}?", name(graph.power(i, _FAR)), graph.power, starts, steps + _FAR)
    answer = f"{counted(graph.tail_length(i), 'step')}, into a cycle of {graph.cycle_length(i):,}"
    ask("How long before its orbit runs into a cycle?", answer, graph.tail_length, starts)
    question = "What is the median label from step 10 to step 10^15?"
    orbit = graph.forward(i, 10, 10**15)
    answer = f"{shown(orbit.median())}, of {counted(orbit.size(), 'element')}"
    ask(question, answer, lambda some: graph.forward(some, 10, 10**15).median(), starts)
    j = graph.power(i, graph.tail_length(i) // 2)
    ask(
        f"How many elements ever reach {name(j)}?",
        f"{graph.basin(j).size():,}",
        lambda js: graph.basin(js).size(),
        starts,
    )
    show_space(graph, "an element", 128, "arrays of images and labels")


def ask_river(graph: FunctionalGraph, columns: int, has_labels: bool) -> None:
    """For a function made from a raster with this many columns."""

    def name(cell: int) -> str:
        return "cell ({}, {})".format(*divmod(cell, columns))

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
    show_space(
        graph,
        "a cell",
        64 + 64 * has_labels,
        "arrays of next cells and labels" if has_labels else "an array of next cells",
    )
