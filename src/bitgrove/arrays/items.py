"""The items of a pass, of which some may be missing: they add nothing, and their own answers are masked."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..core.types import AnyArray, BoolArray
from .inputs import typed_values
from .time_types import NAT, TimeType


class Items(NamedTuple):
    values: AnyArray  # booleans or numbers, with zero where one is missing. It may be the caller's array
    missing: BoolArray | None
    times: TimeType | None  # of durations, whose ticks are the values

    def masked(self, answers: AnyArray) -> AnyArray:
        """One answer for each item, in the shape given."""
        answers = answers.reshape(self.values.shape)
        return answers if self.missing is None else np.ma.masked_array(answers, self.missing.copy())

    def answer(self, totals: AnyArray) -> AnyArray:
        """As `masked`, for sums of the values."""
        if self.times is not None and totals.min(initial=0) == NAT:
            raise OverflowError(f"a sum does not fit {self.times.dtype}: use a coarser unit")
        return self.masked(totals if self.times is None else self.times.restore(totals))


def pass_items(given: Any, name: str) -> Items:
    """Reads booleans, numbers or durations of any shape. NaN is a value, which reaches the sums that hold it."""
    values, missing, times = typed_values(given, name)
    if times is not None and not times.is_duration:
        raise TypeError(f"{name} must be numbers or durations: times have no sum")
    if values.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be numbers, not strings")
    if missing is not None:
        values = np.where(missing, np.zeros((), values.dtype), values)
    return Items(values, missing, times)
