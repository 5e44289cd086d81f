"""The space that docs/bits.md promises."""

import numpy as np
import pytest
from models.space import LG_N, N, added, assert_within, bits

from bitgrove import BitVector, CompressedBitVector, EliasFano, PackedArray, Parentheses, Permutation, RangeMinimum

pytestmark = pytest.mark.plain_python


@pytest.mark.parametrize("density", [0, 0.001, 0.05, 0.2, 0.5, 0.97, 1])
def test_bit_vectors(rng, density):
    given = rng.random(8 * N) < density
    rare = max(min(density, 1 - density), 1e-9)
    entropy = -rare * np.log2(rare) - (1 - rare) * np.log2(1 - rare)
    plain, compressed = (
        8 * (kind(given).prepare().nbytes - 600) / len(given) for kind in (BitVector, CompressedBitVector)
    )
    assert plain <= 1.045
    assert compressed <= min(1.045, entropy + 0.1, 1.05 * rare * (2.2 + np.log2(1 / rare)))


def test_runs(rng):
    given = np.repeat(np.arange(8000) % 2 == 0, rng.integers(1, 512, 8000))
    assert 8 * (CompressedBitVector(given).prepare().nbytes - 600) / 4000 <= 1.05 * (4.4 + np.log2(512) + np.log2(256))


@pytest.mark.parametrize("gaps", [1, 3, 1000, 2**30])
def test_integers(rng, gaps):
    steps = rng.integers(1, 2 * gaps, N)
    width = int(steps.max()).bit_length()
    with_outlier = np.append(np.cumsum(steps), 2**62)
    assert_within(
        packed=(bits(PackedArray(steps)), width),
        sorted=(bits(EliasFano(np.cumsum(steps)).prepare()), 2.2 + np.log2(gaps)),
        outlier=(bits(EliasFano(with_outlier).prepare()), 2.2 + np.log2(gaps)),
    )


@pytest.mark.parametrize("t", [1, 4, 8])
@pytest.mark.parametrize("cycle", [1, 5, 9, 17, N])
def test_permutations(t, cycle):
    every = np.arange(N // cycle * cycle)
    taken = bits(Permutation(every - every % cycle + (every + 1) % cycle, t))
    assert_within(permutation=(taken, (1 + (1 if cycle == N else 2) / t) * LG_N + 1))


@pytest.mark.parametrize("order", ["rising", "falling", "random"])
def test_parentheses_and_minima(rng, order):
    values = {"rising": np.arange(N), "falling": -np.arange(N), "random": rng.random(N)}[order]
    nested = Parentheses(np.arange(2 * N) < N if order == "rising" else np.arange(2 * N) % 2 == 0)
    assert_within(
        minima=(bits(RangeMinimum(values).prepare()), 2.4),
        parentheses=(2 * bits(nested), 2.35),
        searches=(2 * added(nested, "forward_search", "backward_search", "argmax_excess"), 0.16),
    )
