"""One query over growing sizes: its time in a batch and in a chain, and its space beside the paper's bound."""

import functools
import tracemalloc
from collections.abc import Callable
from statistics import median
from time import perf_counter
from typing import NamedTuple

import numpy as np
from inputs import optional
from native import Native
from race import MEMORY, Race

from bitgrove.core.memory import ensure_room

SMALLEST, GROWTH = 2**10, 4
QUERIES = 2**17


class Case(NamedTuple):
    """The query at one size."""

    builds: dict[str, Callable]  # by the name of the variant, such as its layout; the first also gets the chain
    ask: Callable  # (structure, *columns)
    columns: list  # of QUERIES arguments each
    bound: float  # in bits an element: the leading terms of the paper's space
    peers: dict[str, Callable] = {}  # noqa: RUF012, each gives the peer's query
    # A chain asks `step(structure, at, turn)`, where `at` is from 0 to `mask` and depends on the answer before.
    step: Callable | None = None
    mask: int = 0
    peer_chain: Callable | None = None  # gives sdsl-lite's chain


@functools.cache
def chain_of(step):
    numba = optional("numba")
    compiled = numba.njit(step, inline="always")

    @numba.njit
    def chain(structure, at, mask, steps):
        for turn in range(steps - 1, -1, -1):
            at = (compiled(structure, at, turn) * 40503 + turn) & mask
        return at

    return chain


def seconds_a_step(chain, budget):
    """`chain(start, steps)` is run for about `budget` seconds in all. Each run takes another way."""

    def timed(start, steps):
        began = perf_counter()
        chain(start, steps)
        return (perf_counter() - began) / steps

    chain(0, 10)
    steps = int(budget / 3 / timed(1, 2000))
    return median(timed(start, max(steps, 2000)) for start in (2, 3, 4))


def latencies(case, structure, budget):
    chains = {}
    if case.step and optional("numba"):
        chains["", True] = lambda at, steps: chain_of(case.step)(structure, at, case.mask, steps)
    if chains and (memory := Native("memory", "Memory", [structure.nbytes])).handle:
        chains[MEMORY, False] = lambda at, steps: memory.chain([at << 40], [steps])
        if case.peer_chain and (theirs := case.peer_chain()):
            assert theirs([1], [case.mask], [999])[0] == chains["", True](1, 999), "sdsl-lite's chain ends elsewhere"
            chains["sdsl-lite", False] = lambda at, steps: theirs([at], [case.mask], [steps])
    return [
        {"name": name, "ours": ours, "seconds": seconds_a_step(chain, budget), "bits": None, "is_chain": True}
        for (name, ours), chain in chains.items()
    ]


def measure(case, n, is_quick):
    row, built = Race(is_quick, "", "", *case.columns, elements=n), []
    row.seconds, row.rounds = row.seconds / 4, 3
    for variant, build in case.builds.items():
        built.append(build())
        row.ours(functools.partial(case.ask, built[-1]), built[-1], variant)
    for name, build in case.peers.items():
        row.peer(name, build())
    if case.step:
        row.memory(built[0].nbytes)
    points = [each | {"is_chain": False} for each in row.run()] + latencies(case, built[0], row.seconds / 2)
    return [each | {"n": n, "bound": case.bound, "nbytes": built[0].nbytes} for each in points]


def sweep(make_case, rng, is_quick, patience):
    """Sizes grow until the next would take more than `patience` seconds, or more memory than is free."""
    n, points = SMALLEST, []
    measure(make_case(rng, n), n, True)  # compiles the chain and the peers
    while True:
        began = perf_counter()
        tracemalloc.start()
        case = make_case(rng, n)
        # Builds and peers take several times their input.
        needed = 8 * tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        measured = perf_counter()
        points += measure(case, n, is_quick)
        del case
        if n == SMALLEST:
            fixed = perf_counter() - measured
        if GROWTH * (perf_counter() - began - fixed) > patience and n > SMALLEST * GROWTH**2:
            return points
        try:
            ensure_room(GROWTH * needed, "the next size")
        except MemoryError:
            return points
        n *= GROWTH


def below(rng, stop):
    return rng.integers(0, stop, QUERIES)


def entropy(values):
    shares = np.bincount(values) / len(values)
    return float(-(shares[shares > 0] * np.log2(shares[shares > 0])).sum())
