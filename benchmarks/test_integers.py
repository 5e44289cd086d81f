"""Integers

Packed and sorted integers, permutations and range minima.
"""

import numpy as np
import pytest
from inputs import QUERIES, describe
from native import Native

import bitgrove


def test_packed(race, rng, size):
    n = size(2**24)
    values = rng.integers(0, 2**19, n)
    packed, sdsl = bitgrove.PackedArray(values), Native("sdsl_bits", "Packed", values)
    row = race("PackedArray.access", f"{describe(n)} values of 19 bits", rng.integers(0, n, QUERIES), elements=n)
    row.ours(packed.access, packed)
    row.peer("sdsl-lite", sdsl.access, sdsl)
    row.peer("NumPy", values.take, values)


@pytest.mark.levels
@pytest.mark.parametrize("count", [2**16, 2**24])
def test_sorted(race, rng, size, count):
    n = size(count)
    values = np.cumsum(rng.integers(1, 512, n))
    ours, sdsl = bitgrove.EliasFano(values), Native("sdsl_bits", "Sorted", values)
    title, vers = f"{describe(n)} values, mean gap 256", Native("vers", "Sorted", values)
    for query, stop, plain in (("access", n, values.take), ("rank", values[-1], values.searchsorted)):
        row = race(f"EliasFano.{query}", title, rng.integers(0, stop, QUERIES), elements=n, plot=count > 2**16)
        row.ours(getattr(ours, query), ours)
        row.peer("sdsl-lite", getattr(sdsl, query), sdsl)
        row.peer("vers-vecs", getattr(vers, query), vers)
        row.peer("NumPy", plain, values)


def test_permutation(race, rng, size):
    n = size(2**22)
    images = rng.permutation(n)
    inverse, sdsl = np.argsort(images), Native("sdsl_bits", "Invertible", images)
    row = race("Permutation.inverse", f"{describe(n)} elements", rng.integers(0, n, QUERIES), elements=n, plot=True)
    for t in (8, 1, 2, 4, 16, 32):
        ours = bitgrove.Permutation(images, t)
        row.ours(ours.inverse, ours, f"t={t}")
    row.peer("sdsl-lite t=8", sdsl.inverse, sdsl)
    row.peer("NumPy", inverse.take, images.nbytes + inverse.nbytes)


@pytest.mark.parametrize("longest", [16, 2**24])
def test_range_minimum(race, rng, size, longest):
    n = size(2**24)
    values = rng.permutation(n)
    ours, sdsl = bitgrove.RangeMinimum(values), Native("sdsl_bits", "Minimum", values)
    starts = rng.integers(0, n, QUERIES)
    stops = rng.integers(starts, np.minimum(starts + longest, n)) + 1
    title = f"{describe(n)} values, ranges up to {describe(min(longest, n))}"
    row = race("RangeMinimum.argmin", title, starts, stops, elements=n)
    row.ours(ours.argmin, ours)
    row.peer("sdsl-lite", sdsl.argmin, sdsl)
    row.peer("NumPy loop", lambda *ends: [a + values[a:b].argmin() for a, b in zip(*ends, strict=True)], values)
