"""Reads an input that may not fit in memory, a small piece at a time. An error names its place in the whole input.

A chunk is an array as the caller gives it, of any size. A piece is a short stretch of a chunk.
"""

import mmap
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import Any

import numpy as np

from ..core.types import INT64_MAX, INT64_MIN, AnyArray, IntArray
from .containers import is_lazy, library_of
from .door import as_integers, with_missing

# Small enough that a piece and its copies stay in the cache.
_PIECE_BYTES = 2**19
# Dask computes small blocks together, as each call has a fixed cost.
_COMPUTED_BYTES = 2**23
_SCALARS = (int, float, np.generic, type(None))


def pieces_of_array(given: Any, name: str) -> Iterator[tuple[int, AnyArray]]:
    """Each piece of one list, column, Dask array or memory map, after the index at which it starts."""
    return _placed([given], name)


def pieces_of_chunks(chunks: Any, name: str) -> Iterator[tuple[int, AnyArray]]:
    """The same for an iterable of such arrays, or of single items. One array will do too."""
    if isinstance(chunks, str | bytes) or not (isinstance(chunks, Iterable) or hasattr(chunks, "shape")):
        raise TypeError(f"{name} must be an array or an iterable of arrays, not {type(chunks).__name__}")
    is_array = library_of(chunks) or is_lazy(chunks) or len(getattr(chunks, "shape", (0, 0))) < 2
    return _placed([chunks] if is_array else _with_items_listed(chunks), name)


def integer_pieces(chunks: Any, name: str) -> Iterator[tuple[int, IntArray]]:
    """As `pieces_of_chunks`, in contiguous int64. A piece may be the caller's array: read it, and never keep it."""
    for start, piece in pieces_of_chunks(chunks, name):
        try:
            integers = as_integers(piece, name)
        except TypeError as error:
            raise TypeError(f"{error}{_from_index(start)}") from None
        if integers.dtype.kind == "O" or integers.dtype == np.uint64:
            too_wide = (integers > np.array(INT64_MAX, integers.dtype)) | (integers < INT64_MIN)
            if too_wide.any():
                i = int(too_wide.argmax())
                raise ValueError(f"{name}[{start + i}] is {integers[i]}, which does not fit a signed 64-bit integer")
        yield start, np.ascontiguousarray(integers, np.int64)


def is_outside_memory(given: Any) -> bool:
    """Whether Dask holds it, or a file that is read by slices, as HDF5's and Zarr's are."""
    return is_lazy(given) or (not library_of(given) and all(hasattr(given, part) for part in ("chunks", "shape")))


def sliceable(given: Any) -> Any:
    """An input for which `is_outside_memory` holds, as an array of known length."""
    if not is_lazy(given):
        return given
    from ..batch.chunks import as_dask_array  # which imports Dask

    array = as_dask_array(given)
    return array.copy().compute_chunk_sizes() if np.isnan(array.size) else array


def _from_index(start: int) -> str:
    return f", from index {start} on" if start else ""


def _with_items_listed(chunks: Iterable[Any]) -> Iterator[Any]:
    """The chunks, with each run of single items made into lists."""
    for are_items, run in groupby(chunks, lambda chunk: isinstance(chunk, _SCALARS)):
        if are_items:
            while items := list(islice(run, _PIECE_BYTES // 8)):
                yield items
        else:
            yield from run


def _placed(chunks: Iterable[Any], name: str) -> Iterator[tuple[int, AnyArray]]:
    start = 0
    for chunk in chunks:
        for part in _parts_in_memory(chunk, name, start):
            array, missing = with_missing(part, name)
            _check_axes(array.shape, name, start)
            if missing is not None:
                place = start + int(missing.argmax())
                raise ValueError(f"{name} has a masked or missing entry at index {place}: fill or drop those")
            step = _PIECE_BYTES // max(array.itemsize, 1) or 1
            mapping = _shared_mapping(part)
            for first in range(0, len(array), step):
                piece = array[first : first + step]
                yield start + first, piece
                if mapping is not None:
                    _release_pages(mapping, piece)
            start += len(array)


def _check_axes(shape: tuple[int, ...], name: str, start: int) -> None:
    if len(shape) != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {shape}{_from_index(start)}")


def _parts_in_memory(chunk: Any, name: str, start: int) -> Iterator[Any]:
    if isinstance(chunk, str | bytes):
        raise TypeError(f"{name} must be booleans or numbers, not {type(chunk).__name__}{_from_index(start)}")
    if is_lazy(chunk):
        yield from _computed_blocks(chunk, name, start)
    elif is_outside_memory(chunk):
        _check_axes(chunk.shape, name, start)
        # Whole chunks of the file, so that none is unpacked twice.
        stored = chunk.chunks[0] if chunk.chunks else 1
        step = stored * max(_PIECE_BYTES // stored, 1)
        yield from (chunk[first : first + step] for first in range(0, chunk.shape[0], step))
    else:
        yield chunk


def _computed_blocks(lazy: Any, name: str, start: int) -> Iterator[Any]:
    import dask

    from ..batch.chunks import as_dask_array

    array = as_dask_array(lazy)
    _check_axes(array.shape, name, start)
    block_bytes = np.max(array.chunks[0]) * array.dtype.itemsize
    together = int(_COMPUTED_BYTES // block_bytes) if 0 < block_bytes < _COMPUTED_BYTES else 1
    blocks = array.to_delayed()
    for first in range(0, len(blocks), together):
        yield from dask.compute(*blocks[first : first + together])  # type: ignore[attr-defined, no-untyped-call]


def _shared_mapping(array: Any) -> mmap.mmap | None:
    """The mapping behind a memory map, unless it may hold changes that its file lacks."""
    if isinstance(array, np.memmap) and array.mode in ("r", "r+", "w+") and array.strides[0] > 0:
        return getattr(array, "_mmap", None)
    return None


def _release_pages(mapping: mmap.mmap, piece: AnyArray) -> None:
    """Takes what has been read out of the process's resident memory. The system still caches it."""
    offset = piece.ctypes.data - np.frombuffer(mapping, np.uint8).ctypes.data
    if 0 <= offset < len(mapping):
        before = offset % mmap.PAGESIZE
        mapping.madvise(mmap.MADV_DONTNEED, offset - before, before + len(piece) * piece.strides[0])
