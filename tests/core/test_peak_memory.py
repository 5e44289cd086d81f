"""Builds and untrusted loads keep to 64 bytes an element, and the compact layout needs no more than the fast one."""

import tracemalloc

import numpy as np
import pytest

from bitgrove import CircularArcGraph, IntervalGraph, load

SIZE = 2**19
# What the temporary arrays of one stretch take, whatever the size.
STRETCH_BYTES = 2**22


def with_peak(build):
    tracemalloc.start()
    try:
        return build(), (tracemalloc.get_traced_memory()[1] - STRETCH_BYTES) / SIZE
    finally:
        tracemalloc.stop()


def test_intervals_of_distinct_floats(rng, tmp_path):
    starts, groups = rng.random(SIZE) * 1e6, rng.integers(0, 20, SIZE)
    ends, path = starts + rng.random(SIZE) * 50, tmp_path / "graph"

    def peaks_of(layout):
        graph, built = with_peak(lambda: IntervalGraph(starts, ends, False, groups, layout, keep_coordinates=True))
        graph.save(path)
        copy, loaded = with_peak(lambda: load(path, trusted=False))
        for ours, given in zip(copy.coordinates(np.arange(SIZE)), (starts, ends, groups), strict=True):
            assert np.array_equal(ours, given)
        return np.array([built, loaded])

    peaks = peaks_of("compact"), peaks_of("fast")
    assert (peaks[0] <= peaks[1]).all() and (peaks[1] <= 64).all()


@pytest.mark.parametrize("group_count", [127, 128, 129])
def test_groups_that_fill_a_narrow_type(rng, tmp_path, group_count):
    size, circle = 2**16 + 5, 10**6
    starts, ends, groups = *rng.integers(0, circle, (2, size)), rng.integers(0, group_count, size)
    graph = CircularArcGraph(starts, ends, circle, groups=groups, keep_coordinates=True)
    graph.save(tmp_path / "graph")
    plain, some = CircularArcGraph(starts, ends, circle, groups=groups), rng.integers(0, size, 200)
    for each in (graph, load(tmp_path / "graph", trusted=False)):
        assert np.array_equal(each.degree(some), plain.degree(some))
        for ours, given in zip(each.coordinates(some), (starts, ends, groups), strict=True):
            assert np.array_equal(ours, given[some])
