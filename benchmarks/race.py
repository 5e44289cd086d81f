"""One workload, timed for bitgrove and for its peers, whose answers must agree."""

from time import perf_counter

import numpy as np

import bitgrove

_TRIAL_QUERIES = 16


class Race:
    """`columns` are the arguments of the queries. Without any, a call does `count` things, or else `elements`."""

    def __init__(self, timers, quick, query, workload, *columns, elements=None, count=None, plot=False):
        self.timers, self.columns = timers, columns
        self.rounds, self.seconds = (2, 0.05) if quick else (5, 0.3)
        self.count, self.elements = count or elements, elements
        self.row = {"query": query, "workload": workload, "plot": plot}
        self.expected = None

    def ours(self, function, holds=None, variant="", **options):
        """`variant` tells several of our own apart, such as the layouts."""
        return self._enter(function, holds, variant, True, **options)

    def peer(self, name, function, holds=None, **options):
        return self._enter(function, holds, name, False, **options)

    def _affordable(self, function):
        """All the queries, or the first few if the contender is slow."""
        count = _TRIAL_QUERIES
        while True:
            some = [column[:count] for column in self.columns]
            if count == _TRIAL_QUERIES:
                function(*some)  # builds the optional indexes
            began = perf_counter()
            function(*some)
            if count >= len(self.columns[0]) or perf_counter() - began > self.seconds / 4:
                return some
            count *= 4

    def _enter(self, function, holds, name, is_ours, *, agree=np.array_equal, threads=1, rounds=None):
        """Times `function(*columns)`, and gives the seconds for one query or element.

        `holds` is what the contender keeps: bytes, something with `nbytes`, or "result" for a build.
        `agree` compares its answers with the first contender's. None is for one that answers something else.
        """
        bitgrove.set_threads(threads)
        columns = self._affordable(function) if self.columns else []
        timer = self.timers(self.row, f"bitgrove {name}".strip() if is_ours else name)
        result = timer.pedantic(function, columns, rounds=rounds or (self.rounds if columns else self.rounds // 2 + 1))
        bitgrove.set_threads(1)
        if columns and agree is not None:
            self._check(name, result, len(columns[0]), agree)
        holds = result if isinstance(holds, str) else holds
        nbytes = getattr(holds, "nbytes", holds)
        count = len(columns[0]) if columns else self.count
        timer.extra_info.update(self.row, name=name, ours=is_ours, count=count)
        timer.extra_info["bits"] = None if nbytes is None else 8 * nbytes / self.elements
        # Contenders answer different numbers of queries, so only the time for one can be compared.
        times = timer.stats.stats.data
        times[:] = [seconds / count for seconds in times]
        return min(times)

    def _check(self, name, answers, count, agree):
        assert len(answers) == count
        if self.expected is None:
            self.expected = answers
        shared = min(count, len(self.expected))
        assert agree(answers[:shared], self.expected[:shared]), f"{name or 'bitgrove'} gives other answers"
