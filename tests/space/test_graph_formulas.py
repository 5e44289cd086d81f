"""The space that docs/intervals.md and docs/functions.md promise."""

import numpy as np
import pytest
from models.functions import SHAPES, make_function
from models.intervals import FAMILIES
from models.space import LG_N, N, added, assert_within, bits, make_values

from bitgrove import CircularArcGraph, FunctionalGraph, IntervalGraph

pytestmark = pytest.mark.plain_python


def most_nested(starts, ends):
    """The lesser of the most intervals around one, and the most inside one."""
    shifts = np.argsort(np.argsort(ends, kind="stable")) - np.arange(len(ends))
    return max(min(shifts.max(), -shifts.min()), 1)


@pytest.mark.parametrize("family", FAMILIES)
def test_intervals(rng, family):
    starts, ends = FAMILIES[family](rng, N)
    order, shuffle = np.lexsort((ends, starts)), rng.permutation(N)
    starts, ends = starts[order], ends[order]
    fast, compact = (IntervalGraph(starts, ends, layout=layout) for layout in ("fast", "compact"))
    bound = {"proper": 3.2, "general": LG_N + 5.5}.get(compact.kind, np.log2(most_nested(starts, ends)) + 10)
    parts, gap = 1.04 * (compact.component_count > 1), np.log2(max(ends.max() / N, 1))
    is_nested = (np.diff(ends) < 0).any()
    kept = IntervalGraph(starts, ends, layout="compact", keep_coordinates=True)
    ids = {
        layout: 8 * IntervalGraph(starts[shuffle], ends[shuffle], layout=layout).space().get("ids", 0) / N
        for layout in ("fast", "compact")
    }
    assert_within(
        compact=(bits(compact), bound + parts),
        fast=(bits(fast), 2 * LG_N + 11 + parts),
        coordinates=(bits(kept) - bits(compact), 2 * (2.2 + gap) + (LG_N + 1 if is_nested else 0)),
        compact_checkpoints=(added(compact, "neighbors"), LG_N / 11),
        fast_checkpoints=(added(fast, "neighbors"), LG_N / 3),
        fast_ids=(ids["fast"], 2 * LG_N),
        compact_ids=(ids["compact"], 1.125 * LG_N + 1),
    )


@pytest.mark.parametrize("longest", [10, 2**30, 2**39, 2**40])
def test_arcs(rng, longest):
    starts = np.sort(rng.integers(0, 2**40, N))
    arcs = CircularArcGraph(starts, starts + rng.integers(0, longest, N), 2**40, layout="compact")
    assert_within(arcs=(bits(arcs.prepare("degree")), 1.12 * LG_N + 13))


@pytest.mark.parametrize("kind", ["four", "skewed", "all different"])
@pytest.mark.parametrize("shape", SHAPES)
def test_functions(rng, shape, kind):
    images, (labels, entropy, sigma) = make_function(shape, N, rng), make_values(rng, kind)
    fast, compact = (FunctionalGraph(images, labels, layout) for layout in ("fast", "compact"))
    lg_h = np.log2(fast.tail_length(np.arange(N)).max() + fast.cycle_length(np.arange(N)).max(initial=1)) + 2
    wavelet, span, lg_sigma = 1.11 * (np.log2(sigma) + 1), 2 + sigma.bit_length(), np.log2(sigma) + 1
    assert_within(
        fast=(bits(fast), 7.1 + 2 * LG_N + 2 * wavelet),
        compact=(bits(compact), 7.1 + 1.125 * LG_N + 1 + 1.1 * entropy + 2),
        no_labels=(bits(FunctionalGraph(images, layout="compact")), 7.1 + 1.11 * (LG_N + 1)),
        only_extremes=(bits(compact.without_labels()), 7.1 + 1.125 * LG_N + 1 + 3 + 5),
    )
    compact = FunctionalGraph(images, labels, "compact").prepare("forward.size")
    assert_within(
        totals=(added(compact, "basin.sum"), span),
        levels=(added(compact, "backward.single.size"), 3.3),
        minima=(added(compact, "backward.single.min"), 2.35),
        level_totals=(added(compact, "backward.single.sum"), span),
        level_labels=(added(compact, "backward.single.count"), 1.1 * entropy + 2),
        depths=(added(compact, "backward.range.size"), 2 * 1.11 * lg_h),
        range_minima=(added(compact, "backward.range.min"), 2 * 1.2 * lg_h),
        previous=(added(compact, "previous_labeled"), 2.4 * lg_sigma),
        range_tree=(added(compact, "backward.range.count"), 2 * 0.55 * lg_h * lg_sigma),
        subtree_totals=(added(compact, "backward.range.sum"), 2 * (2 * LG_N + span - 2)),
    )


@pytest.mark.parametrize("sea", [0, 0.5, 0.99])
def test_rasters(rng, sea):
    grid = rng.choice(np.uint8([1, 2, 4]), (512, 512))
    grid[: int(512 * sea)] = 247
    assert_within(raster=(bits(FunctionalGraph.from_d8(grid, layout="compact")), 9.5 * (1 - sea) + 0.3))
