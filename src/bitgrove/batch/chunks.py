"""Cuts the array arguments of a lazy query into matching Dask chunks, masks and all."""

import math
from collections.abc import Sequence
from typing import Any

import dask.array as da
import numpy as np

from ..arrays.containers import is_lazy, library_of
from .arguments import as_one_array


def as_dask_array(argument: Any) -> Any:
    if not is_lazy(argument):
        array = as_one_array(argument).copy()
        return da.from_array(array, chunks=array.shape, asarray=False)
    if library_of(argument) == "xarray":
        return argument.data
    if not hasattr(argument, "to_dask_array"):
        return argument
    # Dask's own conversion would turn a column of integers with a null into floats.
    return argument.map_partitions(as_one_array, meta=np.asarray(as_one_array(argument._meta)))


def _is_sized(column: Any) -> bool:
    return not any(map(math.isnan, column.shape))


def matched(columns: Sequence[Any]) -> tuple[list[Any], tuple[tuple[float, ...], ...], bool]:
    """The columns, the chunks of the answer, and whether chunks were paired without knowing their lengths.

    Nothing is broadcast here, as Dask would drop the masks.
    """
    arrays = [column for column in columns if column.ndim]
    if not any(map(_is_sized, arrays)) and len({column.numblocks for column in arrays}) == 1:
        return list(columns), arrays[0].chunks, len(arrays) > 1
    columns = [column if _is_sized(column) else column.copy().compute_chunk_sizes() for column in columns]
    np.broadcast_shapes(*(column.shape for column in columns))
    axes = [tuple(reversed(range(column.ndim))) for column in columns]
    chunks, columns = da.unify_chunks(*(item for pair in zip(columns, axes, strict=True) for item in pair), warn=False)
    return list(columns), tuple(chunks[axis] for axis in sorted(chunks, reverse=True)), False
