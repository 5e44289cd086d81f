import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.bits import check_bits

from bitgrove import NONE, BitVector, CompressedBitVector
from bitgrove.bits import _block_bits
from bitgrove.bits.block_bits import BlockBits
from bitgrove.bits.run_bits import RunBits
from bitgrove.bits.segments import SEGMENT_BITS, packed_array, segments_of


def encoded_as(kind, bits):
    """A vector in an encoding that it might not have chosen."""
    segments = list(segments_of(packed_array(bits)))
    if kind == "blocks":
        encoded = BlockBits(segments, len(bits), sum(_block_bits.encode(*segment)[0] for segment in segments))
    else:
        runs = int(np.count_nonzero(np.diff(bits, prepend=False) & bits))
        encoded = RunBits.of_segments(segments, len(bits), int(bits.sum()), runs, kind)
    return CompressedBitVector._assemble(_encoded=encoded)


def entropy(share):
    return -share * np.log2(share) - (1 - share) * np.log2(1 - share)


@given(
    st.lists(st.tuples(st.sampled_from([0, 0.02, 0.3, 0.5, 0.9, 1]), st.integers(0, 40)), max_size=6), st.integers(0, 2)
)
def test_every_encoding_holds_any_bits(stretches, ragged_end):
    rng = np.random.default_rng(len(stretches))
    pieces = [rng.random(64 * words + ragged_end * words) < density for density, words in stretches]
    bits = np.concatenate([np.zeros(0, bool), *pieces])
    for kind in ("blocks", "ones", "zeros", "edges"):
        check_bits(encoded_as(kind, bits), bits)
    check_bits(CompressedBitVector(bits), bits)
    check_bits(CompressedBitVector.from_positions(np.flatnonzero(bits), len(bits)), bits)


def test_words_with_every_number_of_ones(rng):
    bits = np.concatenate([order for ones in range(65) for order in (np.arange(64) < ones, np.arange(64) >= ones)])
    bits = np.append(bits, rng.permuted(np.tile(bits.reshape(-1, 64), (4, 1)), axis=1))
    check_bits(encoded_as("blocks", bits), bits)


@pytest.mark.parametrize("kind", ["blocks", "edges"])
@pytest.mark.parametrize("edges", [[-5, 0], [0, 5], [-5, 5], [-5, 0, 1, 9], [-5, SEGMENT_BITS], [-1, SEGMENT_BITS + 3]])
def test_runs_that_meet_the_end_of_a_segment(kind, edges):
    bits = np.zeros(max(2 * SEGMENT_BITS, SEGMENT_BITS + edges[-1]), bool)
    for start, stop in np.reshape(edges, (-1, 2)) + SEGMENT_BITS:
        bits[start:stop] = True
    for vector in (encoded_as(kind, bits), CompressedBitVector.from_chunks([bits])):
        assert np.array_equal(vector.to_numpy(), bits)
        assert vector.rank1(len(bits)) == np.count_nonzero(bits)


@pytest.mark.parametrize("density", [0.001, 0.05, 0.2, 0.5, 0.8, 0.999])
def test_space_is_near_the_entropy(rng, density):
    bits = rng.random(2**20) < density
    assert 8 * CompressedBitVector(bits).prepare().nbytes < min(1.25 * entropy(density) + 0.01, 1.045) * len(bits)


def test_long_runs_cost_little(rng):
    bits = np.repeat(np.arange(1000) % 2, rng.integers(1, 2000, 1000))
    assert CompressedBitVector(bits).prepare().nbytes < 3000


def test_blocks_across_sections(rng):
    words = rng.integers(0, 2**64, 2**20 + 5000, np.uint64)
    words &= np.roll(words, 1)
    compressed, plain = (cls.from_packed(words, 64 * len(words)) for cls in (CompressedBitVector, BitVector))
    assert compressed.nbytes < 0.9 * plain.nbytes
    stops = len(plain) - rng.integers(0, 10**6, 2000)
    ranks = plain.rank1(stops)
    assert np.array_equal(compressed.rank1(stops), ranks)
    assert np.array_equal(compressed.select1(ranks), plain.select1(ranks))


@pytest.mark.parametrize("ones", [[], [0], [2**63 - 2], [7, 3, 7, 2**62], range(2**40, 2**40 + 500)])
def test_the_longest_vector(ones):
    bits, ordered = CompressedBitVector.from_positions(list(ones), 2**63 - 1), sorted(set(ones))
    assert bits.select1(np.arange(len(ordered) + 1)).tolist() == [*ordered, NONE]
    zeros = bits.rank0(2**63 - 1)
    assert zeros == 2**63 - 1 - len(ordered)
    assert bits.select0([zeros - 1, zeros]).tolist() == [2**63 - 2 - (2**63 - 2 in ordered), NONE]
