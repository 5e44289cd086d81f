"""The number or the time between two neighbors in sorted order."""

import math
from typing import Any

import numpy as np

from ..arrays.time_types import NAT, TimeType, tick_length
from ..columns.alphabet import Alphabet
from ..core.types import INT64_MAX, NONE


def interpolated(lower: Any, higher: Any, fraction: Any) -> Any:
    """Measured from the nearer end, as NumPy does, so that it rises with the fraction and never passes an end."""
    if type(fraction) is float and math.isfinite(gap := float(higher) - float(lower)):
        return lower + gap * fraction if fraction < 0.5 else higher - gap * (1 - fraction)
    a, b, t = (np.asarray(column, np.float64) for column in (lower, higher, fraction))
    with np.errstate(invalid="ignore", over="ignore"):
        gaps = b - a
        between = np.where(t < 0.5, a + gaps * t, b - gaps * (1 - t))
        if not np.isfinite(gaps).all():  # which would give NaN
            between = np.where(a == b, a, np.where(np.isfinite(gaps), between, a * (1 - t) + b * t))
    return between if between.ndim else float(between)


def interpolated_times(values: Alphabet, lower: Any, higher: Any, fraction: Any) -> Any:
    """The same between the times that have these codes. NONE gives NaT."""
    assert values.times is not None
    is_known = np.asarray((lower != NONE) & (higher != values.missing_code))
    first, last = ends = np.zeros((2, is_known.size), np.int64)
    ends[:, is_known.reshape(-1)] = values.summands(np.array([lower, higher])[:, is_known])
    excess = (last - first).view(np.uint64).reshape(is_known.shape) * fraction
    return times_past(values.times, first.reshape(is_known.shape), excess, ~is_known)


def times_past(times: TimeType, ticks: Any, excess: Any, is_missing: Any) -> Any:
    """The times that lie `excess`, a float, past these ticks. With one, they come in a unit that shows it."""
    if excess is not None:
        finer = times.refined()
        factor = (tick_length(times.dtype) or 1) // (tick_length(finer.dtype) or 1)
        if factor > 1 and (np.abs(ticks + excess) < INT64_MAX // 2 // factor).all():
            times, ticks, excess = finer, ticks * factor, excess * factor
        # In two halves, as the distance between two ticks may need all 64 bits.
        half = np.trunc(np.divide(excess, 2))
        ticks = ticks + half.astype(np.int64) + np.rint(excess - half).astype(np.int64)
    if not np.ndim(ticks):
        return times.restore_one(NAT if is_missing else int(ticks))
    return times.restore(np.where(is_missing, NAT, ticks))
