"""Decimals give back every bit, and totals stay exact and small beside outliers."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from models.floats import KINDS, float_arrays

from bitgrove import WaveletMatrix
from bitgrove.columns.decimals import Decimals

ANY_BITS = st.integers(0, 2**64 - 1).map(lambda bits: np.uint64(bits).view(np.float64))


@settings(max_examples=150)
@given(st.sampled_from([1, 50, 300, 2000]).flatmap(lambda size: float_arrays(size, st.floats() | ANY_BITS)))
def test_any_floats_come_back_bit_for_bit(values):
    column = Decimals(values)
    assert pickle.loads(pickle.dumps(column)).to_numpy().tobytes() == values.tobytes()
    assert Decimals._checked(column._state()).to_numpy().tobytes() == values.tobytes()
    assert column.nbytes <= values.nbytes + 100


@pytest.mark.parametrize(
    ("kind", "bits"), [("cents", 20), ("whole", 6), ("far from zero", 7), ("single", 28), ("constant", 3)]
)
def test_floats_take_the_bits_of_their_digits_whatever_the_outliers(rng, kind, bits):
    values = KINDS[kind](rng, 50_000)
    values[[5, 500, 5000, -1]] = 1e-300, np.inf, -1e12, np.pi
    assert 8 * Decimals(values).nbytes <= (bits + 0.1) * len(values)


@given(float_arrays(600, st.floats(-1e300, 1e300)), st.integers(0, 2**32))
def test_sums_of_ranges_are_within_one_ulp(values, seed):
    starts, stops = np.sort(np.random.default_rng(seed).integers(0, len(values) + 1, (2, 50)), axis=0)
    sums = WaveletMatrix(values).range(starts, stops).sum()
    for start, stop, found in zip(starts, stops, sums, strict=True):
        truth = math.fsum(values[start:stop])
        assert abs(found - truth) <= math.ulp(truth)


def test_sums_of_integers_are_exact_beside_an_outlier(rng):
    values = rng.integers(0, 16, 20_000)
    values[[77, 9000]] = 2**62 - 1, -(2**61) - 3
    matrix = WaveletMatrix(values)
    before = matrix.nbytes
    starts, stops = np.sort(rng.integers(0, len(values), (2, 300)), axis=0)
    totals = np.append(0, np.cumsum(values))
    assert np.array_equal(matrix.range(starts, stops).sum(), totals[stops] - totals[starts])
    assert 8 * (matrix.nbytes - before) < 8 * len(values)
