"""Sequences

sdsl-lite answers medians and counts from `wt_int`, and the rest from `wm_int` or, on skewed values, `wt_huff_int`.
The NumPy peer gathers each window and partitions it.
"""

import inputs
import numpy as np
import pytest
from inputs import QUERIES, describe
from native import Native

import bitgrove


def median(matrix):
    return lambda starts, stops: matrix.range(starts, stops).median()


@pytest.mark.parametrize("case", ["in cache", pytest.param("16 bits", marks=pytest.mark.levels), "skewed"])
def test_positions(race, rng, size, case):
    n = size(2**16 if case == "in cache" else 2**24)
    if case == "skewed":
        values, title, layouts = inputs.skewed(rng, n, 256), "256 skewed values", ("compact", "fast")
    else:
        values, title, layouts = rng.integers(0, 2**16, n), "16 bits", ("fast",)
    name, cls = ("sdsl-lite wt_huff_int", "Huffman") if case == "skewed" else ("sdsl-lite wm_int", "Matrix")
    built, sdsl = [bitgrove.WaveletMatrix(values, each) for each in layouts], Native("sdsl_wavelets", cls, values)
    qwt = Native("qwt", "Matrix", values)
    places, stops = rng.integers(0, n, (2, QUERIES))
    present = values[places]
    asked = {"access": [places], "rank": [present, stops], "select": [present, built[0].rank(present, places)]}
    for query, columns in asked.items():
        plot = query == "access" and case != "in cache"
        row = race(f"WaveletMatrix.{query}", f"{describe(n)} values, {title}", *columns, elements=n, plot=plot)
        for matrix in built:
            row.ours(getattr(matrix, query), matrix, matrix.layout)
        row.peer(name, getattr(sdsl, query), sdsl)
        row.peer("qwt", getattr(qwt, query), qwt)


def test_ranges(race, rng, size):
    n = size(2**24)
    values, title = rng.integers(0, 2**16, n), f"{describe(n)} values, 16 bits"
    matrix, sdsl = bitgrove.WaveletMatrix(values), Native("sdsl_wavelets", "Ordered", values)
    starts, lasts = np.sort(rng.integers(0, n, (2, QUERIES)), axis=0)

    row = race("range median", f"{title}, random ranges", starts, lasts + 1, elements=n, plot=True)
    row.ours(median(matrix), matrix)
    row.ours(median(matrix), matrix, "two threads", threads=2)
    row.peer("sdsl-lite", sdsl.median, sdsl)

    bounds = np.sort(rng.integers(0, 2**16, (2, QUERIES)), axis=0)
    row = race("range count", f"{title}, random ranges", starts, lasts + 1, *bounds, elements=n)
    row.ours(lambda starts, stops, low, high: matrix.range(starts, stops).count(low, high), matrix)
    row.peer("sdsl-lite", sdsl.count, sdsl)

    for width in (5, 1001):
        windows, starts = np.lib.stride_tricks.sliding_window_view(values, width), np.arange(min(QUERIES, n - width))
        row = race("range median", f"{title}, a sliding window of {width:,}", starts, starts + width, elements=n)
        row.ours(median(matrix), matrix)
        row.peer("sdsl-lite", sdsl.median, sdsl)
        row.peer("NumPy", lambda starts, _, w=windows, k=width // 2: np.partition(w[starts], k)[:, k], values)

    row = race("WaveletMatrix, build", title, count=n)
    row.ours(lambda: bitgrove.WaveletMatrix(values))
    row.peer("sdsl-lite wm_int", lambda: Native("sdsl_wavelets", "Matrix", values), rounds=1)
