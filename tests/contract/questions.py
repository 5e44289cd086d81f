"""Finds every query of a structure, and valid arguments for it from the names of its parameters."""

import inspect
from typing import NamedTuple

import numpy as np

from bitgrove import CircularArcGraph, Ragged, Selection
from bitgrove.batch._method import Method

BATCH = 6
IDS = {"u", "v", "i", "j"}
POSITIONS = IDS | {"start", "stop"}
COUNTS = {"k", "nth", "r", "first", "last"}
INTEGERS = POSITIONS | COUNTS | {"depth", "delta", "x"}
COLUMNS = {
    "start": [0, 1, 3, 5, 9, 9],
    "position": [0, 1, 3, 5, 9, 39],
    "begin": [0, 1, 3, 5, 90, 900],
    "end": [0, 9, 4, 50, 91, 999],
    "first": [0, 0, 1, 2, 0, 3],
    "last": [0, 9, 1, 40, 2, 5],
    "delta": [-2, -1, 0, 1, 2, -9],
    "low": [0, 1, 5, 9, 3, 20],
    "high": [99, 3, 20, 9, 2, 30],
    **dict.fromkeys(("k", "nth", "r", "depth", "a", "c", "value", "group"), (0, 1, 2, 3, 4, 17)),
    **dict.fromkeys(("x", "total", "name", "radius"), (0, 1, 7, 20, 35, 100)),
    **dict.fromkeys(("row", "column"), (0, 1, 2, 3, 4, 9)),
    **dict.fromkeys(("q", "tau"), (0.0, 0.1, 0.25, 0.5, 0.9, 1.0)),
}
OPTIONS = {"order": ("pre", "post", "level", "dfuds", "in"), "largest": (False, True), "default": (-1,)}
OPTIONS |= {"method": ("lower", "higher", "linear"), "closing": (None,)}
# These are tried where their data is made.
SKIPPED = {"scientific_name"}
NEED_A_LENGTH = {"cover", "count_cover", "gaps"}
NEED_COORDINATES = {"coordinates", "overlapping", "count_overlapping", "closest", "containing", "count_containing"}
NEED_COORDINATES |= NEED_A_LENGTH
NEED_A_RASTER = {"cell", "row_column"}
# The start of a region is no position, so it goes by another name here.
KEYWORDS = {"begin": "start"}


class Question(NamedTuple):
    """One call, or a selector and its summary. Each is a name, arguments that broadcast, and options."""

    calls: tuple

    def __str__(self):
        return ".".join(
            f"{name}({', '.join([*columns, *map(str, options.values())])})" for name, columns, options in self.calls
        )

    @property
    def parameters(self):
        return [name for _, columns, _ in self.calls for name in columns]

    def ask(self, target, change=lambda name, column: column):
        for name, columns, options in self.calls:
            arguments = {KEYWORDS.get(k, k): change(k, np.array(v)) for k, v in columns.items()}
            target = getattr(target, name)(**arguments, **options)
        return target


def _column(parameter, size):
    if parameter in IDS:
        return [0, size - 1, *np.random.default_rng(ord(parameter)).integers(0, size, BATCH - 2).tolist()]
    return [size, size // 2, 3, size - 1, 10, 30] if parameter == "stop" else list(COLUMNS[parameter])


def _calls(cls, size):
    for name, member in inspect.getmembers(cls, lambda member: isinstance(member, Method)):
        if name.startswith("_") or name in SKIPPED or not member.declaration.is_batched:
            continue
        parameters = list(inspect.signature(member.__wrapped__).parameters.values())[1:]
        flags = {p.name: (False, True) for p in parameters if isinstance(p.default, bool)}
        choices = {p.name: OPTIONS[p.name] for p in parameters if p.name in OPTIONS} | flags
        if cls.__name__ != "Tree" and "order" in choices:
            choices["order"] = ("pre", "post")
        columns = {p.name: _column(p.name, size) for p in parameters if p.name not in choices}
        for i in range(max(map(len, choices.values()), default=1)):
            yield name, columns, {option: values[i % len(values)] for option, values in choices.items()}


def _about_regions(graph, name, columns, options):
    """The call as this graph takes it, or None."""
    if graph._coordinates is None:
        return None
    if "end" in columns:
        ends = [end + (name in NEED_A_LENGTH) for end in columns["end"]]
        columns = {"begin": COLUMNS["begin"], "end": ends, "group": columns["group"]}
    if isinstance(graph, CircularArcGraph):
        columns = {k: [each % 30 for each in v] if k in ("begin", "x") else v for k, v in columns.items()}
    has_groups = graph.coordinates(0).group is not None
    return name, {k: v for k, v in columns.items() if k != "group" or has_groups}, options


def questions(structure):
    found = []
    for call in _calls(type(structure), len(structure)):
        if call[0] in NEED_COORDINATES and (call := _about_regions(structure, *call)) is None:
            continue
        if call[0] == "farthest" and structure.length(np.arange(len(structure))).min() < 0:
            continue
        if call[0] in NEED_A_RASTER and len(structure.shape) < 2:
            continue
        if "Selection" in str(getattr(type(structure), call[0]).__wrapped__.__annotations__["return"]):
            found += [Question((call, summary)) for summary in _calls(Selection, 0)]
        else:
            found.append(Question((call,)))
    return found


def is_lists(batch):
    """Whether each query of a batch is answered with a list, or with several of one length."""
    first = batch[0] if isinstance(batch, tuple) else batch
    return isinstance(first, Ragged) or (isinstance(first, np.ndarray) and any(map(np.ndim, first.ravel()[:1])))


def plain(answer):
    """An answer as lists, with one entry for each query of a batch."""
    if isinstance(answer, tuple) and is_lists(answer):
        return list(map(plain, zip(*answer, strict=True)))
    if isinstance(answer, tuple):
        fields = list(map(plain, answer))
        return list(map(list, zip(*fields, strict=True))) if isinstance(answer[0], np.ndarray) else fields
    if isinstance(answer, np.ndarray) and answer.dtype == object:
        return list(map(plain, answer))
    return answer.tolist() if isinstance(answer, np.ndarray | Ragged) else answer


def answers(structure, asked=None):
    return {str(question): plain(question.ask(structure)) for question in asked or questions(structure)}
