"""Popcount, rank and select on unsigned 64-bit words. Bit 0 is the lowest. Each is O(1)."""

from __future__ import annotations

from typing import overload

import numpy as np

from .arrays.containers import is_lazy
from .batch.query import call_lazily
from .bits import _words
from .core.types import Ids, IntArray, Ints

__all__ = ["popcount", "rank", "select"]

_PLAIN = {int, np.ndarray}


def _ask(kernel: str, *arguments: Ids) -> Ints:
    if not _PLAIN.issuperset(map(type, arguments)) and any(map(is_lazy, arguments)):
        return call_lazily(kernel, _ask, arguments, {})
    return getattr(_words, kernel)(_words.WORD, *arguments)


@overload
def popcount(w: int | np.generic) -> int: ...  # type: ignore[overload-overlap]
@overload
def popcount(w: Ids) -> IntArray: ...
def popcount(w: Ids) -> Ints:
    """How many bits are set.

    >>> words.popcount([0b1011, 2**64 - 1])
    array([ 3, 64])
    """
    return _ask("count_ones", w)


@overload
def rank(w: int | np.generic, stop: int | np.generic) -> int: ...  # type: ignore[overload-overlap]
@overload
def rank(w: Ids, stop: Ids) -> IntArray: ...
def rank(w: Ids, stop: Ids) -> Ints:
    """How many bits below position `stop`, 0 to 64, are set.

    >>> words.rank(0b1011, [0, 2, 64])
    array([0, 2, 3])
    """
    return _ask("rank", w, stop)


@overload
def select(w: int | np.generic, k: int | np.generic) -> int: ...  # type: ignore[overload-overlap]
@overload
def select(w: Ids, k: Ids) -> IntArray: ...
def select(w: Ids, k: Ids) -> Ints:
    """The position of set bit number `k`, or NONE.

    >>> words.select(0b1011, [0, 2, 3])
    array([ 0,  3, -1])
    """
    return _ask("select", w, k)
