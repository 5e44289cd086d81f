"""PackedArray, EliasFano and Permutation."""

from bisect import bisect_left, bisect_right

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from bitgrove import NONE, EliasFano, PackedArray, Permutation

NUMBERS = arrays.boolean_dtypes() | arrays.integer_dtypes() | arrays.unsigned_integer_dtypes()


@pytest.mark.parametrize("width", range(1, 65))
def test_packed_at_every_width(rng, width):
    values = np.append(rng.integers(0, 2**width, 200, np.uint64), np.uint64(2**width - 1))
    packed = PackedArray(values)
    assert packed.width == width
    assert list(packed) == values.tolist()
    assert packed[200] == 2**width - 1


@given(arrays.arrays(NUMBERS | arrays.floating_dtypes(), st.integers(0, 40)))
def test_packed_values_come_back_as_given(values):
    back = PackedArray(values).to_numpy()
    assert back.dtype == values.dtype.newbyteorder("=")
    assert back.tobytes() == values.astype(back.dtype).tobytes()
    assert [repr(PackedArray(values)[i]) for i in range(len(values))] == list(map(repr, values.tolist()))


def check_sorted(values, probes):
    held = EliasFano(values)
    assert list(held) == held.to_numpy().tolist() == values
    padded = [*values, NONE]
    expected = {
        held.rank: [bisect_left(values, x) for x in probes],
        held.predecessor: [padded[bisect_right(values, x) - 1] for x in probes],
        held.successor: [padded[bisect_left(values, x)] for x in probes],
    }
    for ask, answers in expected.items():
        assert ask(probes).tolist() == answers
        assert [ask(x) for x in probes[-12:]] == answers[-12:]


@given(st.lists(st.integers(0, 2**63 - 1) | st.integers(0, 50) | st.just(2**63 - 1), max_size=60))
def test_elias_fano_at_the_extremes(values):
    near = [x + step for x in values for step in (-1, 0, 1)]
    check_sorted(sorted(values), [*near, -(2**70), -(2**63), -3, -2, -1, 0, 2**63 - 1, 2**63, 2**70])


@pytest.mark.parametrize("gaps", ["even", "repeats", "clustered"])
def test_elias_fano_with_full_and_empty_buckets(rng, gaps):
    steps = {
        "even": rng.integers(0, 100, 50_000),
        "repeats": rng.random(50_000) < 0.003,
        "clustered": np.where(rng.random(50_000) < 0.0003, 10**9, rng.integers(0, 3, 50_000)),
    }[gaps]
    values = np.cumsum(steps)
    probes = np.append(rng.integers(0, values[-1], 2000), rng.choice(values, 2000) + rng.integers(-1, 2, 2000))
    check_sorted(values.tolist(), probes.tolist())


@given(st.integers(0, 2**32), st.lists(st.sampled_from([0, 1, 5, 70, 400]), max_size=6), st.sampled_from([1, 3, 1000]))
def test_elias_fano_of_clusters_far_apart(seed, sizes, gap):
    rng = np.random.default_rng(seed)
    starts = rng.permutation([0, 2**20, 2**40, 2**41, 2**62, 2**63 - 1 - 400 * gap])
    clusters = (start + np.cumsum(rng.integers(0, gap + 1, size)) for start, size in zip(starts, sizes, strict=False))
    values = sorted(x for cluster in clusters for x in cluster.tolist())
    near = [x + step for x in values for step in (-1, 0, 1)]
    check_sorted(values, [*near, *rng.integers(0, 2**63, 20).tolist(), -(2**63), -1, 0, 2**63 - 1, 2**63])


@pytest.mark.parametrize("gap", [1, 3, 100, 2**20])
@pytest.mark.parametrize("huge_gaps", [0, 1, 50])
def test_elias_fano_keeps_its_bound_beside_huge_gaps(rng, gap, huge_gaps):
    steps = rng.integers(0, 2 * gap + 1, 100_000)
    steps[rng.integers(0, len(steps), huge_gaps)] = 2**55
    assert 8 * (EliasFano(np.cumsum(steps)).nbytes - 24 * huge_gaps) <= len(steps) * (2.25 + np.log2(gap))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([3, 2], "less than"),
        ([-1], "negative"),
        ([10**15, 1], "index 1"),
        ([2**63], "64-bit"),
        ([*range(99), 2**60, 5], "index 100"),
        ([-(2**63), *range(99), 2**62], "negative"),
    ],
)
def test_elias_fano_refuses_disorder(values, words):
    with pytest.raises(ValueError, match=words):
        EliasFano(values)


@pytest.mark.parametrize("t", [1, 2, 3, 8, 5000, 2**63 - 1])
@pytest.mark.parametrize("size", [0, 1, 2, 9, 3000])
def test_permutations_of_every_cycle_structure(rng, t, size):
    v = np.arange(size)
    short_cycles = [np.roll(part, 1) for part in np.array_split(v, size // min(t + 1, 50) + 1)]
    for p in (v, v[::-1], np.roll(v, 1), rng.permutation(size), np.concatenate(short_cycles)):
        held = Permutation(p, t=t)
        assert np.array_equal(held.apply(v), p)
        assert np.array_equal(held.to_numpy(), p)
        assert np.array_equal(held.inverse(p), v)
        assert held.inverse([NONE]).tolist() == [held.apply(NONE)] == [NONE]


def test_a_permutation_keeps_its_bound(rng):
    assert 8 * Permutation(rng.permutation(2**16), t=8).nbytes < 2**16 * (16 * 1.125 + 1.2)


@pytest.mark.parametrize(("p", "words"), [([0, 0], "twice"), ([0, 2], "outside"), ([-1], "outside")])
def test_what_is_no_permutation_is_refused(p, words):
    with pytest.raises(ValueError, match=words):
        Permutation(p)
