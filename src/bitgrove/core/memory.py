"""Allocating arrays for kernels, and refusing what cannot fit."""

import os
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from .cgroups import allowed_bytes
from .types import AnyArray

CACHE_LINE = 64
_ALWAYS_FITS = 2**26

_limit: ContextVar[float] = ContextVar("limit", default=float("inf"))
# By the id of the original, while that lives.
_copies: dict[int, AnyArray] = {}


class BeyondLimitError(Exception):
    """An allocation is larger than `room_limited_to` allows. The machine may well have the memory."""


def aligned_zeros(count: int, dtype: DTypeLike) -> AnyArray:
    """A one-dimensional array that starts on a cache line."""
    nbytes = count * np.dtype(dtype).itemsize
    ensure_room(nbytes, "the index")
    raw = np.zeros(nbytes + CACHE_LINE, np.uint8)
    skip = -raw.ctypes.data % CACHE_LINE
    return raw[skip : skip + nbytes].view(dtype)


def aligned(array: AnyArray) -> AnyArray:
    """The array if it starts on a cache line, or else a copy that does."""
    if array.flags.c_contiguous and array.ctypes.data % CACHE_LINE == 0:
        return array
    copy = aligned_zeros(array.size, array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


def realigned(part: Any) -> Any:
    """An unpickled field with its arrays aligned. An array that several structures share is copied once."""
    if type(part) is tuple:
        return tuple(map(realigned, part))
    if not isinstance(part, np.ndarray):
        return part
    if id(part) not in _copies:
        if (copy := aligned(part)) is part:
            return part
        _copies[id(part)] = copy
        weakref.finalize(part, _copies.pop, id(part))
    return _copies[id(part)]


def _available_bytes() -> int:
    available = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    try:
        with open("/proc/meminfo") as lines:
            kilobytes = {name: int(count) for name, count, *_ in map(str.split, lines)}
        available = 1024 * (kilobytes["MemAvailable:"] + kilobytes["SwapFree:"])
    except (OSError, KeyError, ValueError):  # not Linux
        pass
    allowed = allowed_bytes()
    return available if allowed is None else min(available, allowed)


@contextmanager
def room_limited_to(nbytes: int) -> Iterator[None]:
    """Inside, no one allocation may be larger, however much is free."""
    token = _limit.set(nbytes)
    try:
        yield
    finally:
        _limit.reset(token)


def ensure_room(nbytes: int, what: str) -> None:
    """Raises MemoryError now, where the system would grant the memory and later kill the process."""
    if nbytes > _ALWAYS_FITS and nbytes > _limit.get():
        raise BeyondLimitError(f"{what} needs {nbytes:,} bytes, far more than the file accounts for")
    if nbytes > _ALWAYS_FITS and nbytes > (available := _available_bytes()):
        raise MemoryError(f"{what} needs {nbytes / 2**30:,.1f} GiB, and {available / 2**30:,.1f} GiB is free")
