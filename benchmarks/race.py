"""One workload, timed for bitgrove and for its peers in turn. Their answers must agree."""

import contextlib
from collections.abc import Callable
from statistics import median
from time import perf_counter
from typing import NamedTuple

import numpy as np
from native import MissingPeer, Native

import bitgrove

MEMORY = "one read from memory"
_TRIAL_QUERIES = 16


class Contender(NamedTuple):
    name: str
    ours: bool
    function: Callable
    columns: list
    nbytes: int | None
    threads: int
    rounds: int

    def seconds(self):
        bitgrove.set_threads(self.threads)
        began = perf_counter()
        self.function(*self.columns)
        ended = perf_counter()
        bitgrove.set_threads(1)
        return ended - began


class Race:
    """`columns` are the arguments of the queries. Without any, a call does `count` things, or else `elements`.

    A race with `plot` or `lead` is on the main page, and all others are in the long table.
    """

    def __init__(self, quick, query, workload, *columns, elements=None, count=None, plot=False, lead=False):
        self.columns, self.contenders, self.expected = columns, [], None
        self.rounds, self.seconds = (2, 0.05) if quick else (5, 0.2)
        self.count, self.elements = count or elements, elements
        self.row = {"query": query, "workload": workload, "plot": plot, "lead": lead or plot}

    def ours(self, function, holds=None, variant="", **options):
        """`variant` tells several of our own apart, such as the layouts."""
        self._enter(function, holds, variant, True, **options)

    def peer(self, name, function, holds=None, **options):
        """A peer that is not installed is left out. A compiled one that gets no prefetching is labeled so."""
        name += "" if getattr(function, "prefetches", True) else ", plain loop"
        with contextlib.suppress(MissingPeer):
            self._enter(function, holds, name, False, **options)

    def memory(self, nbytes):
        """Enters the memory's limit for a structure of this size. The first column picks the places."""
        memory = Native("memory", "Memory", [nbytes])
        self.peer(MEMORY, lambda keys, *_: memory.read(keys), agree=None)

    def _affordable(self, function):
        """All the queries, or the first few if the contender is slow; and their answers."""
        count = _TRIAL_QUERIES
        function(*(column[:count] for column in self.columns))  # builds the optional indexes
        while True:
            some, began = [column[:count] for column in self.columns], perf_counter()
            answers = function(*some)
            if count >= len(self.columns[0]) or perf_counter() - began > self.seconds / 4:
                return some, answers
            count *= 4

    def _enter(self, function, holds, name, is_ours, *, agree=np.array_equal, threads=1, rounds=None):
        """Runs `function(*columns)` once, untimed.

        `holds` is what the contender keeps: bytes, something with `nbytes`, or "result" for a build.
        `agree` compares its answers with the first contender's. None is for one that answers something else.
        """
        columns, answers = self._affordable(function) if self.columns else ([], function())
        if columns and agree is not None:
            self._check(name, answers, len(columns[0]), agree)
        if isinstance(answers, Native) and answers.handle is None:
            raise MissingPeer(name)
        holds = answers if isinstance(holds, str) else holds
        rounds = rounds or (self.rounds if columns else self.rounds // 2 + 1)
        self.contenders.append(
            Contender(name, is_ours, function, columns, getattr(holds, "nbytes", holds), threads, rounds)
        )

    def _check(self, name, answers, count, agree):
        assert len(answers) == count
        if self.expected is None:
            self.expected = answers
        shared = min(count, len(self.expected))
        assert agree(answers[:shared], self.expected[:shared]), f"{name or 'bitgrove'} gives other answers"

    def run(self):
        """Each round times every contender, so that a slow spell of the machine falls on all of them."""
        times = [[] for _ in self.contenders]
        for turn in range(max((each.rounds for each in self.contenders), default=0)):
            for each, taken in zip(self.contenders, times, strict=True):
                taken += [each.seconds()] if turn < each.rounds else []
        return [
            self.row
            | {"name": each.name, "ours": each.ours}
            | {"seconds": median(taken) / (len(each.columns[0]) if each.columns else self.count)}
            | {"bits": None if each.nbytes is None else 8 * each.nbytes / self.elements}
            for each, taken in zip(self.contenders, times, strict=True)
        ]
