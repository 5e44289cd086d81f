"""Keys that are paths: parts with a separator between them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sized
from typing import Any

import numpy as np

from ..core.memory import ensure_room
from ..core.types import NONE, IntArray
from . import _paths
from .keys import read_keys
from .utf8 import SEED, Spans, Utf8


def _encoded(separator: str) -> bytes:
    return separator.encode(errors="surrogatepass")


def tidied(paths: Spans, separator: str) -> Spans:
    """The paths without doubled or trailing separators. They are copied only if some have those."""
    if (total := _paths.tidy(paths, _encoded(separator), None, None)) == paths.text_bytes():
        return paths
    ensure_room(total, "the paths")
    offsets, blob = np.zeros(len(paths) + 1, np.int64), np.empty(total, np.uint8)
    _paths.tidy(paths, _encoded(separator), offsets, blob)
    return Utf8(blob, offsets)


def read_paths(given: Any, separator: Any) -> Spans:
    """A column or an iterable of text, or of objects such as `pathlib.Path`, tidied."""
    if not isinstance(separator, str):
        raise TypeError(f"the separator must be a string, not {type(separator).__name__}")
    if not separator:
        raise ValueError("the separator must not be empty")
    keys = read_keys(list(given) if isinstance(given, Iterable) and not isinstance(given, Sized) else given, "paths")
    if keys.kind == "object":
        keys = read_keys([os.fspath(key) if isinstance(key, os.PathLike) else key for key in keys.values], "paths")
    if not len(keys):
        raise ValueError("a tree needs at least one path")
    if keys.missing is not None:
        raise ValueError(f"paths has a masked or missing entry in row {keys.missing.argmax()}: drop those")
    if keys.kind != "text":
        row = next(row for row, key in enumerate(keys.values) if not isinstance(key, str | bytes))
        raise TypeError(f"paths must be text, but row {row} holds {keys.key(row)!r}")
    paths = tidied(keys.values, separator)
    if (is_empty := paths.starts == paths.stops).any():
        raise ValueError(f"paths has an empty string in row {is_empty.argmax()}, which names no node: drop those")
    return paths


def distinct_prefixes(paths: Spans, separator: str) -> tuple[Spans, IntArray]:
    """Of tidy paths, in order of first appearance; and for each the one that is a part shorter, or NONE."""
    capacity = len(paths) + len(paths) // 4 + 64
    while True:
        ensure_room(40 * capacity, "the prefixes of the paths")
        parents, starts, stops = (np.empty(capacity, np.int64) for _ in range(3))
        slots = np.zeros(capacity + capacity // 4, np.int64)
        size = _paths.number_prefixes(
            paths, _encoded(separator), parents, Spans(paths.source, starts, stops), slots, SEED
        )
        if size != NONE:
            return Spans(paths.source, starts[:size], stops[:size]), parents[:size]
        capacity *= 2
