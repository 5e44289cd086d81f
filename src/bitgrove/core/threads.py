"""Splits a batch into chunks, for the other cores and for Ctrl-C."""

import operator
import os
import threading
from collections.abc import Callable
from functools import lru_cache
from time import perf_counter
from typing import TypeAlias

from .cgroups import allowed_cores

Failure: TypeAlias = tuple[int, int]
Work: TypeAlias = Callable[[int, int], Failure | None]

_FIRST_CHUNK = 1024
_CHUNK_SECONDS = 0.01
# Starting a thread costs about a tenth of this.
_SECONDS_FOR_A_THREAD = 0.001

_limit: int | None = None


@lru_cache(1)
def _quota(second: int) -> int | None:
    """Reading it takes as long as a small batch, so it is read once in each second."""
    return allowed_cores()


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _quota(int(perf_counter())) or cores)


def thread_count() -> int:
    """The most threads that one call may use."""
    # OpenMP's variable may list a number for each level of nesting.
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    cores = _cores()
    return min(cores, _limit or (int(asked) if asked.isdecimal() else 0) or cores)


def set_threads(n: int | None) -> None:
    """Lets a batch use at most `n` threads.

    None, the default, allows `OMP_NUM_THREADS` if that is set, or else one for each core available.
    """
    global _limit
    if n is not None and operator.index(n) < 1:
        raise ValueError(f"the number of threads must be at least 1, not {n}")
    _limit = None if n is None else operator.index(n)


class _Chunks:
    """Hands out a range in order, so that the failure reported is the first one."""

    def __init__(self, work: Work, start: int, stop: int, length: int) -> None:
        self.work, self.stop, self.length = work, stop, length
        self.starts = iter(range(start, stop, length))
        self.lock = threading.Lock()
        self.failures: list[Failure] = []
        self.cancelled = False

    def drain(self) -> None:
        while not (self.failures or self.cancelled):
            with self.lock:
                start = next(self.starts, None)
            if start is None:
                return
            if failure := self.work(start, min(start + self.length, self.stop)):
                self.failures.append(failure)


def run_in_chunks(work: Work, total: int, first_chunk: int = _FIRST_CHUNK) -> Failure | None:
    """Calls `work(start, stop)` over `range(total)`, and gives its first failure."""
    if total <= first_chunk:
        return work(0, total)
    began = perf_counter()
    if failure := work(0, first_chunk):
        return failure
    seconds_each = max(perf_counter() - began, 1e-7) / first_chunk
    rest = total - first_chunk
    worthwhile = int(rest * seconds_each / _SECONDS_FOR_A_THREAD)
    threads = min(worthwhile, thread_count()) if worthwhile > 1 else 1
    # Several chunks to a thread even out their speeds.
    share = rest if threads == 1 else rest // (16 * threads)
    chunks = _Chunks(work, first_chunk, total, max(1, min(share, int(_CHUNK_SECONDS / seconds_each))))
    # Threads last for one call, so there is no pool for a fork to break.
    helpers = []
    try:
        for _ in range(threads - 1):
            helpers.append(threading.Thread(target=chunks.drain, name="bitgrove"))
            try:
                helpers[-1].start()
            except RuntimeError:  # none to be had: this thread does the work
                break
        chunks.drain()
    finally:
        chunks.cancelled = True
        for helper in filter(threading.Thread.is_alive, helpers):
            helper.join()
    return min(chunks.failures, default=None)
