import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models.selections import KINDS, LAYOUTS, keys_of, make_values

from bitgrove import NONE, WaveletMatrix
from bitgrove.sequences import _shapes
from bitgrove.sequences.wavelet import Wavelet


def check_positions(values, layout):
    """Access, rank and select at every position."""
    matrix, everywhere = WaveletMatrix(values, layout=layout), np.arange(len(values))
    _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = np.empty(len(values), np.int64)
    ranks[np.argsort(codes, kind="stable")] = everywhere - np.repeat(np.cumsum(counts) - counts, counts)
    assert matrix.access(everywhere).dtype == values.dtype
    np.testing.assert_array_equal(matrix.access(everywhere), values)
    np.testing.assert_array_equal(matrix.rank(values, everywhere), ranks)
    np.testing.assert_array_equal(matrix.rank(values, len(values)), counts[codes])
    np.testing.assert_array_equal(matrix.select(values, ranks), everywhere)
    assert (matrix.select(values, counts[codes]) == NONE).all()
    return matrix


def entropy(values):
    shares = np.unique(values, return_counts=True)[1] / len(values)
    return -(shares * np.log2(shares)).sum()


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_value(rng, kind, layout):
    for size in (0, 1, 2, 300, 20_000):
        check_positions(make_values(rng, kind, size), layout)


@pytest.mark.parametrize("size", [119, 120, 121, 231, 232, 233, 464, 4096, 59_391, 59_392, 59_393, 130_000])
def test_across_lines_pages_and_samples(rng, size):
    for values in (rng.integers(0, 40, size), np.arange(size) == 0, np.arange(size) > 0):
        check_positions(values, "fast")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_select_where_interpolation_misleads(rng, layout):
    values = np.repeat(rng.integers(0, 4, 60), rng.zipf(1.1, 60) % 9000)
    values[rng.integers(0, len(values), 20)] = 9
    check_positions(values, layout)


def test_select_in_runs_with_long_gaps(rng):
    check_positions(np.repeat(rng.integers(0, 16, 60), rng.integers(1, 3000, 60)), "fast")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_codes_wider_than_16_bits(rng, layout):
    check_positions(np.where(rng.random(150_000) < 0.5, 3, rng.permutation(150_000)), layout)


@given(st.lists(st.integers(-(2**63), 2**63 - 1), max_size=40), st.sampled_from(LAYOUTS))
def test_any_integers(values, layout):
    check_positions(np.array(values, np.int64), layout)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_absent_values_and_huge_counts(layout):
    matrix = WaveletMatrix([4, 8, 4], layout=layout)
    assert matrix.rank([5, 4.5, 4.0, -1], 3).tolist() == [0, 0, 2, 0]
    assert matrix.rank(2**70, 3) == 0
    assert matrix.select([5, 4, 4], [0, 2**63 - 1, 1]).tolist() == [NONE, NONE, 2]
    nothing = WaveletMatrix([], layout=layout)
    assert (len(nothing), nothing.rank(1, 0), nothing.select(1, 0), list(nothing)) == (0, 0, NONE, [])


def test_reads_as_a_sequence():
    values = [2.5, float("nan"), -1.0]
    matrix = WaveletMatrix(values)
    assert keys_of(list(matrix)) == keys_of(matrix[:]) == keys_of(values)
    assert (matrix[2], matrix.layout) == (-1.0, "fast")


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: WaveletMatrix(["a"]), TypeError),
        (lambda: WaveletMatrix([[1]]), ValueError),
        (lambda: WaveletMatrix([1], layout="small"), ValueError),
        (lambda: WaveletMatrix([1]).access(1), IndexError),
        (lambda: WaveletMatrix([1]).access(NONE), IndexError),
        (lambda: WaveletMatrix([1]).rank(1, 2), IndexError),
        (lambda: WaveletMatrix([1]).select(1, -1), ValueError),
    ],
)
def test_refuses(call, error):
    with pytest.raises(error):
        call()


def test_leaves_the_input_alone():
    values = np.array([3, 0, 2, 1], np.uint16)
    WaveletMatrix(values), Wavelet(values, 4), Wavelet(values, 4, "compact")
    assert values.tolist() == [3, 0, 2, 1]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_leaf_groups_tile_the_positions(rng, layout):
    codes = make_values(rng, "long tail", 30_000)
    counts, starts = np.bincount(codes, minlength=10_007), Wavelet(codes, 10_007, layout).leaf_starts()
    order = np.lexsort((counts, starts))
    np.testing.assert_array_equal(starts[order], np.cumsum(counts[order]) - counts[order])


@given(st.lists(st.integers(1, 30), min_size=1, max_size=12))
def test_the_shape_is_an_optimal_alphabetic_tree(weights):
    least = {(i, i + 1): 0 for i in range(len(weights))}
    for width in range(2, len(weights) + 1):
        for i in range(len(weights) - width + 1):
            halves = (least[i, cut] + least[cut, i + width] for cut in range(i + 1, i + width))
            least[i, i + width] = min(halves) + sum(weights[i : i + width])
    depths = np.empty(len(weights), np.int64)
    _shapes.alphabetic_depths(np.array(weights), depths)
    assert depths @ weights == least[0, len(weights)]


def test_space(rng):
    size = 2**19
    skewed = rng.permutation(256)[rng.zipf(1.3, size) % 256]
    assert 8 * WaveletMatrix(skewed).nbytes / size < 9
    for values in (skewed, rng.integers(0, 256, size), rng.integers(0, 512, size), np.zeros(size)):
        assert 8 * WaveletMatrix(values, layout="compact").nbytes / size < 1.1 * entropy(values) + 0.4


def test_a_small_wavelet_pays_for_no_table_that_outweighs_it(rng):
    values = rng.integers(-5, 2**12 - 5, 2**12)
    matrix, distinct = WaveletMatrix(values), np.unique(values)
    assert 8 * matrix.nbytes / len(matrix) < 1.3 * 12
    assert f"{len(distinct):,} distinct" in repr(matrix)
    assert matrix.range(0, len(values)).value_counts().values.tolist() == distinct.tolist()
    assert (
        matrix.rank(np.arange(-6, 2**12), len(values)).tolist() == np.bincount(values + 6, minlength=2**12 + 6).tolist()
    )
    assert WaveletMatrix(values * 7).space()["values"] < 2.1 * len(distinct)
