import numpy as np
import pytest
from models.bits import check_bits

from bitgrove import BitVector


def test_every_length_with_dirty_padding(rng):
    for length in range(1001):
        octets = rng.integers(0, 256, length // 8 + 9, np.uint8)
        bits = np.unpackbits(octets, bitorder="little")[:length]
        vector = BitVector.from_packed(octets, length)
        check_bits(vector, bits)
        assert np.array_equal(vector.to_packed(), np.packbits(bits, bitorder="little"))


@pytest.mark.parametrize("density", [0, 1e-4, 0.01, 0.5, 0.99, 1])
def test_densities_across_sections(rng, density):
    bits = rng.random(300_001) < density
    vector = BitVector(bits)
    check_bits(vector, bits)
    assert 8 * vector.nbytes < 1.05 * len(bits)


def test_clusters_defeat_interpolation_but_not_select(rng):
    bits = np.repeat(np.arange(400) % 2, (rng.pareto(0.7, 400) * 20).clip(1, 70_000).astype(int))
    check_bits(BitVector(bits), bits)


def test_constructors_agree(rng):
    bits = rng.random(640) < 0.3
    octets = np.packbits(bits, bitorder="little")
    ones = np.flatnonzero(bits)
    for vector in (
        BitVector(bits.tolist()),
        BitVector(bits.astype(float)),
        BitVector(BitVector(bits)),
        BitVector.from_packed(octets.tobytes(), 640),
        BitVector.from_packed(octets.view("<u8").astype(">u8"), 640),
        BitVector.from_packed(np.repeat(octets.view("<u4"), 2)[::2], 640),
        BitVector.from_positions(np.append(ones, ones)[::-1], 640),
    ):
        assert list(vector) == vector.to_numpy().tolist() == bits.tolist()
        assert np.array_equal(vector[-9::2], bits[-9::2])


@pytest.mark.parametrize(
    ("build", "error", "words"),
    [
        (lambda: BitVector([0, 2]), ValueError, r"bits\[1\] is 2"),
        (lambda: BitVector([np.nan]), ValueError, "not 0 or 1"),
        (lambda: BitVector([[1]]), ValueError, "one-dimensional"),
        (lambda: BitVector("101"), TypeError, "booleans"),
        (lambda: BitVector.from_packed(b"a", 9), ValueError, "only 8 bits"),
        (lambda: BitVector.from_packed(b"a", -1), ValueError, "length"),
        (lambda: BitVector.from_packed([1, 2], 9), TypeError, "how wide"),
        (lambda: BitVector.from_positions([3, -1], 9), IndexError, "-1 at index 1"),
        (lambda: BitVector.from_positions([], 2**62), MemoryError, "GiB"),
    ],
)
def test_bad_input_is_named(build, error, words):
    with pytest.raises(error, match=words):
        build()
