"""Floats as files hold them: a few digits, with every kind of stranger among them."""

import numpy as np
from hypothesis import strategies as st

KINDS = {
    "cents": lambda rng, size: rng.integers(0, 10**6, size) / 100,
    "five places": lambda rng, size: rng.exponential(0.02, size).round(5),
    "signed": lambda rng, size: rng.normal(0, 30, size).round(3),
    "seldom negative": lambda rng, size: (rng.exponential(1, size) - 0.02).round(4),
    "whole": lambda rng, size: rng.integers(0, 50, size).astype(float),
    "far from zero": lambda rng, size: rng.integers(10**14, 10**14 + 99, size) / 10,
    "six digits": lambda rng, size: np.array([float(f"{x:.6g}") for x in rng.exponential(0.01, size)]),
    "single": lambda rng, size: rng.random(size, np.float32).astype(float),
    "random": lambda rng, size: rng.random(size),
    "constant": lambda rng, size: np.full(size, 0.1),
    "zero": lambda rng, size: np.zeros(size),
    "any size": lambda rng, size: 10 ** rng.uniform(-323, 300, size),
}


@st.composite
def float_arrays(draw, size, strangers):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    values = KINDS[draw(st.sampled_from(list(KINDS)))](rng, size)
    for stranger in draw(st.lists(strangers | st.sampled_from([-0.0, 1e-300, 5e-324, 1e15]), max_size=4)):
        values[rng.integers(0, size, draw(st.sampled_from([1, 1, 9])))] = stranger
    return values
