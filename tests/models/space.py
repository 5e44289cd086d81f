"""Data on which the manual's space formulas are held, and the means to measure them."""

import numpy as np

N = 2**17
LG_N = 17
# The formulas leave out a structure's few scalars and small tables.
SLACK = 0.15

VALUES = {
    "one": lambda rng: np.zeros(N, int),
    "four": lambda rng: rng.integers(0, 4, N),
    "a common one between rare ones": lambda rng: rng.choice(3, N, p=[0.01, 0.98, 0.01]),
    "common ones between rare ones": lambda rng: rng.choice(5, N, p=[0.002, 0.497, 0.002, 0.497, 0.002]),
    "even": lambda rng: rng.integers(0, 300, N),
    "skewed": lambda rng: rng.permutation(256)[rng.zipf(1.3, N) % 256],
    "runs": lambda rng: np.sort(rng.integers(0, 40, N)),
    "heavy among rare": lambda rng: np.where(
        rng.random(N) < 0.9, 25 * rng.integers(0, 500, N), rng.integers(0, 12_500, N)
    ),
    "all different": lambda rng: rng.permutation(N),
}


def make_values(rng, kind):
    """Consecutive integers, which need no table; their entropy; and their number."""
    _, values, counts = np.unique(VALUES[kind](rng), return_inverse=True, return_counts=True)
    return values, float(-(counts / N * np.log2(counts / N)).sum()), len(counts)


def four_way_levels(sigma):
    return max(((sigma - 1).bit_length() + 1) // 2, 1)


def coded_bits(entropy, sigma):
    """The manual's W, for a compact wavelet."""
    return 1.1 * entropy + 2 if sigma <= N / 256 else 1.12 * (sigma - 1).bit_length()


def bits(structure, *without):
    """For each element, less the parts named."""
    return 8 * sum(size for part, size in structure.space().items() if part not in without) / len(structure)


def added(structure, *queries):
    """The bits an element that these queries' indexes add."""
    before = bits(structure)
    return bits(structure.prepare(*queries)) - before


def assert_within(**pairs):
    """Each is a measure and its formula."""
    over = [f"{name} takes {got:.2f}, not {bound:.2f}" for name, (got, bound) in pairs.items() if got > bound + SLACK]
    assert not over, "; ".join(over)
