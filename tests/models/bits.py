"""Rank and select by counting."""

import numpy as np

from bitgrove import NONE


def check_bits(vector, bits):
    assert len(vector) == len(bits)
    assert np.array_equal(vector.access(np.arange(len(bits))), bits)
    for bit, rank, select in ((1, vector.rank1, vector.select1), (0, vector.rank0, vector.select0)):
        positions = np.flatnonzero(bits == bit)
        assert np.array_equal(rank(np.arange(len(bits) + 1)), np.append(0, np.cumsum(bits == bit)))
        assert np.array_equal(select(np.arange(len(positions) + 2)), np.append(positions, [NONE, NONE]))
        assert select(2**70) == NONE
    ones, every = np.append(np.flatnonzero(bits), NONE), np.arange(len(bits))
    assert np.array_equal(vector.predecessor(every), ones[ones[:-1].searchsorted(every, "right") - 1])
    assert np.array_equal(vector.successor(every), ones[ones[:-1].searchsorted(every)])
    assert np.array_equal(vector.to_numpy(), bits)
