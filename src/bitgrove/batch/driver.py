"""The batch driver: broadcasts the arguments, allocates the answers, and runs the compiled loop."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays.door import as_array, describe_place
from ..core._core import Core
from ..core.memory import ensure_room
from ..core.threads import Failure, run_in_chunks
from ..core.types import NONE, AnyArray, IntArray
from ._job import Job
from ._plan import Planned
from .arguments import as_column, invalid_argument
from .ragged import Ragged
from .tracing import Symbol, record

_DTYPES = {"id": np.int64, "int": np.int64, "bool": np.bool_, "float": np.float64, "word": np.uint64}
# The first chunk, which is timed to size the others, lists about this many items.
_FIRST_ITEMS = 2**14


def _common_shape(query: Planned, columns: Sequence[AnyArray]) -> tuple[int, ...]:
    shapes = {column.shape for column in columns} - {()}
    if len(shapes) < 2:
        return shapes.pop() if shapes else ()
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        pairs = zip(query.signature.arguments, columns, strict=True)
        listed = ", ".join(f"{argument.name} {column.shape}" for argument, column in pairs)
        raise ValueError(f"the arguments' shapes do not broadcast: {listed}") from None


def _spread(column: AnyArray, shape: tuple[int, ...], total: int) -> AnyArray:
    """The column over the whole batch, as a view, with one axis where that needs no copy."""
    if column.shape == shape and (column.ndim <= 1 or column.flags.c_contiguous):
        return column.reshape(-1)
    return np.broadcast_to(column.reshape(()), total) if column.size == 1 else np.broadcast_to(column, shape)


def _error(query: Planned, core: Core, given: Sequence[Any], shape: tuple[int, ...], failure: Failure) -> Exception:
    index, culprit = failure
    place, arguments = describe_place(index, shape), query.signature.arguments
    if culprit == NONE:
        assert query.fault is not None
        return query.fault[0](query.fault[1] + place)
    value, previous = (
        np.broadcast_to(as_array(given[a], arguments[a].name), shape).item(index) for a in (culprit, culprit - 1)
    )
    before = f"{arguments[culprit - 1].name}, which is {previous}"
    return invalid_argument(arguments[culprit], value, place, core.size, before)


def run(query: Planned, core: Core, given: Sequence[Any], sizes: IntArray | None = None) -> Any:
    """`sizes` is a zero and then the size of each list, if those are known already."""
    if Symbol in map(type, given):
        return record(query, core, list(given))
    columns = [as_column(*pair) for pair in zip(given, query.signature.arguments, strict=True)]
    shape = _common_shape(query, columns)
    total = 1
    for extent in shape:
        total *= extent
    ensure_room(total * 8, "the answer")
    columns = [_spread(column, shape, total) for column in columns]

    def finish(job: Job, *first_chunk: int) -> None:
        if total and (failure := run_in_chunks(job.run, total, *first_chunk)):
            raise _error(query, core, given, shape, failure)

    if query.sizes is None:
        answers: list[AnyArray] = [np.empty(shape, _DTYPES[kind]) for kind in query.signature.answers]
        finish(Job(query, core, columns, answers))
        results = answers if shape else [answer.item() for answer in answers]
        return results[0] if len(results) == 1 else tuple(results)

    offsets = np.zeros(total + 1, np.int64) if sizes is None else sizes
    if sizes is None:
        finish(Job(query.sizes, core, columns, [offsets[1:]]))
    # Summed as floats, which cannot wrap around.
    items = int(offsets.sum(dtype=np.float64))
    ensure_room(items * 8 * len(query.signature.answers), "the answer")
    np.cumsum(offsets, out=offsets)
    answers = [np.empty(offsets[-1], _DTYPES[kind]) for kind in query.signature.answers]
    finish(Job(query, core, columns, answers, offsets), max(1, _FIRST_ITEMS * total // (items + total + 1)))
    lists = [Ragged(values, offsets) if shape else values for values in answers]
    return lists[0] if len(lists) == 1 else tuple(lists)
