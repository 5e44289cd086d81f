"""Searches by the total over the first parentheses of a tree."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays.door import describe_place
from ..arrays.inputs import TEXT, plain_values
from ..arrays.order_keys import round_up
from ..core.types import NONE, AnyArray, IntArray


def added(first: Any, second: Any) -> Any:
    """Two sums, of which integers stay exact."""
    if not isinstance(first, np.ndarray):
        return first + second
    if "f" in (first.dtype.kind, second.dtype.kind):
        return first + second
    total = first + second.astype(first.dtype)
    if (np.abs(total - (first.astype(np.float64) + second)) > 2.0**62).any():
        raise OverflowError("a sum does not fit a 64-bit integer: pass the weights as floats")
    return total


def first_reaching(total: Any, sum_before: Callable[[IntArray], AnyArray], length: int) -> Any:
    """For each total, the first of `length` positions through which rising sums reach it, or NONE."""
    given = plain_values(total, "total")
    if given.dtype.kind in TEXT:
        raise TypeError("total must be a number, not str")
    if np.any(is_nan := given != given):
        raise ValueError(f"total is NaN{describe_place(int(np.argmax(is_nan)), given.shape)}")
    found = np.zeros(given.size, np.int64)
    goals, _, beyond = round_up(given.reshape(-1), sum_before(found[:0]).dtype)
    for bit in reversed(range(length.bit_length())):
        probes = np.minimum(found + 2**bit, length)
        found = np.where(sum_before(probes) < goals, probes, found)
    found[beyond | (found == length)] = NONE
    return found.reshape(given.shape) if given.ndim else found.item()
