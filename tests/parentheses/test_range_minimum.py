import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bitgrove import NONE, RangeMinimum

NUMBERS = (st.integers(-2, 2), st.integers(-(2**63), 2**63 - 1), st.integers(0, 2**64 - 1), st.floats(), st.booleans())


@given(st.one_of(st.lists(number, max_size=40) for number in NUMBERS))
def test_every_range_of_short_lists(values):
    order = [(math.isnan(value), 0 if math.isnan(value) else value) for value in values]
    starts, stops = np.triu_indices(len(values) + 1)
    expected = [min(range(*span), key=order.__getitem__, default=NONE) for span in zip(starts, stops, strict=True)]
    assert RangeMinimum(values).argmin(starts, stops).tolist() == expected


@pytest.mark.parametrize("shape", ["random", "ties", "rising", "falling", "saw"])
def test_long_arrays(rng, shape):
    i = np.arange(150_000)
    shapes = {"random": rng.permutation(i), "ties": rng.integers(0, 3, len(i)), "rising": i, "falling": -i}
    values = (shapes | {"saw": i % 40_000})[shape]
    ranges = pickle.loads(pickle.dumps(RangeMinimum(values)))
    starts = rng.integers(0, len(i), 600)
    stops = np.minimum(starts + (2 ** rng.uniform(0, 18, 600)).astype(int), len(i))
    expected = [start + values[start:stop].argmin() for start, stop in zip(starts, stops, strict=True)]
    assert ranges.argmin(starts, stops).tolist() == expected
    assert 8 * ranges.nbytes < 2.4 * len(i)


def test_bad_input():
    ranges = RangeMinimum([3, 1, 2])
    with pytest.raises(IndexError):
        ranges.argmin(0, 4)
    with pytest.raises(ValueError, match="less than start"):
        ranges.argmin(2, 1)
    with pytest.raises(TypeError, match="numbers"):
        RangeMinimum(["a"])
    assert RangeMinimum([]).argmin(0, 0) == NONE
