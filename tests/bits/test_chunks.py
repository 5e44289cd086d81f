"""Builds from iterables of arrays, Dask arrays and memory maps."""

import tracemalloc

import numpy as np
import pytest
from models.bits import check_bits

from bitgrove import BitVector, CompressedBitVector, EliasFano
from bitgrove.bits.segments import SEGMENT_BITS, joined_words, packed_chunks

both_vectors = pytest.mark.parametrize("cls", [BitVector, CompressedBitVector])


def cut(rng, array, cuts=9):
    return iter(np.split(array, np.sort(rng.integers(0, len(array) + 1, cuts))))


def outside_memory(array, path):
    da = pytest.importorskip("dask.array")
    np.save(path / "array.npy", array)
    lazy = da.from_array(array, chunks=len(array) // 3 + 1)
    mapped = [np.load(path / "array.npy", mode) for mode in ("r", "c")]
    return [*mapped, lazy, lazy[da.ones_like(lazy, bool)]]


@both_vectors
@pytest.mark.parametrize("length", [0, 1, 70, 3000])
def test_bits_in_chunks_of_any_size(rng, cls, length):
    bits = rng.random(length) < 0.2
    for chunks in (cut(rng, bits), cut(rng, bits.astype(np.uint8), 200), iter(bits.tolist()), bits, [[], bits]):
        check_bits(cls.from_chunks(chunks), bits)


@both_vectors
@pytest.mark.parametrize("densities", [(0.001, 0.001), (0.999, 1), (0.5, 0.5), (0.5, 0), (0.2, 0.1)])
def test_chunks_give_what_the_whole_gives(rng, cls, densities):
    bits = np.concatenate([np.resize(rng.random(99_991) < density, SEGMENT_BITS // 2 + 999) for density in densities])
    whole = cls.from_packed(np.packbits(bits, bitorder="little"), len(bits))
    vector, stops = cls.from_chunks(cut(rng, bits)), rng.integers(0, len(bits), 99)
    assert np.array_equal(vector.to_numpy(), bits)
    assert np.array_equal(vector.rank1(stops), whole.rank1(stops))
    assert vector.nbytes == whole.nbytes
    assert np.array_equal(BitVector(vector).to_packed(), whole.to_packed())


def test_joined_words_end_in_zeros(rng):
    bits = rng.random(1001) < 0.9
    words, length = joined_words(packed_chunks(cut(rng, bits)))
    assert length == len(bits)
    assert np.array_equal(np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little")), np.flatnonzero(bits))


@pytest.mark.parametrize("size", [0, 1, 500, 150_000])
@pytest.mark.parametrize("huge_gaps", [0, 3])
@pytest.mark.parametrize("largest", [None, 2**63 - 1])
def test_sorted_values_in_chunks(rng, size, huge_gaps, largest):
    steps = rng.integers(0, 50, size)
    steps[rng.integers(0, size or 1, huge_gaps * bool(size))] = 2**55
    values = np.cumsum(steps)
    held = EliasFano.from_chunks(cut(rng, values), size, largest or values.max(initial=0))
    assert np.array_equal(held.to_numpy(), values)
    assert np.array_equal(held.successor(values[::7]), values[::7])
    assert held.nbytes == EliasFano(values).nbytes


def test_dask_arrays_and_memory_maps(rng, tmp_path_factory):
    bits, values = rng.random(2000) < 0.1, np.append(np.sort(rng.integers(0, 10**6, 70_000)), 2**60)
    for given in outside_memory(bits, tmp_path_factory.mktemp("bits")):
        for cls in (BitVector, CompressedBitVector):
            check_bits(cls(given), bits)
    for given in outside_memory(values, tmp_path_factory.mktemp("values")):
        held = EliasFano(given)
        assert np.array_equal(held.to_numpy(), values)
        assert held.nbytes == EliasFano(values).nbytes


def test_changes_to_a_memory_map_survive_its_reading(tmp_path):
    np.save(tmp_path / "bits.npy", np.zeros(20_000, bool))
    for mode in ("c", "r+"):
        bits = np.load(tmp_path / "bits.npy", mode)
        bits[9000] = True
        assert BitVector(bits).select1(0) == 9000 == bits.argmax()


def test_sparse_chunks_are_never_held_as_plain_bits():
    chunk = np.arange(2**20) == 77
    tracemalloc.start()
    vector = CompressedBitVector.from_chunks(chunk for _ in range(128))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert vector.select1(127) == 127 * 2**20 + 77
    assert peak < len(vector) / 8 / 10


@pytest.mark.parametrize(
    ("build", "error", "words"),
    [
        (lambda: BitVector.from_chunks([[1, 0], [1, 2]]), ValueError, r"bits\[3\] is 2"),
        (lambda: BitVector.from_chunks([[1, 0], [1, None]]), ValueError, "missing entry at index 3"),
        (lambda: BitVector.from_chunks([[1, 0], np.ma.array([1, 0], mask=[0, 1])]), ValueError, "at index 3"),
        (lambda: BitVector.from_chunks([[1, 0], [[1]]]), ValueError, "one-dimensional.*index 2"),
        (lambda: BitVector.from_chunks([[1, 0], b"\x01"]), TypeError, "not bytes, from index 2"),
        (lambda: BitVector.from_chunks(5), TypeError, "iterable of arrays"),
        (lambda: EliasFano.from_chunks([[1, 5], [4]], 3, 5), ValueError, "4 at index 2 is less than the 5"),
        (lambda: EliasFano.from_chunks([[1, 5], [6]], 3, 5), ValueError, "largest is 5, but 6 at index 2"),
        (lambda: EliasFano.from_chunks([[1, 5], [5]], 2, 5), ValueError, "more values"),
        (lambda: EliasFano.from_chunks([[1, 5]], 3, 5), ValueError, "only 2 values"),
        (lambda: EliasFano.from_chunks([[1, 5], [5.0]], 3, 5), TypeError, "integer.*index 2"),
        (lambda: EliasFano.from_chunks([[1, 5], [2**63]], 3, 5), ValueError, r"\[2\] is .* 64-bit"),
        (lambda: EliasFano(np.append(np.arange(70_000), 3)), ValueError, "3 at index 70000"),
    ],
)
def test_an_error_names_its_place_in_the_whole_input(build, error, words):
    with pytest.raises(error, match=words):
        build()
