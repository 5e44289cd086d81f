"""Searches by the total over the first parentheses of a tree."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays.door import describe_place
from ..arrays.inputs import TEXT, plain_values
from ..arrays.order_keys import round_up
from ..arrays.time_types import TimeType
from ..core.types import NONE, AnyArray, IntArray
from .running_sums import checked_durations

_SUMS_IN_A_ROUND = 128


def added(first: Any, second: Any) -> Any:
    """Two sums, of which integers stay exact."""
    if not isinstance(first, np.ndarray):
        return first + second
    if not {first.dtype.kind, second.dtype.kind} <= {"i", "u"}:
        return first + second
    total = first + second.astype(first.dtype)
    if (np.abs(total - (first.astype(np.float64) + second)) > 2.0**62).any():
        raise OverflowError("a sum does not fit a 64-bit integer: pass the weights as floats")
    return total


def _checked_numbers(total: Any) -> AnyArray:
    given = plain_values(total, "total")
    if given.dtype.kind in TEXT:
        raise TypeError("total must be a number, not str")
    if np.any(is_nan := given != given):
        raise ValueError(f"total is NaN{describe_place(int(np.argmax(is_nan)), given.shape)}")
    return given


def first_reaching(total: Any, times: TimeType | None, sum_before: Callable[[IntArray], AnyArray], length: int) -> Any:
    """For each total, the first of `length` positions through which rising sums reach it, or NONE."""
    given = _checked_numbers(total) if times is None else checked_durations(total, times)
    found, goals, beyond = np.zeros(given.size, np.int64), given.reshape(-1), np.zeros(given.size, bool)
    if times is None:
        goals, _, beyond = round_up(goals, sum_before(found[:0]).dtype)
    # A round costs some microseconds however few sums it asks for, so a small batch settles several bits in each.
    bits = max((_SUMS_IN_A_ROUND // max(given.size, 1)).bit_length() - 1, 1)
    for shift in reversed(range(0, length.bit_length(), bits)):
        probes = np.minimum(found[:, None] + (np.arange(1, 2**bits) << shift), length)
        too_few = np.count_nonzero(sum_before(probes) < goals[:, None], axis=1)
        found = np.minimum(found + (too_few << shift), length)
    found[beyond | (found == length)] = NONE
    return found.reshape(given.shape) if given.ndim else found.item()
