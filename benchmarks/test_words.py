"""Words

Everything else is built on these three operations on one 64-bit word. NumPy has `bitwise_count`, so its rank is a mask
and a count, and its select halves the word six times.
"""

import numpy as np
import pytest

from bitgrove import words

COUNT = 2**16  # so that the arrays stay in the cache
ONE = np.uint64(1)


def numpy_rank(w, stop):
    return np.bitwise_count(w & ((ONE << stop) - ONE))


def numpy_select(w, k):
    position, left = np.zeros(len(w), np.uint64), k.astype(np.uint8)
    for half in map(np.uint64, (32, 16, 8, 4, 2, 1)):
        below = np.bitwise_count((w >> position) & ((ONE << half) - ONE))
        is_above = left >= below
        position += half * is_above
        left -= below * is_above
    return position


@pytest.mark.levels
def test_word(race, rng):
    w = np.frombuffer(rng.bytes(8 * COUNT), np.uint64)
    stops, ranks = rng.integers(0, 64, COUNT).astype(np.uint64), rng.integers(0, words.popcount(w))
    for name, columns, plain in (
        ("popcount", [w], lambda w: np.bitwise_count(w)),
        ("rank", [w, stops], numpy_rank),
        ("select", [w, ranks], numpy_select),
    ):
        row = race(f"words.{name}", f"{COUNT:,} random words", *columns, lead=True)
        row.ours(getattr(words, name), rounds=25)
        if hasattr(np, "bitwise_count"):  # since NumPy 2
            row.peer("NumPy", plain, rounds=25)
