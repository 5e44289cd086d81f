"""Shares of a whole, from 0 to 1. `core/_shares.pxd` turns them into counts."""

from typing import Any

import numpy as np

from .door import as_array, as_floats, describe_place


def as_shares(given: Any, name: str) -> Any:
    """A float, or an array of float64. A narrower float becomes the decimal that it prints as."""
    if type(given) is float and 0 <= given <= 1:
        return given
    array = as_array(given, name)
    shares = as_floats(array, name)
    if array.dtype.kind == "f" and array.dtype.itemsize < 8:
        shares = array.astype(str).astype(np.float64)
    if not (inside := (shares >= 0) & (shares <= 1)).all():
        i = int(inside.argmin())
        raise ValueError(f"{name} is {array.flat[i]}{describe_place(i, array.shape)}, but must be from 0 to 1")
    return shares
